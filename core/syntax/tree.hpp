#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "ir/ir.hpp"
#include "python/structure.hpp"
#include "source/text.hpp"

// The syntax tree of a template's function: its Python, with the output between the statements.
namespace tympan::syntax {

/// The comment on each kind lists its children. One that is absent is `Empty`.
enum class Kind : std::uint8_t {
  Empty,
  // Expressions
  Singleton,        ///< None, True or False, by `text`.
  Integer,          ///< Decimal digits in `text`.
  Float,            ///< As written in `text`.
  String,           ///< The value in `text`.
  Literal,          ///< Any other constant, such as bytes or `0x10`. Only CPython reads it.
  Formatted,        ///< Strings and Fields...: an f-string, or the format of a field.
  Field,            ///< value, format; any conversion (`r`, `s`, `a`) in `text`.
  Name,             ///< The variable `text`.
  Attribute,        ///< object; the name in `text`.
  Subscript,        ///< object, key
  Slice,            ///< start, stop, step
  Call,             ///< function, arguments...
  Keyword,          ///< value: the argument named `text`.
  Star,             ///< value; `*` or `**` in `text`.
  Tuple,            ///< items...
  List,             ///< items...
  Set,              ///< items...
  Dict,             ///< key, value, ...; a Star has an Empty value.
  Unary,            ///< operand; the operator in `text`.
  Binary,           ///< left, right; the operator in `text`.
  Compare,          ///< left, right; the operator in `text`, with `not in` and `is not` as such.
  Chain,            ///< Compares...: `a < b < c`. Each after the first has an Empty left.
  Not,              ///< operand
  And,              ///< left, right
  Or,               ///< left, right
  Conditional,      ///< test, then, otherwise
  Comprehension,    ///< a List, Set or Dict of one item, Loops...
  Generator,        ///< item, Loops...
  Loop,             ///< target, iterable, conditions...
  Lambda,           ///< As Def, with an Empty name and an expression for a body.
  Parameters,       ///< Parameters...
  Parameter,        ///< name, default, annotation; any `*`, `**` or `/` in `text`.
  NamedValue,       ///< target, value: `a := b`.
  Yield,            ///< value
  Lookup,           ///< subject, if any; the path in `text`.
  Intrinsic,        ///< arguments...; the name in `text`.
  OtherExpression,  ///< Its parts, in the order of their evaluation. Only CPython runs it.
  Unknown,          ///< What the parser cannot read, valid or not. Its children are all that may be names in it.
  Argument,         ///< The `index`th value that Python code passed to a site. No parser makes this.
  // Statements
  Sequence,  ///< statements...
  Output,    ///< The expressions of the IR node `source`, which says what to write.
  Evaluate,  ///< expression
  Assign,    ///< targets..., value
  Update,    ///< target, value; `+=` or the like in `text`.
  If,        ///< test, body, test, body, ..., and the `else` body if the count is odd
  For,       ///< target, iterable, body, `else` body
  While,     ///< test, body, `else` body
  Try,       ///< body, `else` body, Handlers...
  Handler,   ///< exception class, target, body
  Finally,   ///< body, cleanup
  With,      ///< manager, target, body
  Break,
  Continue,
  Return,          ///< value
  Raise,           ///< Its parts.
  Import,          ///< Aliases...; the module after `from` in `text`.
  Alias,           ///< The name that it binds; the dotted name or `*` in `text`.
  Global,          ///< names...; `global` or `nonlocal` in `text`.
  Def,             ///< name, heading (the decorators and the result's annotation), Parameters, body
  Class,           ///< As Def. The heading has the bases too.
  Match,           ///< subject, a Sequence of Cases
  Case,            ///< the names in the pattern, guard, body
  OtherStatement,  ///< As OtherExpression. With `:` in `text`, they are value, target, annotation.
};

/// What is done with a name, an attribute or a subscript.
enum class Use : std::uint8_t { Read, Write, Delete };

/// Whose variable a name is, or the first step of a lookup.
enum class Owner : std::uint8_t {
  Function,  ///< The template's function, which has it in the slot `index` if it is a Name.
  Loop,      ///< A comprehension. `index` counts the variables of the comprehensions that are open.
  Inner,     ///< A lambda, or a function or class that the template's Python defines.
  Module,    ///< It is declared `global`, or the function runs as top-level code.
};

/// What runs a node of a plan. A snippet is Python code, and its form depends on where the node stands.
enum class Runner : std::uint8_t { Plan, ValueSnippet, ConditionSnippet, OutputSnippet, StatementSnippet };

struct Node {
  Kind kind = Kind::Empty;
  Span span{};
  std::string text{};
  std::vector<Node> children{};
  python::Tokens tokens{};  ///< Its code, with any brackets around it. Empty for output and its blocks.
  /// The IR node that a statement was read from, unless it is nested in a block of Python. The body of one of that
  /// node's clauses has it too.
  const ir::Node* source = nullptr;
  /// See Owner and Argument. For a compound statement of Python, its indentation. For a clause's body, its number.
  std::uint32_t index = 0;
  std::uint16_t height = 0;  ///< Of an expression. The parser bounds it, so that any walk may recurse.
  python::LookupRule rule{};
  Use use = Use::Read;
  Owner owner = Owner::Function;
  Runner runner = Runner::Plan;
  bool inspects_frame = false;   ///< It names `eval`, `locals` or the like, which look at their caller's frame.
  bool is_guarded = false;       ///< Its snippet only runs if `sum`, `join` or the like is not the builtin after all.
  bool is_only_written = false;  ///< A call, a lookup or a choice among such, whose result only goes to the output.

