#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "ir/ir.hpp"
#include "python/structure.hpp"

namespace tympan::plan {

enum class Op : std::uint8_t {
  // Expressions
  Singleton,    ///< None, True or False, by `text`.
  Integer,      ///< Decimal digits in `text`.
  Float,        ///< As written in `text`.
  String,       ///< The value in `text`.
  Name,         ///< The variable `text`.
  Argument,     ///< The `index`th value that Python code passed to this site.
  Attribute,    ///< object; the name in `text`.
  Subscript,    ///< object, key
  Slice,        ///< start, stop, step
  Call,         ///< function, arguments...
  Keyword,      ///< value: the argument named `text`.
  Tuple,        ///< items...
  List,         ///< items...
  Dict,         ///< key, value, ...
  Unary,        ///< operand; the operator in `text`.
  Binary,       ///< left, right; the operator in `text`, which may be an augmented one such as `+=`.
  Compare,      ///< left, right; the operator in `text`, with `not in` and `is not` as such.
  Not,          ///< operand
  And,          ///< left, right
  Or,           ///< left, right
  Conditional,  ///< test, then, otherwise
  Lookup,       ///< subject, if any; the path in `text`.
  Intrinsic,    ///< arguments...; the name in `text`.
  Snippet,      ///< Any other expression: `snippet`, which runs as Python code.
  // Statements
  Sequence,  ///< statements...
  Output,    ///< The expressions of the IR node `node`, which says what to write.
  Evaluate,  ///< expression
  Assign,    ///< target, value
  If,        ///< test, body, test, body, ..., and the `else` body if the count is odd
  For,       ///< target, iterable, body, `else` body if any
  Try,       ///< body, exception class, handler, exception class, handler, ...
  Break,
  Continue,
  Return,  ///< value
};

/// An expression for Python to evaluate.
struct Snippet {
  /// The grammar of a value, a condition and an output differs, and a condition tests each operand only once.
  enum class Role : std::uint8_t { Value, Condition, Output };

  python::Tokens code{};
  Role role = Role::Value;
};

/// A node of a plan: the part of a template that is simple enough to run without Python code.
struct Term {
  Op op = Op::Sequence;
  Span span{};
  std::string text{};
  std::vector<Term> operands{};
  python::LookupRule rule{};
  const ir::Node* node = nullptr;
  std::size_t index = 0;
  Snippet snippet{};
  bool delegates = false;  ///< As a site, it gives an iterator that does its writing.
};

template <typename... Operands>
Term make_term(Op op, Span span, std::string text, Operands&&... operands) {
  Term term{op, span, std::move(text)};
  term.operands.reserve(sizeof...(operands));
  (term.operands.push_back(std::forward<Operands>(operands)), ...);
  return term;
}

}  // namespace tympan::plan
