#include "syntax/expression.hpp"

#include <algorithm>

#include "python/scanner.hpp"
#include "source/limits.hpp"
#include "source/text.hpp"
#include "syntax/literal.hpp"

namespace tympan::syntax {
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
      {"//", Product},    {"%", Product},     {"@", Product},    {"|", BitOr},       {"^", BitXor},
      {"&", BitAnd},      {"<<", Shift},      {">>", Shift},     {"**", Power}};
  for (const auto& [text, level] : levels) {
    if (is_same(token.text, text)) return level;
  }
  return None;
}

/// Thrown at the first token that does not fit.
struct Misfit : std::exception {};

/// A recursive-descent parser.
class Parser {
 public:
  explicit Parser(Tokens tokens) : tokens_(tokens) {}

  Node parse(Grammar grammar) {
    Node node = start(grammar);
    require(at_end());
    return node;
  }

 private:
  static constexpr std::size_t highest_tree = 80;
  /// Past this height, a chain such as `a + b + ...` grows in breadth.
  static constexpr std::size_t highest_chain = 32;

  Node start(Grammar grammar) {
    // Most expressions are one name, and need not descend through every level.
    const bool is_name = tokens_.size() == 1 ? at(TokenKind::Name) : tokens_.size() == 3 && at(TokenKind::Lookup);
    if (is_name && grammar != Grammar::Parameters) return atom();
    switch (grammar) {
      case Grammar::Single:
        return expression();
      case Grammar::Condition:
        return named();
      case Grammar::List:
        return at("yield") ? yield() : sequence(&Parser::starred);
      case Grammar::Bracketed:
        return bracketed();
      default:
        return parameters(true);
    }
  }

  static void require(bool fits) {
    if (!fits) throw Misfit();
  }
  [[nodiscard]] bool at_end() const { return position_ == tokens_.size(); }
  [[nodiscard]] bool at(TokenKind kind) const { return !at_end() && tokens_[position_].kind == kind; }
  [[nodiscard]] bool at(std::string_view spelling) const { return !at_end() && tokens_[position_].is(spelling); }
  [[nodiscard]] bool at_name_before(std::string_view spelling) const {
    return at(TokenKind::Name) && position_ + 1 < tokens_.size() && tokens_[position_ + 1].is(spelling);
  }
  [[nodiscard]] bool at_list_end() const {
    return at_end() || tokens_[position_].closes() || at(TokenKind::FieldMark) || at("in");
  }
  [[nodiscard]] bool at_loop() const { return at("for") || at("async"); }
  bool accept(std::string_view spelling) {
    const bool found = at(spelling);
    position_ += found ? 1 : 0;
    return found;
  }
  void expect(std::string_view spelling) { require(accept(spelling)); }
  const Token& take(TokenKind kind) {
    require(at(kind));
    return tokens_[position_++];
  }

  /// Gives a node the tokens that have been read since `first`.
  void place(Node& node, std::size_t first) const {
    require(node.height <= highest_tree);
    node.tokens = tokens_.subspan(first, position_ - first);
    if (!node.tokens.empty()) node.span = python::span_of(node.tokens);
  }

  template <typename... Children>
  Node make(Kind kind, std::size_t first, std::string text, Children&&... children) const {
    Node node = make_node(kind, {}, std::move(text), std::forward<Children>(children)...);
    place(node, first);
    return node;
  }

  /// Makes `link`, whose first child is to be `left`, the new `left`.
  void extend(Node& left, Node link, std::size_t first) const {
    place(link, first);
    if (left.height < highest_chain) {
      link.height = std::max<std::uint16_t>(link.height, left.height + 1);
      link[0] = std::move(left);
      left = std::move(link);
      return;
    }
    if (!left.is(Kind::OtherExpression)) left = make_node(Kind::OtherExpression, {}, "", std::move(left));
    left.add(std::move(link));
    place(left, first);
  }

