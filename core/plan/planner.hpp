#pragma once

#include "syntax/function.hpp"

namespace tympan::plan {

/// Makes a function's tree its plan, by choosing a runner for each node. Control flow and output run natively, and
/// what plans do not take of the rest becomes snippets. Without `takes_expressions`, that is all of the rest.
///
/// Says whether it could. If not, the function must run as Python code, and only CPython knows if it is valid.
bool plan_function(syntax::Tree& tree, bool is_top_level, bool takes_expressions);

}  // namespace tympan::plan
