#pragma once

#include "syntax/tree.hpp"

namespace tympan::plan {

/// The most `for` clauses that a comprehension in a plan has.
inline constexpr std::size_t most_loops = 3;

/// Whether a plan can evaluate this. All that it takes, CPython accepts with the same meaning. For a generator in it,
/// that holds only while its consumer is the true one.
bool takes_expression(const syntax::Node& node);

/// Whether this is a valid target for a plan, given values for the expressions in it.
bool takes_target(const syntax::Node& target);

}  // namespace tympan::plan
