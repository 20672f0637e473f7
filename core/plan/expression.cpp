#include "plan/expression.hpp"

#include <algorithm>

#include "plan/literal.hpp"
#include "source/limits.hpp"
#include "source/text.hpp"

namespace tympan::plan {
namespace {

using python::Token;
using python::TokenKind;
using python::Tokens;

/// How tightly an operator binds.
enum Level : std::uint8_t { None, Or, And, Not, Comparison, BitOr, BitXor, BitAnd, Shift, Sum, Product, Sign, Power };

Level level_of(const Token& token) {
  if (token.kind == TokenKind::Keyword) {
    if (is_one_of(token.text, {"in", "is", "not"})) return Comparison;
    if (token.text == "and") return And;
    return token.text == "or" ? Or : None;
  }
  if (token.kind != TokenKind::Operator || token.closes() || token.is(",")) return None;
  static constexpr std::pair<std::string_view, Level> levels[] = {
      {"==", Comparison}, {"!=", Comparison}, {"<", Comparison}, {"<=", Comparison}, {">", Comparison},
      {">=", Comparison}, {"+", Sum},         {"-", Sum},        {"*", Product},     {"/", Product},
      {"//", Product},    {"%", Product},     {"|", BitOr},      {"^", BitXor},      {"&", BitAnd},
      {"<<", Shift},      {">>", Shift},      {"**", Power}};
  for (const auto& [text, level] : levels) {
    if (token.text == text) return level;
  }
  return None;
}

bool is_literal(const Term& term) {
  return term.op == Op::Integer || term.op == Op::Float || term.op == Op::String || term.op == Op::Tuple ||
         term.op == Op::Unary || term.op == Op::Binary;
}

/// A recursive-descent parser. Where it meets anything else it jumps to the end, and unwinds with dummies.
class Parser {
 public:
  explicit Parser(Tokens tokens) : tokens_(tokens) {}

  std::optional<Term> parse() {
    Term term = tuple_or_single([this] { return conditional(); });
    if (failed_ || position_ != tokens_.size()) return std::nullopt;
    return term;
  }

 private:
  // Trees are walked by recursion, so a long chain such as `a + b + ...` is left to Python.
  static constexpr std::size_t deepest_tree = 64;

  /// Counts the depth of the tree being built, for as long as it lives.
  class Nesting {
   public:
    explicit Nesting(Parser& parser) : parser_(parser), outer_(parser.depth_) { deepen(); }
    Nesting(const Nesting&) = delete;
    Nesting& operator=(const Nesting&) = delete;
    ~Nesting() { parser_.depth_ = outer_; }
    void deepen() {
      if (++parser_.depth_ > deepest_tree || limits::stack_is_low()) parser_.fail();
    }

   private:
    Parser& parser_;
    std::size_t outer_;
  };

  Term fail() {
    failed_ = true;
    position_ = tokens_.size();
    return {};
  }
  [[nodiscard]] bool at_end() const { return position_ == tokens_.size(); }
  [[nodiscard]] bool at(std::string_view spelling) const { return !at_end() && tokens_[position_].is(spelling); }
  [[nodiscard]] bool at_list_end() const { return at_end() || tokens_[position_].closes(); }
  bool accept(std::string_view spelling) {
    const bool found = at(spelling);
    position_ += found ? 1 : 0;
    return found;
  }
  void expect(std::string_view spelling) {
    if (!accept(spelling)) fail();
  }
  [[nodiscard]] Span since(std::size_t first) const {
    return failed_ ? Span{} : join(tokens_[first].span, tokens_[position_ - 1].span);
  }
  [[nodiscard]] bool at_plain_name() const {
    return !at_end() && tokens_[position_].kind == TokenKind::Name &&
           std::ranges::all_of(tokens_[position_].text, is_ascii) && tokens_[position_].text != "__debug__";
  }

  template <typename Item>
  Term tuple_or_single(const Item& item) {
    const std::size_t first = position_;
    Term term = item();
    if (!at(",")) return term;
    Term tuple = make_term(Op::Tuple, {}, "", std::move(term));
    while (accept(",") && !at_list_end()) tuple.operands.push_back(item());
    tuple.span = since(first);
    return tuple;
  }

  Term conditional() {
    const Nesting nesting(*this);
    const std::size_t first = position_;
    Term then = operation(Or);
    if (!accept("if")) return then;
    Term test = operation(Or);
    expect("else");
    Term otherwise = conditional();
    return make_term(Op::Conditional, since(first), "", std::move(test), std::move(then), std::move(otherwise));
  }

  Term prefixed(Level lowest) {
    const std::size_t first = position_;
    const bool is_not = lowest <= Not && accept("not");
    if (!is_not && !accept("-") && !accept("+") && !accept("~")) return primary();
    Term operand = operation(is_not ? Not : Sign);
    return make_term(is_not ? Op::Not : Op::Unary, since(first), tokens_[first].text, std::move(operand));
  }

  /// `a or b or c` becomes `a or (b or c)`, which tests each operand once. `(a or b) or c` may test `a` twice.
  Term short_circuit(Level level, Term left, std::size_t first) {
    Nesting nesting(*this);
    const std::string word = tokens_[position_].text;
    std::vector<Term> operands;
    for (operands.push_back(std::move(left)); accept(word); nesting.deepen()) {
      operands.push_back(operation(static_cast<Level>(level + 1)));
    }
    Term rest = std::move(operands.back());
    for (std::size_t i = operands.size() - 1; i-- > 0;) {
      rest = make_term(level == And ? Op::And : Op::Or, since(first), word, std::move(operands[i]), std::move(rest));
    }
    return rest;
  }

