#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "names/name.hpp"
#include "output/writer.hpp"

namespace tympan::xml {

/// An element is Start, any Attributes, Open, its content, and End.
enum class EventKind : std::uint8_t {
  Start,
  Attribute,
  Open,
  End,
  Text,
  CData,
  Comment,
  Instruction,  ///< The text is the target, a space and the data.
  Raw,          ///< Markup that is written as it is.
};

/// One step of a document. It borrows its name and its text.
struct Event {
  EventKind kind;
  output::TextView text{};
  const NamePtr* name = nullptr;  ///< For Start and Attribute.
  bool is_fixed = false;          ///< Its text is from a parser, so no value has a part in it.
};

class Fragment;

class Sink {
 public:
  Sink() = default;
  Sink(const Sink&) = default;
  Sink(Sink&&) = default;
  Sink& operator=(const Sink&) = default;
  Sink& operator=(Sink&&) = default;
  virtual ~Sink() = default;

  virtual void put(const Event& event) = 0;
  /// Puts each event of a range. A sink that is often given many overrides this, to spare a virtual call for each.
  virtual void put_range(const Fragment& events, std::size_t begin, std::size_t end);
};

/// Recorded events: markup that is not yet bound to an output method or a place.
class Fragment final : public Sink {
 public:
  void put(const Event& event) override;
  void put_range(const Fragment& events, std::size_t begin, std::size_t end) override;
  /// Adds a fixed event.
  void add(EventKind kind, std::string_view utf8 = {}, const NamePtr& name = nullptr);
  void clear();

  struct Extent {
    std::size_t events = 0;
    std::size_t bytes = 0;
  };
  [[nodiscard]] Extent extent() const { return {events_.size(), text_.size()}; }
  void reserve(Extent extent) {
    events_.reserve(extent.events);
    text_.reserve(extent.bytes);
  }

  [[nodiscard]] std::size_t size() const { return events_.size(); }
  [[nodiscard]] EventKind kind_at(std::size_t index) const { return static_cast<EventKind>(events_[index].kind); }
  [[nodiscard]] Event operator[](std::size_t index) const {
    const Stored& stored = events_[index];
    return {
        kind_at(index),
        {text_.data() + stored.offset, stored.length, static_cast<std::uint8_t>(stored.width), stored.is_ascii != 0},
        stored.name == 0 ? &no_name : &names_[stored.name - 1],
        stored.is_fixed != 0};
  }

  void replay(Sink& sink) const { replay(sink, 0, size()); }
  void replay(Sink& sink, std::size_t begin, std::size_t end) const { sink.put_range(*this, begin, end); }

 private:
  /// A page under a match template is recorded whole, so this is small and has nothing to destroy.
  struct Stored {
    std::uint64_t offset : 48;
    std::uint64_t kind : 8;
    std::uint64_t width : 6;
    std::uint64_t is_fixed : 1;
    std::uint64_t is_ascii : 1;
    std::uint32_t length;
    std::uint32_t name;  // Counts from 1.
  };
  static inline const NamePtr no_name;

  std::uint32_t keep(const NamePtr& name);
  std::size_t keep(const output::TextView& text);

  std::vector<Stored> events_;
  std::vector<NamePtr> names_;
  std::vector<char> text_;
};

}  // namespace tympan::xml
