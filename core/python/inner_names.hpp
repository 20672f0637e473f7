#pragma once

#include <string_view>
#include <vector>

#include "python/structure.hpp"

namespace tympan::python {

/// For each token, whether it is a variable or lookup that a lambda or comprehension around it binds.
std::vector<bool> find_inner_names(Tokens tokens);

/// Makes such lookups start from the Python variable, which the frame cannot see.
void bind_inner_lookups(Code& code);

}  // namespace tympan::python
