#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "output/writer.hpp"
#include "xml/name.hpp"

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
};

class Sink {
 public:
  Sink() = default;
  Sink(const Sink&) = default;
  Sink(Sink&&) = default;
  Sink& operator=(const Sink&) = default;
  Sink& operator=(Sink&&) = default;
  virtual ~Sink() = default;

  virtual void put(const Event& event) = 0;
};

/// Recorded events: markup that is not yet bound to an output method or a place.
class Fragment final : public Sink {
 public:
  void put(const Event& event) override;
  void add(EventKind kind, std::string_view utf8 = {}, const NamePtr& name = nullptr);
  void clear();

  [[nodiscard]] std::size_t size() const { return events_.size(); }
  [[nodiscard]] Event operator[](std::size_t index) const {
    const Stored& stored = events_[index];
    return {stored.kind, {text_.data() + stored.offset, stored.length, stored.width, stored.is_ascii}, &stored.name};
  }

  void replay(Sink& sink) const { replay(sink, 0, size()); }
  void replay(Sink& sink, std::size_t begin, std::size_t end) const {
    for (std::size_t i = begin; i < end; ++i) sink.put((*this)[i]);
  }

 private:
  struct Stored {
    NamePtr name;
    std::size_t offset;
    std::size_t length;
    EventKind kind;
    std::uint8_t width;
    bool is_ascii;
  };

  std::vector<Stored> events_;
  std::vector<char> text_;
};

}  // namespace tympan::xml
