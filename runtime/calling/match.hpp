#pragma once

#include "calling/scope.hpp"
#include "writing/output.hpp"

namespace tympan::runtime {

/// Puts the scope's match templates in front of the output's sink, which must have one.
/// Only the elements that a template may match are held back.
void add_match_filter(Output& output, Scope& scope);

/// Adds `match_template` and its result to the extension module.
void define_matching(nb::module_& module);

}  // namespace tympan::runtime
