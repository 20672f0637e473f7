#include "syntax/statement.hpp"

#include <algorithm>
#include <optional>

#include "source/limits.hpp"
#include "source/text.hpp"
#include "syntax/expression.hpp"

namespace tympan::syntax {
namespace {

using python::find_outer;
using python::split_outer;
using python::Token;
using python::TokenKind;
using python::Tokens;

Node expression(Tokens tokens) { return parse_expression(tokens, Grammar::Single); }
Node values(Tokens tokens) { return parse_expression(tokens, Grammar::List); }

Node target(Tokens tokens, Use use = Use::Write) {
  Node node = values(tokens);
  return make_target(node, use) ? std::move(node) : unknown(tokens);
}

/// The tokens before and after the first `separator` outside brackets. The second is nothing if there is none.
std::pair<Tokens, std::optional<Tokens>> partition(Tokens tokens, std::string_view separator) {
  const std::size_t at = find_outer(tokens, separator);
  return {tokens.first(at), at < tokens.size() ? std::optional(tokens.subspan(at + 1)) : std::nullopt};
}

bool is_group(Tokens tokens) {
  return !tokens.empty() && tokens.front().is("(") && python::skip_group(tokens, 0) == tokens.size();
}

Tokens inside(Tokens group) { return group.subspan(1, group.size() - 2); }

/// The first `=`, `+=` or `:` of a statement. Those after `lambda` are the lambda's.
std::size_t find_assignment(Tokens tokens) {
  const std::size_t at = python::seek(
      tokens, 0, [](const Token& token) { return token.assigns() || token.is(":") || token.is("lambda"); });
  return at < tokens.size() && tokens[at].is("lambda") ? tokens.size() : at;
}

Node assignment(Tokens tokens) {
  std::size_t at = find_assignment(tokens);
  if (at == tokens.size()) return make_node(Kind::Evaluate, {}, "", values(tokens));
  if (at + 1 == tokens.size()) return unknown(tokens);
  if (tokens[at].is(":")) {
    const auto [annotation, value] = partition(tokens.subspan(at + 1), "=");
    return make_node(Kind::OtherStatement, {}, ":", value ? values(*value) : Node(), target(tokens.first(at)),
                     expression(annotation));
  }
  if (!tokens[at].is("=")) {
    Node left = target(tokens.first(at));
    if (left.is(Kind::Tuple) || left.is(Kind::List)) return unknown(tokens);
    return make_node(Kind::Update, {}, tokens[at].text, std::move(left), values(tokens.subspan(at + 1)));
  }
  Node node{Kind::Assign};
  for (; at < tokens.size() && tokens[at].is("="); at = find_assignment(tokens)) {
    node.add(target(tokens.first(at)));
    tokens = tokens.subspan(at + 1);
  }
  node.add(values(tokens));
  return node;
}

Node import(Tokens tokens) {
  Node node{Kind::Import};
  Tokens entries = tokens.subspan(1);
  if (tokens.front().is("from")) {
    const auto [module, names] = partition(entries, "import");
    if (!names || module.empty()) return unknown(tokens);
    for (const Token& token : module) node.text += token.text;
    const bool is_relative = node.text.starts_with('.');
    if (!is_relative && python::dotted_name(module).empty()) return unknown(tokens);
    entries = is_group(*names) ? inside(*names) : *names;
    if (names->size() == 1 && entries.front().is("*"))
      return make_node(Kind::Import, {}, node.text, Node{Kind::Alias, {}, "*"});
  }
  for (const Tokens entry : split_outer(entries, ",")) {
    const auto [imported, alias] = partition(entry, "as");
    const std::string dotted = python::dotted_name(imported);
    if (dotted.empty() || (!node.text.empty() && imported.size() > 1) || (alias && alias->size() != 1))
      return unknown(tokens);
    node.add(make_node(Kind::Alias, python::span_of(entry), dotted, target(alias.value_or(imported.first(1))))).tokens =
        entry;
  }
  return node.children.empty() ? unknown(tokens) : node;
}

Node listing(Kind kind, Tokens tokens, std::string_view separator) {
  Node node{kind, {}, tokens.front().text};
  for (const Tokens part : split_outer(tokens.subspan(1), separator)) node.add(expression(part));
  return node;
}

Node declaration(Tokens tokens) {
  Node node = listing(Kind::Global, tokens, ",");
  const bool has_only_names = std::ranges::all_of(node.children, [](const Node& each) { return each.is(Kind::Name); });
  return has_only_names && tokens.size() == 2 * node.children.size() ? node : unknown(tokens);
}

Node keyword_statement(Tokens tokens) {
  const std::string& word = tokens.front().text;
  const Tokens rest = tokens.subspan(1);
  if (rest.empty() && word == "pass") return {Kind::Sequence};
  if (rest.empty() && word == "break") return {Kind::Break};
  if (rest.empty() && word == "continue") return {Kind::Continue};
  if (word == "return")
    return make_node(Kind::Return, {}, "", rest.empty() ? Node{Kind::Singleton, {}, "None"} : values(rest));
  if (word == "raise") return listing(Kind::Raise, tokens, "from");
  if (word == "assert") return listing(Kind::OtherStatement, tokens, ",");
  if (word == "global" || word == "nonlocal") return declaration(tokens);
  if (word == "del") return make_node(Kind::OtherStatement, {}, word, target(rest, Use::Delete));
  return word == "import" || word == "from" ? import(tokens) : assignment(tokens);
}

Node simple_statement(Tokens tokens) {
  if (tokens.empty()) return unknown(tokens);
  Node node = tokens.front().kind == TokenKind::Keyword ? keyword_statement(tokens) : assignment(tokens);
  node.tokens = tokens;
  node.span = python::span_of(tokens);
  return node;
}

/// A clause of a compound statement, from a block of Python or from the IR.
struct Clause {
  Tokens header;  ///< Without the colon. A definition's starts with the lines of its decorators.
  Node body;

