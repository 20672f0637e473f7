#pragma once

#include "syntax/tree.hpp"

namespace tympan::plan {

/// Whether a plan can evaluate this. All that it takes, CPython accepts with the same meaning.
bool takes_expression(const syntax::Node& node);

/// Whether this is a valid target for a plan, given values for the expressions in it.
bool takes_target(const syntax::Node& target);

}  // namespace tympan::plan
