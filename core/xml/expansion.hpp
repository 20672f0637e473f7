#pragma once

#include <cstddef>
#include <string_view>

#include "xml/prolog.hpp"

namespace tympan::xml {

/// Throws a SyntaxError if the document's own entities nest too deeply, or would add more than `allowance` bytes.
/// It expands none: expat does so by recursion, and what else it guards against depends on its version.
void check_expansion(std::string_view source, const Prolog& prolog, std::size_t allowance);

}  // namespace tympan::xml
