#pragma once

#include <string>

#include "plan/term.hpp"

namespace tympan::plan {

/// A term as text that reads like Python, for people. `$a.b` and `${a/b}` are lookups, and `_1` is a site's argument.
std::string describe(const Term& term);

}  // namespace tympan::plan
