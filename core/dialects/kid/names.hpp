#pragma once

#include "ir/ir.hpp"

namespace tympan::kid {

/// Gives some names their meaning in Kid. `locals()` and `vars()` include the context. A name that is declared `global`
/// is the module's, where each call otherwise works on its own copy. The keys of `layout_params` are declared.
void route_names(ir::Module& module);

}  // namespace tympan::kid