  [[nodiscard]] bool is(std::string_view keyword) const { return header.front().is(keyword); }
  [[nodiscard]] Tokens rest() const { return header.subspan(1); }
};

/// Each of its functions for a kind of statement takes that kind's clauses from the front.
class Compound {
 public:
  explicit Compound(std::vector<Clause> clauses) : clauses_(std::move(clauses)) {}

  Node read() {
    const Span span = python::span_of(clauses_.front().header);
    Node node = statement();
    node.span = span;
    if (next_ == clauses_.size()) return node;
    Node rest = make_node(Kind::Unknown, span, "", std::move(node));
    for (Clause& clause : std::span(clauses_).subspan(next_)) {
      rest.add(unknown(clause.header));
      rest.add(std::move(clause.body));
    }
    return rest;
  }

 private:
  [[nodiscard]] bool at(std::string_view keyword) const {
    return next_ < clauses_.size() && clauses_[next_].is(keyword);
  }
  Clause& take() { return clauses_[next_++]; }
  /// The body of a clause that is only this keyword.
  Node bare(std::string_view keyword) {
    return at(keyword) && clauses_[next_].rest().empty() ? std::move(take().body) : Node();
  }

  Node statement() {
    if (at("if")) return branches();
    if (at("for") || at("while")) return loop();
    if (at("try") && clauses_.size() > 1 && clauses_.front().rest().empty()) return attempt();
    if (at("with")) return with();
    Tokens& header = clauses_.front().header;
    if (at("async") && header.size() > 1 && !header[1].is("async")) {
      header = header.subspan(1);
      return make_node(Kind::OtherStatement, {}, "", statement());
    }
    if (header.front().is_name("match")) return match();
    return at("@") || at("def") || at("class") ? definition() : Node();
  }

  Node branches() {
    Node node{Kind::If};
    do {
      Clause& clause = take();
      node.add(parse_expression(clause.rest(), Grammar::Condition));
      node.add(std::move(clause.body));
    } while (at("elif"));
    if (Node otherwise = bare("else"); !otherwise.is(Kind::Empty)) node.add(std::move(otherwise));
    return node;
  }

  Node loop() {
    Clause& clause = take();
    if (clause.is("while")) {
      return make_node(Kind::While, {}, "", parse_expression(clause.rest(), Grammar::Condition), std::move(clause.body),
                       bare("else"));
    }
    const auto [variables, iterable] = partition(clause.rest(), "in");
    return make_node(Kind::For, {}, "", target(variables), values(iterable.value_or(Tokens())), std::move(clause.body),
                     bare("else"));
  }