  Term operation(Level lowest) {
    Nesting nesting(*this);
    const std::size_t first = position_;
    Term left = prefixed(lowest);
    for (Level previous = None; !at_end() && level_of(tokens_[position_]) >= lowest; nesting.deepen()) {
      const Level level = level_of(tokens_[position_]);
      if (level == And || level == Or) {
        left = short_circuit(level, std::move(left), first);
        continue;
      }
      std::string spelling = tokens_[position_++].text;
      if (spelling == "is" && accept("not")) spelling = "is not";
      if (spelling == "not") {
        expect("in");
        spelling = "not in";
      }
      Term right = operation(level == Power ? Sign : static_cast<Level>(level + 1));
      // A chain evaluates its middle once, and the identity of a literal is CPython's business.
      if (level == Comparison && previous == Comparison) fail();
      if (spelling.starts_with("is") && (is_literal(left) || is_literal(right))) fail();
      const Op op = level == Comparison ? Op::Compare : Op::Binary;
      left = make_term(op, since(first), std::move(spelling), std::move(left), std::move(right));
      previous = level;
    }
    return left;
  }

  Term primary() {
    Nesting nesting(*this);
    const std::size_t first = position_;
    Term term = atom();
    for (;; nesting.deepen()) {
      if (accept(".")) {
        if (!at_plain_name()) return fail();
        term = make_term(Op::Attribute, {}, tokens_[position_++].text, std::move(term));
      } else if (at("(")) {
        term = with_arguments(make_term(Op::Call, {}, "", std::move(term)));
      } else if (accept("[")) {
        Term key = tuple_or_single([this] { return slice(); });
        expect("]");
        term = make_term(Op::Subscript, {}, "", std::move(term), std::move(key));
      } else {
        return term;
      }
      term.span = since(first);
    }
  }

  Term slice() {
    const std::size_t first = position_;
    const auto bound = [this] {
      return at(":") || at(",") || at_list_end() ? make_term(Op::Singleton, {}, "None") : conditional();
    };
    Term start = at(":") ? bound() : conditional();
    if (!accept(":")) return start;
    Term stop = bound();
    Term step = accept(":") ? bound() : make_term(Op::Singleton, {}, "None");
    return make_term(Op::Slice, since(first), "", std::move(start), std::move(stop), std::move(step));
  }

  Term with_arguments(Term call) {
    expect("(");
    std::vector<Term>& arguments = call.operands;
    while (!at_list_end()) {
      if (at_plain_name() && position_ + 1 < tokens_.size() && tokens_[position_ + 1].is("=")) {
        const Token& name = tokens_[position_];
        position_ += 2;
        const auto repeats = [&](const Term& other) { return other.op == Op::Keyword && other.text == name.text; };
        if (std::ranges::any_of(arguments, repeats)) fail();
        arguments.push_back(make_term(Op::Keyword, name.span, name.text, conditional()));
      } else {
        if (!arguments.empty() && arguments.back().op == Op::Keyword) fail();
        arguments.push_back(conditional());
      }
      if (!accept(",")) break;
    }
    expect(")");
    return call;
  }

  Term display(Op op, std::string_view closer) {
    const std::size_t first = position_++;
    Term term{op};
    while (!at_list_end()) {
      term.operands.push_back(conditional());
      if (op == Op::Dict) {
        expect(":");
        term.operands.push_back(conditional());
      }
      if (!accept(",")) break;
    }
    expect(closer);
    term.span = since(first);
    return term;
  }

  Term strings() {
    const std::size_t first = position_;
    std::string value;
    while (!at_end() && tokens_[position_].kind == TokenKind::String) {
      const std::optional<std::string> part = decode_string(tokens_[position_++].text);
      if (!part) return fail();
      value += *part;
    }
    return make_term(Op::String, since(first), std::move(value));
  }

  Term native(Op op) {
    const std::size_t first = position_++;
    Term term = with_arguments(make_term(op, {}, tokens_[first].text));
    term.rule = tokens_[first].rule;
    term.span = since(first);
    return term;
  }

  Term bracketed() {
    if (at("[")) return display(Op::List, "]");
    if (at("{")) return display(Op::Dict, "}");
    if (!at("(")) return fail();
    if (position_ + 1 < tokens_.size() && tokens_[position_ + 1].is(")")) return display(Op::Tuple, ")");
    ++position_;
    Term inner = tuple_or_single([this] { return conditional(); });
    expect(")");
    return inner;
  }

  Term atom() {
    if (at_end()) return fail();
    const Token& token = tokens_[position_];
    std::optional<Op> leaf;
    switch (token.kind) {
      case TokenKind::String:
        return strings();
      case TokenKind::Lookup:
        return native(Op::Lookup);
      case TokenKind::Intrinsic:
        return native(Op::Intrinsic);
      case TokenKind::Operator:
        return bracketed();
      case TokenKind::Number:
        leaf = classify_number(token.text);
        break;
      case TokenKind::Text:
        leaf = Op::String;
        break;
      default:
        if (at_plain_name()) leaf = Op::Name;
        if (at("None") || at("True") || at("False")) leaf = Op::Singleton;
    }
    if (!leaf) return fail();
    ++position_;
    return make_term(*leaf, token.span, token.text);
  }

  Tokens tokens_;
  std::size_t position_ = 0;
  std::size_t depth_ = 0;
  bool failed_ = false;
};

}  // namespace

std::optional<Term> parse_expression(Tokens tokens) { return Parser(tokens).parse(); }

}  // namespace tympan::plan
