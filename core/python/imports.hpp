#pragma once

#include "python/token.hpp"

namespace tympan::python {

/// Turns import statements into calls of the module's `_tympan_import`, which also finds templates.
/// Statements that it cannot read stay as they are, for CPython to judge.
void route_imports(Code& code);

}  // namespace tympan::python