  Node attempt() {
    Node node = make_node(Kind::Try, python::span_of(clauses_.front().header), "", std::move(take().body), Node());
    while (at("except")) {
      Clause& clause = take();
      // `except*` is read like the rest, but has a meaning of its own.
      const bool is_starred = !clause.rest().empty() && clause.rest().front().is("*");
      if (is_starred) node.text = "*";
      const auto [classes, name] = partition(clause.rest().subspan(is_starred ? 1 : 0), "as");
      const bool catches_all = clause.rest().empty() && !at("except");
      Node variable = name && name->size() != 1 ? unknown(*name) : Node();
      if (name && name->size() == 1) variable = target(*name);
      node.add(make_node(Kind::Handler, python::span_of(clause.header), "", catches_all ? Node() : expression(classes),
                         std::move(variable), std::move(clause.body)));
    }
    const bool has_handlers = node.children.size() > 2;
    if (has_handlers) node[1] = bare("else");
    Node cleanup = bare("finally");
    if (cleanup.is(Kind::Empty)) return node;
    return make_node(Kind::Finally, {}, "",
                     has_handlers ? make_node(Kind::Sequence, {}, "", std::move(node)) : std::move(node[0]),
                     std::move(cleanup));
  }

  Node with() {
    Clause& clause = take();
    const std::vector<Tokens> items = split_outer(is_group(clause.rest()) ? inside(clause.rest()) : clause.rest(), ",");
    if (items.empty() || items.size() > limits::blocks || clause.header.back().is(",")) {
      return make_node(Kind::Unknown, {}, "", unknown(clause.header), std::move(clause.body));
    }
    Node node = std::move(clause.body);
    for (auto item = items.rbegin(); item != items.rend(); ++item) {
      const auto [manager, variable] = partition(*item, "as");
      if (item != items.rbegin()) node = make_node(Kind::Sequence, {}, "", std::move(node));
      node = make_node(Kind::With, python::span_of(clause.header), "", expression(manager),
                       variable ? target(*variable) : Node(), std::move(node));
    }
    return node;
  }

  Node definition() {
    Clause& clause = take();
    Node heading{Kind::OtherExpression};
    Tokens header = clause.header;
    while (!header.empty() && header.front().is("@")) {
      const auto end = std::ranges::find(header, TokenKind::Newline, &Token::kind);
      heading.add(parse_expression({header.begin() + 1, end}, Grammar::Condition));
      header = {end == header.end() ? end : end + 1, header.end()};
    }
    if (!header.empty() && header.front().is("async")) header = header.subspan(1);
    const bool is_class = header.size() > 1 && header.front().is("class");
    const bool is_def = header.size() > 1 && header.front().is("def");
    const auto [signature, result] = partition(header.subspan(is_class || is_def ? 2 : 0), "->");
    if (!(is_def && is_group(signature)) && !(is_class && (signature.empty() || is_group(signature)))) {
      return make_node(Kind::Unknown, {}, "", unknown(clause.header), std::move(clause.body));
    }
    if (result) heading.add(expression(*result));
    // The name with the bases reads as a call.
    if (is_class && !signature.empty()) {
      Node call = expression(header.subspan(1));
      if (call.is(Kind::Call)) call[0] = {};
      heading.add(std::move(call));
    }
    Node parameters = is_class ? Node{Kind::Parameters} : parse_expression(inside(signature), Grammar::Parameters);
    return make_node(is_class ? Kind::Class : Kind::Def, {}, "", target(header.subspan(1, 1)), std::move(heading),
                     std::move(parameters), std::move(clause.body));
  }

  Node match() {
    Clause& clause = take();
    Node node = make_node(Kind::Match, {}, "", parse_expression(clause.rest(), Grammar::Bracketed));
    node.add(std::move(clause.body));
    return node;
  }

  std::vector<Clause> clauses_;
  std::size_t next_ = 0;
};

/// In a pattern, a name is a class or a constant if `(` or `.` follows, a keyword if `=` does, and else a target.
Node case_of(Clause clause) {
  const auto [pattern, guard] = partition(clause.rest(), "if");
  Node names = unknown(pattern);
  names.kind = Kind::OtherExpression;
  for (Node& name : names.children) {
    const Token* const next =
        name.tokens.empty() || &name.tokens.back() == &pattern.back() ? nullptr : &name.tokens.back() + 1;
    if (name.text == "_" || (next != nullptr && next->is("="))) {
      name = {};
    } else if (next == nullptr || !(next->is("(") || next->is("."))) {
      name.use = Use::Write;
    }
  }
  return make_node(Kind::Case, python::span_of(clause.header), "", std::move(names),
                   guard ? parse_expression(*guard, Grammar::Condition) : Node(), std::move(clause.body));
}

/// Reads a block of Python by its lines and their indentation.
class BlockParser {
 public:
  explicit BlockParser(Tokens code) : code_(code) {}

