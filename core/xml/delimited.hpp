#pragma once

#include <cstddef>

#include "output/writer.hpp"

// Places that have no escapes: their text is changed just enough that it cannot end them.
namespace tympan::xml {

void write_comment(output::Writer& writer, output::TextView text);
void write_instruction(output::Writer& writer, output::TextView text, bool is_html);

/// Mends the content of an HTML script or style, which is all that `writer` holds from `begin` on.
void seal_raw_text(output::Writer& writer, std::size_t begin, bool is_script);

}  // namespace tympan::xml
