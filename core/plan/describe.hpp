#pragma once

#include <string>

#include "syntax/tree.hpp"

namespace tympan::plan {

/// A plan or a site as text that reads like Python, for people. `$a.b` and `${a/b}` are lookups, `python{...}` is a
/// snippet, and `_1` is a site's argument.
std::string describe(const syntax::Node& node);

}  // namespace tympan::plan
