#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

#include "ir/ir.hpp"
#include "source/source.hpp"
#include "xml/style.hpp"

namespace tympan::fuzz {

/// Settings, drawn from the length of an input so that every input stays a plain template.
struct Choices {
  bool python2 = false;
  bool plans = true;
  bool variant = false;  ///< For a dialect's own switch.
  xml::Target target{};
};

using Parser = std::function<ir::Module(const Source&, Choices)>;

/// Takes the bytes through every step of compiling that needs no Python, and aborts if a step breaks its contract.
/// Returns what libFuzzer expects of a target.
int compile(const std::uint8_t* data, std::size_t size, const Parser& parse);

}  // namespace tympan::fuzz
