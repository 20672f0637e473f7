#pragma once

#include "syntax/tree.hpp"

namespace tympan::syntax {

/// These give a Sequence, which points into its source. Code that cannot be read is Unknown in it.
Node parse_block(const ir::Block& block);
Node parse_statements(python::Tokens code);

}  // namespace tympan::syntax
