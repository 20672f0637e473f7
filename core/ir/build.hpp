#pragma once

#include <iterator>
#include <utility>

#include "ir/ir.hpp"
#include "ir/shared_names.hpp"
#include "python/quote.hpp"
#include "python/scanner.hpp"

// Shorthands for the dialects' lowering.
namespace tympan::ir {

inline Node statements(Span span, Code code) { return {span, Statements{std::move(code)}}; }

/// A statement made from a pattern: see python::quote.
template <typename... Parts>
Node statement(Span span, std::string_view pattern, Parts&&... parts) {
  return statements(span, python::quote(span, pattern, std::forward<Parts>(parts)...));
}

/// A compound statement of one clause.
inline Node compound(Span span, Code header, Block body) {
  Node node{span, Compound{}};
  node.as<Compound>()->clauses.push_back({std::move(header), std::move(body)});
  return node;
}

inline void add_clause(Node& compound, Code header, Block body) {
  std::get<Compound>(compound.content).clauses.push_back({std::move(header), std::move(body)});
}

inline Block block_of(Node node) {
  Block block;
  block.push_back(std::move(node));
  return block;
}

inline void append(Block& block, Block more) {
  block.insert(block.end(), std::make_move_iterator(more.begin()), std::make_move_iterator(more.end()));
}

/// A variable for the compiler's own use, unique within the template.
class Temporaries {
 public:
  /// With `stands_for`, errors and debuggers show it under that name.
  Code make(Span span, std::string_view stands_for = {}) {
    const std::string suffix = python::is_identifier(stands_for) ? concat({"_", stands_for}) : "";
    return python::name(span, concat({names::frame, "_", std::to_string(++count_), suffix}));
  }

  /// The name under which the template knows a variable, or "" if it is the compiler's alone.
  static std::string_view shown_name(std::string_view variable) {
    Cursor cursor(variable);
    if (!cursor.accept(names::frame)) return variable;
    return cursor.accept("_") && !cursor.take_while(is_digit).empty() && cursor.accept("_") ? cursor.rest() : "";
  }

 private:
  std::size_t count_ = 0;
};

}  // namespace tympan::ir