  /// Runs a rule one level deeper.
  template <typename Rule>
  Node deeper(const Rule& rule) {
    require(++depth_ <= 2 * highest_tree && !limits::stack_is_low());
    Node node = rule();
    --depth_;
    return node;
  }

  /// One item, or a tuple of them with no brackets.
  Node sequence(Node (Parser::*item)()) {
    const std::size_t first = position_;
    return rest_of_tuple((this->*item)(), first, item);
  }

  Node rest_of_tuple(Node head, std::size_t first, Node (Parser::*item)()) {
    if (!at(",")) {
      require(!head.is(Kind::Star));
      return head;
    }
    Node tuple = make_node(Kind::Tuple, {}, "", std::move(head));
    while (accept(",") && !at_list_end()) tuple.add((this->*item)());
    place(tuple, first);
    return tuple;
  }

  Node star(Level operand) {
    const std::size_t first = position_++;
    return make(Kind::Star, first, tokens_[first].text, operand == None ? expression() : operation(operand));
  }
  Node starred() { return at("*") ? star(BitOr) : expression(); }
  Node item() { return at("*") ? star(BitOr) : named(); }
  Node target() { return at("*") ? star(BitOr) : operation(BitOr); }

  Node name(Use use) {
    const std::size_t first = position_;
    Node node = make(Kind::Name, first, take(TokenKind::Name).text);
    node.use = use;
    return node;
  }

  Node named() {
    if (!at_name_before(":=")) return expression();
    const std::size_t first = position_;
    Node variable = name(Use::Write);
    expect(":=");
    return make(Kind::NamedValue, first, "", std::move(variable), expression());
  }

  Node yield() {
    const std::size_t first = position_++;
    if (accept("from")) return make(Kind::Yield, first, "", expression());
    return make(Kind::Yield, first, "", at_list_end() ? Node() : sequence(&Parser::starred));
  }

  Node expression() {
    return deeper([this] { return at("lambda") ? lambda() : conditional(); });
  }

  Node conditional() {
    const std::size_t first = position_;
    Node then = operation(Or);
    if (!accept("if")) return then;
    Node test = operation(Or);
    expect("else");
    return make(Kind::Conditional, first, "", std::move(test), std::move(then), expression());
  }

  Node lambda() {
    const std::size_t first = position_++;
    Node list = parameters(false);
    expect(":");
    return make(Kind::Lambda, first, "", Node(), Node(), std::move(list), expression());
  }

  Node parameters(bool has_annotations) {
    Node list{Kind::Parameters};
    while (!at_end() && !at(":")) {
      const std::size_t first = position_;
      const std::string mark = accept("*") || accept("**") || accept("/") ? tokens_[first].text : "";
      Node variable = mark.empty() || at(TokenKind::Name) ? name(Use::Write) : Node();
      Node annotation = has_annotations && accept(":") ? starred() : Node();
      Node fallback = accept("=") ? expression() : Node();
      list.add(make(Kind::Parameter, first, mark, std::move(variable), std::move(fallback), std::move(annotation)));
      if (!accept(",")) break;
    }
    return list;
  }

  Node prefixed(Level lowest) {
    const std::size_t first = position_;
    if (accept("await")) return make(Kind::OtherExpression, first, "", primary());
    const bool is_not = lowest <= Not && accept("not");
    if (!is_not && !accept("-") && !accept("+") && !accept("~")) return primary();
    return make(is_not ? Kind::Not : Kind::Unary, first, tokens_[first].text, operation(is_not ? Not : Sign));
  }

  /// `a or b or c` becomes `a or (b or c)`, which tests each operand once. `(a or b) or c` may test `a` twice.
  Node short_circuit(Level level, Node left, std::size_t first) {
    const std::string& word = tokens_[position_].text;
    Node all = make_node(Kind::OtherExpression, {}, "", std::move(left));
    while (accept(word)) all.add(operation(static_cast<Level>(level + 1)));
    place(all, first);
    if (all.children.size() > highest_chain) return all;
    Node rest = std::move(all.children.back());
    for (std::size_t i = all.children.size() - 1; i-- > 0;) {
      rest = make(level == And ? Kind::And : Kind::Or, first, word, std::move(all[i]), std::move(rest));
    }
    return rest;
  }

