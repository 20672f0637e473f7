#pragma once

#include "python/structure.hpp"

namespace tympan::plan {

/// Whether this has the shape of an expression that binds no variable and never pauses. It can then move to a Python
/// function of its own, a snippet, which a plan calls. Only CPython can say whether it is valid.
bool can_be_snippet(python::Tokens tokens);

}  // namespace tympan::plan
