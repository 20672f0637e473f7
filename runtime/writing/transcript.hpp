#pragma once

#include <memory>
#include <span>
#include <vector>

#include "writing/recording.hpp"
#include "writing/watcher.hpp"
#include "xml/document.hpp"

namespace tympan::runtime {

/// Markup that was written as text, with notes from which its events can still be had.
///
/// Most kept markup is only inserted again in a place like its own, and then a copy of the text will do.
class Transcript {
 public:
  /// What a statement writes around a value, or with no value. Each part may be null.
  struct Pattern {
    const xml::Fragment* before = nullptr;
    const xml::NamePtr* attribute = nullptr;  ///< Without one, the value is text.
    const xml::Fragment* after = nullptr;
  };

  /// `function` keeps the place alive. The text is only valid if `watcher` would have matched nothing in it.
  Transcript(const xml::Place& place, nb::handle function, const Watcher* watcher) noexcept
      : place_(place), first_function_(nb::borrow(function)), watcher_(watcher) {}
  Transcript(const Transcript&) = delete;
  Transcript& operator=(const Transcript&) = delete;
  ~Transcript();

  /// Notes that a function starts to write, and keeps it alive for the notes that point to its patterns.
  void enter(nb::handle function, const ir::Tags& tags) {
    if (functions_.empty() || !functions_.back().is(function)) add_function(function, tags);
  }
  void note(const Pattern& pattern) { add({&pattern, nullptr}); }
  /// The value is an exact `str`, `int` or `float`.
  void note(const Pattern& pattern, PyObject* value) {
    if (pattern.attribute != nullptr && place_.style->spells_html4 && PyUnicode_CheckExact(value))
      check_attribute(view_of(value));
    add({&pattern, value});
    Py_INCREF(value);
  }
  void note_each(const Pattern& pattern, std::span<PyObject* const> values) {
    for (PyObject* const value : values) note(pattern, value);
  }
  void note(const xml::Event& event);
  /// A serializer for `document` that notes its events here.
  [[nodiscard]] std::unique_ptr<xml::Sink> serializer(const xml::Place& place, xml::Document& target);

  /// Sends the text before the first element to `sink`. If it cannot tell where that is, it sends all, and gives true.
  bool give_start(xml::Sink& sink);
  /// Gives up the text, which will be safe anywhere in a page.
  nb::object take_text();

  /// Whether `text`, which is its own, can stand for the events at this place.
  [[nodiscard]] bool fits(const output::TextView& text, const xml::Place& place, bool is_watched) const;
  [[nodiscard]] output::TextView text() const { return document.writer.view().slice(start_, document.writer.size()); }
  Ref<Recording> events();

  template <typename Visit>
  void each_reference(const Visit& visit) {
    visit(first_function_);
    for (const nb::object& function : functions_) visit(function);
  }

  xml::Document document;

 private:
  struct Note {
    const Pattern* pattern;  ///< With none, it stands for the next of `others_`.
    PyObject* value;
  };

  void add_function(nb::handle function, const ir::Tags& tags);
  void add(Note note) {
    if (notes_.size() == notes_.capacity()) [[unlikely]] {
      grow();
    }
    notes_.push_back(note);
  }
  void grow();
  /// Calls `visit` with each event until it gives false.
  template <typename Visit>
  void each_event(const Visit& visit) const;
  void check_attribute(const output::TextView& value);

  const xml::Place& place_;
  nb::object first_function_;
  const Watcher* watcher_;  // It only lives while notes are taken.
  std::vector<nb::object> functions_;
  std::vector<Note> notes_;
  xml::Fragment others_;
  Ref<Recording> events_;
  std::size_t start_ = 0;         // Where the text starts that `give_start` has not sent.
  std::size_t given_events_ = 0;  // How many events it has sent.
  bool needs_events_ = false;     // Inserting this must replay its events, since a copy of the text would be wrong.
  bool is_safe_anywhere_ = true;
};

/// The transcript behind a value that has one: itself, or the result of `fragment()`. Otherwise null.
Ref<Transcript> transcript_of(nb::handle value);

}  // namespace tympan::runtime