  Node comparisons(Node left, std::size_t first) {
    Node chain{Kind::Chain};
    while (!at_end() && level_of(tokens_[position_]) == Comparison) {
      std::string spelling = tokens_[position_++].text;
      if (spelling == "is" && accept("not")) spelling = "is not";
      if (spelling == "not") {
        expect("in");
        spelling = "not in";
      }
      chain.add(make(Kind::Compare, first, std::move(spelling), std::exchange(left, {}), operation(BitOr)));
    }
    if (chain.children.size() == 1) return std::move(chain[0]);
    place(chain, first);
    return chain;
  }

  Node operation(Level lowest) {
    return deeper([&] {
      const std::size_t first = position_;
      Node left = prefixed(lowest);
      while (!at_end() && level_of(tokens_[position_]) >= lowest) {
        const Level level = level_of(tokens_[position_]);
        if (level == And || level == Or) {
          left = short_circuit(level, std::move(left), first);
        } else if (level == Comparison) {
          left = comparisons(std::move(left), first);
        } else {
          const std::string& spelling = tokens_[position_++].text;
          Node right = operation(level == Power ? Sign : static_cast<Level>(level + 1));
          extend(left, make_node(Kind::Binary, {}, spelling, Node(), std::move(right)), first);
        }
      }
      return left;
    });
  }

  Node primary() {
    const std::size_t first = position_;
    Node node = atom();
    while (true) {
      if (accept(".")) {
        extend(node, make_node(Kind::Attribute, {}, take(TokenKind::Name).text, Node()), first);
      } else if (at("(")) {
        extend(node, with_arguments(make_node(Kind::Call, {}, "", Node())), first);
      } else if (accept("[")) {
        Node key = sequence(&Parser::slice);
        expect("]");
        extend(node, make_node(Kind::Subscript, {}, "", Node(), std::move(key)), first);
      } else {
        return node;
      }
    }
  }

  Node slice() {
    const std::size_t first = position_;
    const auto none = [] { return Node{Kind::Singleton, {}, "None"}; };
    const auto bound = [&] { return at(":") || at(",") || at_list_end() ? none() : expression(); };
    Node start = at(":") ? none() : item();
    if (!accept(":")) return start;
    Node stop = bound();
    return make(Kind::Slice, first, "", std::move(start), std::move(stop), accept(":") ? bound() : none());
  }

  Node with_arguments(Node call) {
    const std::size_t opening = position_;
    expect("(");
    const std::size_t before = call.children.size();
    while (!at_list_end()) {
      const std::size_t first = position_;
      if (at_name_before("=")) {
        position_ += 2;
        call.add(make(Kind::Keyword, first, tokens_[first].text, expression()));
      } else {
        call.add(at("*") || at("**") ? star(None) : named());
      }
      if (at_loop() && call.children.size() == before + 1) {
        // It has no brackets of its own, and takes the call's.
        require(!call[before].is(Kind::Keyword));
        Node generator = loops(Kind::Generator, std::move(call[before]));
        expect(")");
        place(generator, opening);
        call.children.pop_back();
        call.add(std::move(generator));
        return call;
      }
      if (!accept(",")) break;
    }
    expect(")");
    return call;
  }

  Node loops(Kind kind, Node result) {
    Node whole = make_node(kind, {}, "", std::move(result));
    while (at_loop()) {
      const std::size_t first = position_;
      const bool is_async = accept("async");
      expect("for");
      Node loop = make_node(Kind::Loop, {}, is_async ? "async" : "", sequence(&Parser::target));
      require(make_target(loop[0], Use::Write));
      expect("in");
      loop.add(operation(Or));
      while (accept("if")) loop.add(operation(Or));
      place(loop, first);
      whole.add(std::move(loop));
    }
    return whole;
  }

