#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "ir/ir.hpp"
#include "source/source.hpp"
#include "xml/style.hpp"

namespace tympan::fuzz {

/// Settings, drawn from the length of an input so that every input stays a plain template.
struct Choices {
  bool python2 = false;
  bool plans = true;
  bool recovers = false;
  bool variant = false;  ///< For a dialect's own switch.
  xml::Target target{};
};

Choices choices_for(std::size_t size);

/// Any bytes as the UTF-8 of some Python string, which may hold surrogates. Valid UTF-8 stays as it is.
std::string as_python_text(std::string_view bytes);

/// These two abort if the rule is broken.
void require(bool holds, std::string_view rule, std::string_view subject);
void check_span(Span span, const Source& source, std::string_view owner);

using Parser = std::function<ir::Module(const Source&, Choices)>;

/// Takes the bytes through every step of compiling that needs no Python, and aborts if a step breaks its contract.
/// Returns what libFuzzer expects of a target.
int compile(const std::uint8_t* data, std::size_t size, const Parser& parse);

}  // namespace tympan::fuzz