  Node parse() {
    Node block = suite(0, false);
    if (is_sound_ && position_ == code_.size()) return block;
    return make_node(Kind::Sequence, {}, "", unknown(code_));
  }

 private:
  [[nodiscard]] bool at_line(std::size_t indentation) const {
    if (position_ == code_.size() || !is_sound_) return false;
    return position_ == 0 ? indentation == 0 : code_[position_].text.size() == indentation;
  }

  /// The next line, which is left unread.
  [[nodiscard]] Tokens line() const {
    const Tokens rest = code_.subspan(position_ == 0 ? 0 : position_ + 1);
    return {rest.begin(), std::ranges::find(rest, TokenKind::Newline, &Token::kind)};
  }

  Tokens take_line() {
    const Tokens taken = line();
    is_sound_ = is_sound_ && !taken.empty();
    position_ = static_cast<std::size_t>(taken.data() + taken.size() - code_.data());
    return taken;
  }

  static void add_simple_statements(Node& sequence, Tokens tokens) {
    for (const Tokens each : split_outer(tokens, ";")) sequence.add(simple_statement(each));
  }

  Node suite(std::size_t indentation, bool holds_cases) {
    Node sequence{Kind::Sequence};
    is_sound_ = is_sound_ && ++depth_ <= limits::indents && !limits::stack_is_low();
    while (at_line(indentation)) {
      const Tokens next = line();
      const bool is_match = !next.empty() && next.front().is_name("match") && next.back().is(":");
      if (holds_cases) {
        sequence.add(case_of(clause(indentation)));
      } else if (!next.empty() && (python::starts_clause(next.front()) || next.front().is("@") || is_match)) {
        sequence.add(compound(indentation));
      } else {
        add_simple_statements(sequence, take_line());
      }
    }
    --depth_;
    return sequence;
  }

  Clause clause(std::size_t indentation) {
    const Token* const first = line().data();
    Tokens last = take_line();
    while (!last.empty() && last.front().is("@") && at_line(indentation)) last = take_line();
    const std::size_t colon = python::header_end(last);
    Clause result{{first, last.data() + colon}, {Kind::Sequence}};
    if (colon == 0 || colon == last.size()) {
      is_sound_ = false;
      return {code_, {}};
    }
    if (colon + 1 < last.size()) {
      add_simple_statements(result.body, last.subspan(colon + 1));
    } else if (position_ < code_.size() && code_[position_].text.size() > indentation) {
      result.body = suite(code_[position_].text.size(), first->is_name("match"));
    } else {
      is_sound_ = false;
    }
    return result;
  }

  Node compound(std::size_t indentation) {
    const Token* const first = line().data();
    std::vector<Clause> clauses;
    do {
      clauses.push_back(clause(indentation));
    } while (at_line(indentation) && !line().empty() && python::continues_statement(line().front()));
    if (!is_sound_) return {};
    Node node = Compound(std::move(clauses)).read();
    node.tokens = {first, code_.data() + position_};
    node.index = static_cast<std::uint32_t>(indentation);
    return node;
  }

  Tokens code_;
  std::size_t position_ = 0;  // At the start, at a Newline or at the end.
  std::size_t depth_ = 0;
  bool is_sound_ = true;
};

}  // namespace

Node parse_statements(Tokens code) { return BlockParser(code).parse(); }

Node parse_block(const ir::Block& block) {
  Node sequence{Kind::Sequence};
  sequence.children.reserve(block.size());
  for (const ir::Node& node : block) {
    if (const auto* statements = node.as<ir::Statements>()) {
      for (Node& each : parse_statements(statements->code).children) sequence.add(std::move(each)).source = &node;
    } else if (const auto* compound = node.as<ir::Compound>()) {
      limits::require_stack(node.span);
      std::vector<Clause> clauses;
      clauses.reserve(compound->clauses.size());
      for (const ir::Clause& clause : compound->clauses) {
        Node& body = clauses.emplace_back(Clause{clause.header, parse_block(clause.body)}).body;
        body.source = &node;
        body.index = static_cast<std::uint32_t>(clauses.size() - 1);
      }
      sequence.add(Compound(std::move(clauses)).read()).source = &node;
    } else {
      Node& output = sequence.add({.kind = Kind::Output, .span = node.span, .source = &node});
      ir::for_each_code(node,
                        [&](const python::Code& code) { output.add(parse_expression(code, Grammar::Bracketed)); });
    }
  }
  return sequence;
}

}  // namespace tympan::syntax