  void add_entry(Node& display) {
    if (display.is(Kind::Dict) && at("**")) {
      display.add(star(BitOr));
      display.add({});
      return;
    }
    const bool is_first = display.children.empty();
    const Node& head = display.add(item());
    if (display.is(Kind::Dict) && is_first && !at(":")) display.kind = Kind::Set;
    if (!display.is(Kind::Dict)) return;
    require(!head.is(Kind::Star));
    expect(":");
    display.add(expression());
  }

  /// `kind` is List or Dict, which may turn out to be a Set or a Comprehension.
  Node display(Kind kind, std::string_view closer) {
    const std::size_t first = position_++;
    Node node{kind};
    while (!at_list_end()) {
      const bool is_first = node.children.empty();
      add_entry(node);
      if (is_first && at_loop()) node = loops(Kind::Comprehension, std::move(node));
      if (node.is(Kind::Comprehension) || !accept(",")) break;
    }
    expect(closer);
    place(node, first);
    return node;
  }

  Node bracketed() {
    const std::size_t first = position_;
    if (at("yield")) return yield();
    Node head = item();
    if (!at_loop()) return rest_of_tuple(std::move(head), first, &Parser::item);
    Node generator = loops(Kind::Generator, std::move(head));
    place(generator, first);
    return generator;
  }

  Node parenthesized() {
    const std::size_t first = position_++;
    Node inner = at(")") ? Node{Kind::Tuple} : bracketed();
    expect(")");
    // Brackets are part of a tuple's or a generator's place, and of no other's.
    const bool is_bare = inner.tokens.empty() || inner.tokens.size() + 2 == position_ - first;
    const bool owns_brackets = (inner.is(Kind::Tuple) || inner.is(Kind::Generator)) && is_bare;
    const Span own = inner.span;
    place(inner, first);
    if (!owns_brackets) inner.span = own;
    return inner;
  }

  /// Adds text to an f-string, and says whether its value is certain.
  static bool add_text(Node& formatted, const std::optional<std::string>& text) {
    if (!text || text->empty()) return text.has_value();
    if (formatted.children.empty() || !formatted.children.back().is(Kind::String)) formatted.add({Kind::String});
    formatted.children.back().text += *text;
    return true;
  }

  /// Adds the text and fields of an f-string or a format, and says whether every Python reads them alike.
  bool add_pieces(Node& formatted, const Token& opening) {
    bool is_certain = true;
    while (at(TokenKind::StringText) || at(TokenKind::FieldStart)) {
      const std::size_t first = position_++;
      if (tokens_[first].kind == TokenKind::StringText) {
        std::string text = tokens_[first].text;
        for (std::size_t i = 0; (i = text.find_first_of("{}", i)) != std::string::npos; ++i) text.erase(i, 1);
        is_certain =
            add_text(formatted, decode_characters(text, opening.text.find_first_of("rR") != std::string::npos)) &&
            is_certain;
        continue;
      }
      Node field = make_node(Kind::Field, {}, "", sequence(&Parser::starred));
      // Before Python 3.12, a field cannot hold a backslash or the quote that is around it.
      const std::string forbidden{'\\', opening.text.back()};
      for (const Token& token : field[0].tokens) {
        is_certain = is_certain && token.text.find_first_of(forbidden) == std::string::npos;
      }
      if (at(TokenKind::FieldMark) && tokens_[position_].text != ":") field.text = tokens_[position_++].text.substr(1);
      Node format{Kind::Formatted};
      if (at(TokenKind::FieldMark)) {
        ++position_;
        is_certain = add_pieces(format, opening) && is_certain;
      }
      // Before Python 3.12, the whole string is the only place known.
      format.span = opening.span;
      field.add(std::move(format));
      take(TokenKind::FieldEnd);
      place(field, first);
      formatted.add(std::move(field));
    }
    return is_certain;
  }

