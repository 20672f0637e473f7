#pragma once

#include <functional>
#include <string_view>

#include "syntax/scopes.hpp"

namespace tympan::syntax {

/// A function's code as a tree with its names resolved. It points into the IR, so a change to that outdates it.
struct Tree {
  Node parameters;
  Node body;
  Variables variables;
};

/// These first rewrite Python 2's syntax in the code itself.
Tree parse(ir::Function& function);
/// The same for one expression, or for a block of statements, apart from any function.
Tree parse_alone(python::Code& code, bool is_block = false);

/// Whether the function has a token or an f-string that may spell a word that is sought. If not, a dialect that looks
/// for those need not parse it.
bool may_mention(const ir::Function& function, const std::function<bool(std::string_view)>& is_sought);

}  // namespace tympan::syntax
