#include "dialects/cheetah/parser.hpp"
#include "syntax/edits.hpp"
#include "syntax/function.hpp"

namespace tympan::cheetah {
namespace {

using python::Code;
using python::copy;
using python::quote;
using python::Tokens;

/// Calls `visit` with each target in a list of them.
template <typename Visit>
void for_each_target(const syntax::Node& targets, const Visit& visit) {
  syntax::walk(targets, [&](const syntax::Node& node) {
    const bool is_list = node.is(syntax::Kind::Tuple) || node.is(syntax::Kind::List) || node.is(syntax::Kind::Star);
    if (!is_list) visit(node);
    return is_list;
  });
}

/// `$a` as the variable `a`, and `$a.b` as an attribute of `$a`. Other targets need no change.
Code deletable(Code targets) {
  syntax::Edits edits;
  for_each_target(syntax::parse_alone(targets).body, [&](const syntax::Node& path) {
    if (!path.is(syntax::Kind::Lookup) || !path.children.empty()) return;
    const std::size_t dot = path.text.rfind('.');
    const Code last = python::name(path.span, path.text.substr(dot + 1));
    edits.replace(path.tokens, dot == std::string::npos
                                   ? last
                                   : quote(path.span, "$0.$1",
                                           python::lookup(path.span, path.text.substr(0, dot), path.rule), last));
  });
  edits.apply(targets);
  return targets;
}

/// Turns the name that each target starts with into an entry among the variables that the whole render shares.
Code as_globals(Code targets) {
  syntax::Edits edits;
  for_each_target(syntax::parse_alone(targets).body, [&](const syntax::Node& target) {
    const syntax::Node* start = &target;
    while (start->is(syntax::Kind::Attribute) || start->is(syntax::Kind::Subscript) || start->is(syntax::Kind::Call))
      start = &(*start)[0];
    if (start->is(syntax::Kind::Name))
      edits.replace(start->tokens, quote(start->span, "@shared()[$0]", python::text(start->span, start->text)));
  });
  edits.apply(targets);
  return targets;
}

}  // namespace

/// Shows what follows the keyword that `code` starts with, up to the cursor. In a loop's header, that keyword is `in`,
/// which `check_header` has made sure of.
void Parser::see_operand(Tokens code) {
  const python::Token& keyword = code[code[0].is("for") ? python::find_outer(code, "in") : 0];
  see_expression(keyword.span.end, cursor_.span_since(cursor_.position()).end);
}

void Parser::flow_directive(const Tag& tag) {
  Code header;
  if (tag.name == "unless") {
    header = quote(tag.span, "if not ($0)", required_expression(tag, Stop::Colon));
  } else if (tag.name == "repeat") {
    header = quote(tag.span, "for $0 in _tympan_range($1)", temporaries_.make(tag.span),
                   required_expression(tag, Stop::Colon));
  } else {
    header = whole_directive(tag, Stop::Colon);
    if (tag.name == "if" && conditional_output(tag, header)) return;
    check_header(tag, header);
    see_operand(header);
  }
  const bool is_one_line = end_opening_tag(tag);
  builder_.open_statement(std::string(tag.name), tag.span, std::move(header));
  if (is_one_line) one_line_body(true);
}

/// Lowers `#if a then b else c`, if that is what the header is.
bool Parser::conditional_output(const Tag& tag, const Code& header) {
  const Tokens tokens = header;
  std::size_t then = 0;
  while (then < tokens.size() && !(python::is_variable(tokens, then) && tokens[then].text == "then")) {
    then = python::skip_group(tokens, then);
  }
  const std::size_t otherwise = then + python::find_outer(tokens.subspan(then), "else");
  if (otherwise == tokens.size()) {
    if (then == tokens.size() || !python::ends_operand(tokens[then - 1])) return false;
    throw SyntaxError("'then' needs a value, an 'else' and another value", tokens[then].span,
                      "to open a block, leave 'then' out");
  }
  see_expression(tokens[0].span.end, tokens[then].span.begin);
  see_expression(tokens[then].span.end, tokens[otherwise].span.begin);
  see_operand(tokens.subspan(otherwise));
  end_tag(tag);
  const auto branch = [&](Tokens code) {
    if (code.empty()) throw SyntaxError("'then' and 'else' each need a value", tokens[then].span);
    return ir::block_of(value(python::span_of(code), copy(code)));
  };
  ir::Node node =
      ir::compound(tag.span, copy(tokens.first(then)), branch(tokens.subspan(then + 1, otherwise - then - 1)));
  ir::add_clause(node, {tokens[otherwise]}, branch(tokens.subspan(otherwise + 1)));
  builder_.add(std::move(node));
  return true;
}

void Parser::clause_directive(const Tag& tag) {
  Code header = whole_directive(tag, Stop::Colon);
  if (header.size() > 1 && header[0].is("else") && header[1].is("if")) {
    header.erase(header.begin());
    header[0].text = "elif";
  }
  check_header(tag, header);
  see_operand(header);
  const bool is_one_line = end_opening_tag(tag);
  if (is_one_line && tag.starts_line) builder_.drop_indentation();
  continue_statement(std::move(header), tag.span, is_one_line);
}

void Parser::continue_statement(Code header, Span span, bool is_one_line) {
  if (is_one_line && builder_.ends_with_statement()) {
    check_clause(header.front().text, span);
    builder_.open_clause(header.front().text, span, header);
    one_line_body(true);
    return;
  }
  if (builder_.depth() == outer_depth_ || !builder_.current().takes_clauses) {
    const std::string& keyword = header.front().text;
    throw SyntaxError(quoted(keyword) + " has no directive to continue", span,
                      missing_opener(keyword.starts_with("el") ? "if" : "try", span));
  }
  std::string name = builder_.current().name;
  const Span opener = builder_.current().span;
  const bool is_doubtful = builder_.current().is_doubtful;
  builder_.close();
  check_clause(header.front().text, span);
  builder_.open_clause(std::move(name), opener, std::move(header));
  builder_.current().is_doubtful = is_doubtful;
}

void Parser::statement_directive(const Tag& tag) {
  Code code = whole_directive(tag);
  see_operand(code);
  end_tag(tag);
  if (code.size() == 1 && code[0].is("yield")) python::append(code, quote(tag.span, "@drain()"));
  builder_.add(ir::statements(tag.span, std::move(code)));
}

void Parser::silent_directive(const Tag& tag) {
  Code code = reader().expression();
  end_tag(tag);
  builder_.add(ir::statements(tag.span, std::move(code)));
}

void Parser::del_directive(const Tag& tag) {
  Code targets = deletable(required_expression(tag));
  end_tag(tag);
  builder_.add(ir::statement(tag.span, "del $0", std::move(targets)));
}

void Parser::stop_directive(const Tag& tag) {
  if (is_letter(cursor_.peek()) && builder_.depth() == 0) {
    warn(Warning::Kind::TextAsCode, quoted("stop") + " is a directive, so the output ends here", tag.span,
         "if this line is text, write '\\" + quoted("stop").substr(1));
  }
  skip_to_tag_end();
  end_tag(tag);
  builder_.add(methods_.back().exit(tag.span));
}

void Parser::set_directive(const Tag& tag) {
  std::string_view scope;
  Cursor ahead = cursor_;
  if (const std::string_view word = ahead.take_while(is_name_part); is_one_of(word, {"local", "global", "module"})) {
    ahead.skip_blanks();
    if (is_name_start(ahead.peek()) || ahead.at(settings_.placeholder_start) || (word == "global" && ahead.at("["))) {
      scope = word;
      cursor_ = ahead;
    }
  }
  Code code = reader().plain().expression(Stop::Assignment);
  if (code.empty()) cursor_.fail("expected a variable to set");
  if (code.size() == 1 && code[0].kind == python::TokenKind::Keyword) {
    throw SyntaxError("'" + code[0].text + "' is a keyword of Python, so it cannot be a variable", code[0].span);
  }
  if (cursor_.at_end() || is_newline(cursor_.peek()) || cursor_.at(settings_.directive_end)) {
    throw SyntaxError("expected '=' and a value", python::span_of(code));
  }
  if (scope == "global") code = as_globals(code);
  code.push_back(python::scan_token(cursor_));
  Code value = scope == "module" ? reader().plain().expression() : reader().expression();
  if (value.empty()) throw SyntaxError("expected a value after '" + code.back().text + "'", code.back().span);
  python::append(code, std::move(value));
  end_tag(tag);
  if (scope == "module") {
    module_.setup.body.push_back(ir::statements(tag.span, std::move(code)));
  } else {
    builder_.add(ir::statements(tag.span, std::move(code)));
  }
}

}  // namespace tympan::cheetah
