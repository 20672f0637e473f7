#pragma once

#include <vector>

#include "source/cursor.hpp"

// The values of the directives that take more than an expression.
namespace tympan::curtain {

/// A word and the expression after it.
struct Pair {
  Cursor word;
  Cursor expression;
};

/// `name expression`
Pair split_loop(const Cursor& text);

/// `name expression; name expression`
std::vector<Pair> split_pairs(const Cursor& text);

}  // namespace tympan::curtain
