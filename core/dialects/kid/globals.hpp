#pragma once

#include "ir/ir.hpp"

namespace tympan::kid {

/// Each call works on its own copy of the module's names. This sends those that a `global` declares to the module
/// itself.
void route_globals(ir::Module& module);

}  // namespace tympan::kid