  Node strings() {
    const std::size_t first = position_;
    Node node{Kind::Formatted};
    bool is_certain = true;
    while (at(TokenKind::String) || at(TokenKind::StringStart)) {
      const Token& token = tokens_[position_++];
      require(!python::is_formatted(token));
      if (token.kind == TokenKind::String) {
        is_certain = add_text(node, decode_string(token.text)) && is_certain;
        continue;
      }
      // A t-string has fields too, but is no text.
      is_certain = add_pieces(node, token) && is_certain && token.text.find_first_of("tT") == std::string::npos;
      take(TokenKind::StringEnd);
    }
    const bool has_fields = std::ranges::any_of(node.children, [](const Node& each) { return each.is(Kind::Field); });
    if (!has_fields) {
      return make(is_certain ? Kind::String : Kind::Literal, first,
                  node.children.empty() ? "" : std::move(node[0].text));
    }
    place(node, first);
    return is_certain ? std::move(node) : make(Kind::OtherExpression, first, "", std::move(node));
  }

  Node native(Kind kind) {
    const std::size_t first = position_++;
    Node node = with_arguments({kind, {}, tokens_[first].text});
    node.rule = tokens_[first].rule;
    place(node, first);
    return node;
  }

  Node leaf(Kind kind) {
    const std::size_t first = position_++;
    return make(kind, first, tokens_[first].text);
  }

  Node atom() {
    require(!at_end());
    switch (const Token& token = tokens_[position_]; token.kind) {
      case TokenKind::Name:
        return leaf(Kind::Name);
      case TokenKind::Number:
        return leaf(classify_number(token.text));
      case TokenKind::Text:
        return leaf(Kind::String);
      case TokenKind::String:
      case TokenKind::StringStart:
        return strings();
      case TokenKind::Lookup:
        return native(Kind::Lookup);
      case TokenKind::Intrinsic:
        return native(Kind::Intrinsic);
      default:
        if (at("(")) return parenthesized();
        if (at("[")) return display(Kind::List, "]");
        if (at("{")) return display(Kind::Dict, "}");
        if (at("...")) return leaf(Kind::Literal);
        require(at("None") || at("True") || at("False"));
        return leaf(Kind::Singleton);
    }
  }

  Tokens tokens_;
  std::size_t position_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace

Node parse_expression(Tokens tokens, Grammar grammar) {
  try {
    return Parser(tokens).parse(grammar);
  } catch (const Misfit&) {
    return unknown(tokens);
  }
}

std::optional<std::string> literal_text(Tokens tokens) {
  Node node = parse_expression(tokens, Grammar::Single);
  return node.is(Kind::String) ? std::optional(std::move(node.text)) : std::nullopt;
}

Node unknown(Tokens tokens) {
  Node node{.kind = Kind::Unknown, .span = tokens.empty() ? Span() : python::span_of(tokens), .tokens = tokens};
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    const Token& token = tokens[i];
    if (python::is_variable(tokens, i)) {
      node.add({.kind = Kind::Name, .span = token.span, .text = token.text, .tokens = tokens.subspan(i, 1)});
    } else if (token.kind == TokenKind::Lookup && tokens[i + 2].closes()) {
      node.add({.kind = Kind::Lookup,
                .span = token.span,
                .text = token.text,
                .tokens = tokens.subspan(i, 3),
                .rule = token.rule});
    } else if (python::is_formatted(token)) {
      for (Cursor cursor(token.text); !cursor.at_end(); cursor.advance()) {
        const std::string_view word = cursor.take_while(is_name_part);
        if (python::is_identifier(word)) node.add({Kind::Name, token.span, std::string(word)});
      }
    }
  }
  return node;
}

bool make_target(Node& expression, Use use) {
  expression.use = use;
  if (expression.is(Kind::Tuple) || expression.is(Kind::List) || expression.is(Kind::Star)) {
    return std::ranges::all_of(expression.children, [&](Node& item) { return make_target(item, use); });
  }
  return expression.is(Kind::Name) || expression.is(Kind::Attribute) || expression.is(Kind::Subscript);
}

}  // namespace tympan::syntax
