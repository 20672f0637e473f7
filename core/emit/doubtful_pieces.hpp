#pragma once

#include "emit/emitter.hpp"

namespace tympan::emit {

/// Each piece of the function that CPython might refuse, as a program of its own, since CPython stops at one fault.
std::vector<Emitted> emit_doubtful_pieces(const ir::Function& function, const syntax::Tree& tree);

}  // namespace tympan::emit
