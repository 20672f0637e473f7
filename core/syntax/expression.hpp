#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "syntax/tree.hpp"

namespace tympan::syntax {

/// What Python's grammar allows at a place.
enum class Grammar : std::uint8_t {
  Single,      ///< One expression.
  Condition,   ///< The same, or `a := b`.
  List,        ///< One or several, with stars, or a `yield`.
  Bracketed,   ///< All that can stand between round brackets.
  Parameters,  ///< A function's.
};

/// The tree of all the tokens, which it points into. CPython gives every part of it the same structure.
/// It is Unknown if they do not fit the grammar, or are nested too deeply.
Node parse_expression(python::Tokens tokens, Grammar grammar);

/// The value of code that is just a literal text.
std::optional<std::string> literal_text(python::Tokens tokens);

/// The Unknown node for any code.
Node unknown(python::Tokens tokens);

/// Makes an expression a target, and says whether it can be one.
bool make_target(Node& expression, Use use);

}  // namespace tympan::syntax
