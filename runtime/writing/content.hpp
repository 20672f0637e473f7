#pragma once

#include <unordered_map>
#include <vector>

#include "ir/markup.hpp"
#include "writing/output.hpp"
#include "writing/transcript.hpp"
#include "xml/bindings.hpp"

// How Python values become content and attributes.
namespace tympan::runtime {

Flow write_content(Output& output, const xml::Place& place, ir::ContentRule rule, nb::handle value,
                   bool may_pause = false);

/// The events that writing a value gives. They pass any sink that `add_filter` puts in front of the recorder.
Ref<Recording> record(nb::handle value, const std::function<void(Output&)>& add_filter = {});

/// What writing a value at `place` gives. `function` owns that place.
Ref<Transcript> transcribe(nb::handle value, const xml::Place& place, nb::handle function);

/// `depth + 1`, for a walk that goes into a value. It raises if that is too deep.
std::size_t deeper(std::size_t depth);

/// Appends a value's characters, unescaped, and says whether it was anything at all. With `flattens`, iterables
/// give their items and markup is an error. Markup that holds only text gives that text either way.
bool append_characters(output::Writer& writer, nb::handle value, bool flattens, std::size_t depth = 0);

/// The same for the one value of a boolean attribute of HTML5. Only a string has characters, and a false value is
/// nothing.
bool append_boolean(output::Writer& writer, nb::handle value);

/// Attributes that may come from data. A later one replaces an earlier one of its name, in that one's place.
class AttributeList {
 public:
  /// Declarations from data are added to `bindings`.
  AttributeList(xml::Bindings& bindings, const xml::Style& style) : bindings_(bindings), style_(style) {}

  /// Sets an attribute, or removes it if the value flattens to nothing.
  void set(xml::NamePtr name, nb::handle value);
  /// The same for one that the template spells out. See `ir::Attributes::fixed_pieces`.
  void set(xml::NamePtr name, nb::handle value, const std::vector<bool>& fixed_pieces);
  /// Adds a mapping or pairs.
  void update(nb::handle source);
  void put(xml::Sink& sink) const;

  bool keeps_bindings = false;            ///< Data may add prefixes, but not change those that are bound.
  bool knows_booleans = false;            ///< A false value leaves a boolean attribute out.
  std::optional<escaping::Word> element;  ///< While this is set, values are escaped by context.
  /// An element that the mapping may copy from. Its values are escaped already, so an equal one is taken as it is.
  struct Original {
    escaping::Word element;
    nb::dict attributes;
  };
  std::optional<Original> original;
  bool refused_url = false;

 private:
  struct Entry {
    xml::NamePtr name;
    nb::object text;
  };
  [[nodiscard]] nb::object text_of(const xml::Name& name, const Pieces& pieces);
  [[nodiscard]] bool is_original(const xml::Name& name, nb::handle key, nb::handle value) const;
  void store(xml::NamePtr name, nb::object text);
  bool declares_anew(const xml::Name& name, nb::handle uri);

  xml::Bindings& bindings_;
  const xml::Style& style_;
  std::vector<Entry> entries_;
  std::unordered_map<std::string_view, std::size_t> positions_;
};

}  // namespace tympan::runtime
