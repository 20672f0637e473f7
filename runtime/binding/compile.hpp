#pragma once

#include "capi/cpython.hpp"

namespace tympan::runtime {

/// Adds the `compile_*` functions and their result, `Program`, to the extension module.
void define_compilers(nb::module_& module);

}  // namespace tympan::runtime
