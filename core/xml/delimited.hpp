#pragma once

#include <cstddef>
#include <string_view>

#include "output/writer.hpp"

// Places that have no escapes: their text is changed just enough that it cannot end them.
namespace tympan::xml {

/// `within` has the traits of the elements that the text must not end either. XML forbids `--` in a comment, but
/// HTML takes it unless `>` or `!` follows.
void write_comment(output::Writer& writer, output::TextView text, unsigned within, bool keeps_dashes = false);
void write_instruction(output::Writer& writer, output::TextView text, unsigned within, bool is_html);

/// Mends the raw content of `element`, which is all that `writer` holds from `begin` on.
void seal_raw_text(output::Writer& writer, std::size_t begin, std::string_view element, unsigned within);

/// Respells the content of a script or style so that it means the same, but holds no tags if it is read as markup.
void defuse_raw_text(output::Writer& writer, std::size_t begin, std::string_view element);

}  // namespace tympan::xml