  [[nodiscard]] bool is(Kind other) const { return kind == other; }
  [[nodiscard]] bool is(Kind other, std::string_view spelling) const {
    return kind == other && is_same(text, spelling);
  }
  [[nodiscard]] bool is_statement() const { return kind >= Kind::Sequence; }
  /// The clause of the IR whose body this is, or null.
  [[nodiscard]] const ir::Clause* clause() const {
    return is(Kind::Sequence) && source != nullptr && tokens.empty() ? &source->as<ir::Compound>()->clauses[index]
                                                                     : nullptr;
  }
  /// Of a Name, whose tokens also include any brackets around it.
  [[nodiscard]] const python::Token& name_token() const { return tokens[tokens.size() / 2]; }
  /// Whether its body has variables of its own, and may run at another time.
  [[nodiscard]] bool is_definition() const { return is(Kind::Lambda) || is(Kind::Def) || is(Kind::Class); }
  [[nodiscard]] const Node& operator[](std::size_t child) const { return children[child]; }
  [[nodiscard]] Node& operator[](std::size_t child) { return children[child]; }
  /// The name that this reads or binds: a Name's, or the first step of a Lookup with no subject. Otherwise "".
  [[nodiscard]] std::string_view variable() const {
    if (is(Kind::Name)) return text;
    return is(Kind::Lookup) && children.empty() ? std::string_view(text).substr(0, text.find(rule.separator())) : "";
  }

  Node& add(Node child) {
    height = std::max<std::uint16_t>(height, child.is_statement() ? 0 : child.height + 1);
    return children.emplace_back(std::move(child));
  }
};

template <typename... Children>
Node make_node(Kind kind, Span span, std::string text, Children&&... children) {
  Node node{kind, span, std::move(text)};
  node.children.reserve(sizeof...(children));
  (node.add(std::forward<Children>(children)), ...);
  return node;
}

/// If this call is sure to be done with its first argument when it returns, as long as its name is that of the builtin
/// or of the method of `str`: that name.
inline std::string_view consumer_of(const Node& call) {
  if (!call.is(Kind::Call) || call.children.size() < 2) return "";
  if (call[0].is(Kind::Attribute, "join")) return call.children.size() == 2 ? "join" : "";
  const std::string_view name = call[0].variable() == call[0].text ? call[0].variable() : "";
  const bool has_several = call.children.size() > 2 && !call[2].is(Kind::Keyword);
  // Given several, these two choose among them.
  if (is_one_of(name, {"max", "min"})) return has_several ? "" : name;
  return is_one_of(name, {"all", "any", "dict", "frozenset", "list", "next", "set", "sorted", "sum", "tuple"}) ? name
                                                                                                               : "";
}

/// Calls `visit` with each node at any depth, parents first. Where it returns false, the children are left out.
template <typename AnyNode, typename Visit>
void walk(AnyNode& node, const Visit& visit) {
  if constexpr (std::is_void_v<decltype(visit(node))>) {
    visit(node);
  } else if (!visit(node)) {
    return;
  }
  for (AnyNode& child : node.children) walk(child, visit);
}

/// As `walk`, but of a definition it takes only what belongs to the scope around it: no body, and no parameter's name.
template <typename Visit>
void walk_scope(const Node& root, const Visit& visit) {
  if (!visit(root)) return;
  for (std::size_t i = root.is(Kind::Parameter) ? 1 : 0; i < (root.is_definition() ? 3 : root.children.size()); ++i)
    walk_scope(root[i], visit);
}

/// Whether the node or one under it passes `test`.
template <typename Test>
bool contains(const Node& node, const Test& test) {
  return test(node) || std::ranges::any_of(node.children, [&](const Node& child) { return contains(child, test); });
}

}  // namespace tympan::syntax
