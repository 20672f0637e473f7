#pragma once

#include "python/token.hpp"

namespace tympan::python {

/// Splits each f-string into its text and the tokens of its fields. One that cannot be split stays a String.
void split_fields(Code& code);

}  // namespace tympan::python
