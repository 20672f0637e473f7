#pragma once

#include "capi/cpython.hpp"

// Each of these adds its part to the extension module, and is in the file of its name.
namespace tympan::runtime {

void define_compilers(nb::module_& module);
void define_functions(nb::module_& module);
void define_markup(nb::module_& module);
void define_renderer(nb::module_& module);
void define_stamps(nb::module_& module);

}  // namespace tympan::runtime
