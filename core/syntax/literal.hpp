#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "syntax/tree.hpp"

namespace tympan::syntax {

/// Integer or Float for a plain decimal literal, and Literal for any other number.
Kind classify_number(std::string_view literal);

/// The value of a text literal, or nothing if only CPython can tell it.
std::optional<std::string> decode_string(std::string_view literal);
/// The same for the characters between the quotes.
std::optional<std::string> decode_characters(std::string_view characters, bool is_raw);

/// Whether CPython is sure to accept this name, and to know it by this spelling. It normalizes some letters.
bool is_stable_name(std::string_view name);

}  // namespace tympan::syntax
