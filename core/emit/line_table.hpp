#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "emit/source_map.hpp"
#include "source/source.hpp"

// CPython's location tables (`co_linetable`), in the format of 3.11 and later.
namespace tympan::emit {

/// Moves code that CPython compiled from generated text to the template's lines and columns.
struct Relocator {
  const Source& generated;
  const SourceMap& map;
  const Source& original;

  [[nodiscard]] std::uint32_t line(std::uint32_t generated_line) const;
  /// The table for code whose first line was `first_line` and is now `line(first_line)`.
  [[nodiscard]] std::string table(std::string_view table, std::uint32_t first_line) const;
};

/// A table that puts all `code_units` of a code object at `span`. The code's first line must be the span's.
std::string single_location_table(const Source& source, Span span, std::size_t code_units);

}  // namespace tympan::emit
