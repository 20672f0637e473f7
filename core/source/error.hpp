#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>

#include "source/span.hpp"

namespace tympan {

/// A fault in a template, found while compiling it.
class SyntaxError : public std::runtime_error {
 public:
  SyntaxError(const std::string& message, Span span, std::string hint = {})
      : std::runtime_error(message), span_(span), hint_(std::move(hint)) {}

  [[nodiscard]] Span span() const { return span_; }
  [[nodiscard]] const std::string& hint() const { return hint_; }

 private:
  Span span_;
  std::string hint_;
};

/// Something legal that the author is unlikely to have meant.
struct Warning {
  enum class Kind : std::uint8_t {
    DuplicateFill,
    LiteralPath,
    MistypedDirective,
    TextAsCode,
    UnknownOption,
    WrongNamespace,
  };
  Kind kind;
  std::string message;
  Span span;
  std::string hint;
};

}  // namespace tympan
