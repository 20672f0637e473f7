#pragma once

#include <optional>

#include "plan/term.hpp"
#include "python/structure.hpp"

namespace tympan::plan {

/// The tree of a simple expression, or of a bare tuple of them. Nothing for anything else, valid or not:
/// all that this accepts, CPython accepts with the same meaning.
std::optional<Term> parse_expression(python::Tokens tokens);

}  // namespace tympan::plan
