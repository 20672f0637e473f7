#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "plan/term.hpp"

namespace tympan::plan {

/// Integer or Float for a plain decimal literal, and nothing for any other number.
std::optional<Op> classify_number(std::string_view literal);

/// The value of a text literal with only the common escapes, and nothing for any other string.
std::optional<std::string> decode_string(std::string_view literal);

}  // namespace tympan::plan
