#pragma once

#include "capi/cpython.hpp"
#include "passes/program.hpp"
#include "source/source.hpp"

namespace tympan::runtime {

/// All that is known of a program, as the plain tuples that the package's `Facts` is made from.
nb::tuple facts_as_tuples(const Program& program, const Source& source);

}  // namespace tympan::runtime
