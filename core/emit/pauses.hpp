#pragma once

#include <unordered_set>

#include "ir/ir.hpp"

namespace tympan::emit {

using NodeSet = std::unordered_set<const ir::Node*>;

/// The nodes at which a streaming function can pause: loops, and output that may run another function or an iterator.
NodeSet find_pauses(const ir::Block& block);

}  // namespace tympan::emit
