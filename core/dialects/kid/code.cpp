#include "dialects/kid/code.hpp"

#include <algorithm>
#include <optional>

#include "python/quote.hpp"
#include "python/scanner.hpp"
#include "source/recovery.hpp"
#include "syntax/expression.hpp"
#include "syntax/function.hpp"

namespace tympan::kid {
namespace {

using python::Code;
using python::copy;
using python::quote;
using python::TokenKind;
using python::Tokens;

/// The position of the `}` that ends a substitution: the first outside strings and brackets, or failing that the first.
std::size_t closing_brace(Cursor cursor) {
  const std::size_t first = cursor.text().find('}', cursor.position());
  const std::string_view inside = cursor.text().substr(cursor.position(), first - cursor.position());
  if (first == std::string_view::npos || inside.find_first_of("{'\"") == std::string_view::npos) return first;
  try {
    python::Brackets brackets;
    for (cursor.skip_space(); !cursor.at_end(); cursor.skip_space()) {
      if (cursor.at("}") && !brackets.any_open()) return cursor.position();
      brackets.see(python::scan_token(cursor));
    }
  } catch (const SyntaxError&) {
    return first;
  }
  return first;
}

/// Passes `name.name...`, less any dots at its end.
void skip_shortcut(Cursor& cursor) {
  do {
    cursor.advance();
    cursor.take_while(is_name_part);
  } while (cursor.peek() == '.' && is_name_start(cursor.peek(1)));
}

/// The length of an attribute's name and the `=` after it, in tokens, or 0 if the entry does not start so.
std::size_t keyword_length(Tokens entry) {
  const std::size_t equals = python::find_outer(entry, "=");
  const bool is_name = std::ranges::all_of(entry.first(equals), [](const python::Token& token) {
    return token.kind == TokenKind::Name || (token.kind == TokenKind::Keyword && !token.is("lambda")) ||
           token.kind == TokenKind::Number || token.is(":") || token.is("-") || token.is(".");
  });
  return is_name && equals > 0 && equals < entry.size() ? equals + 1 : 0;
}

/// The parts between the commas outside quotes and brackets. They need not be Python.
std::vector<std::string_view> split_entries(std::string_view text) {
  std::vector<std::string_view> entries;
  std::size_t begin = 0;
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '"' || c == '\'') i = std::min(text.find(c, i + 1), text.size());
    depth += static_cast<int>(c == '(' || c == '[') - static_cast<int>(c == ')' || c == ']');
    if (c != ',' || depth > 0) continue;
    entries.push_back(text.substr(begin, i - begin));
    begin = i + 1;
  }
  entries.push_back(text.substr(begin));
  return entries;
}

/// `$name` and `${...}` mean the same as without the marks, since the whole is Python already.
Code scan_without_dollars(const xml::Attribute& directive) {
  Code code;
  python::Brackets brackets;
  std::vector<bool> is_substitution;
  Cursor cursor = directive.text.cursor();
  for (cursor.skip_space(); !cursor.at_end(); cursor.skip_space()) {
    const bool is_marked = (cursor.at("${") || is_letter(cursor.peek(1))) && cursor.accept("$");
    python::Token& token = code.emplace_back(python::scan_token(cursor));
    brackets.see(token);
    if (token.is("{")) is_substitution.push_back(is_marked);
    if (!token.is("{") && !token.is("}")) continue;
    const bool closes = token.closes();
    if (is_substitution.back()) token.text = closes ? ")" : "(";
    if (closes) is_substitution.pop_back();
  }
  brackets.require_closed();
  return code;
}

Jump furthest_jump_in(const syntax::Node& node) {
  using syntax::Kind;
  if (node.is(Kind::Yield))
    throw SyntaxError("'yield' outside function", node.span, "write a value with ${...} after the block");
  if (node.is_definition()) return Jump::None;
  Jump furthest = node.is(Kind::Break) || node.is(Kind::Continue) ? Jump::OutOfLoop : Jump::None;
  if (node.is(Kind::Return)) furthest = Jump::OutOfFunction;
  for (const syntax::Node& child : node.children) {
    const bool is_in_loop = (node.is(Kind::For) || node.is(Kind::While)) && &child != &node.children.back();
    if (const Jump jump = furthest_jump_in(child); jump != Jump::OutOfLoop || !is_in_loop)
      furthest = std::max(furthest, jump);
  }
  return furthest;
}

/// The file that an entry of `py:extends` may name, with quotes or without.
std::string file_name(const Cursor& entry) {
  const std::string_view text = trim(entry.rest());
  if (text.find_first_of("'\"") == std::string_view::npos) return std::string(text);
  try {
    return syntax::literal_text(python::scan_expression(entry)).value_or("");
  } catch (const SyntaxError&) {
    return "";  // Loading will say what is wrong.
  }
}

}  // namespace

void for_each_piece(Cursor cursor, const std::function<void(std::string_view)>& text,
                    const std::function<void(Code)>& value) {
  std::size_t begin = cursor.position();
  const auto flush = [&](std::size_t end) {
    if (end > begin) text(cursor.text().substr(begin, end - begin));
  };
  const std::size_t last_brace = cursor.text().rfind('}');
  while (cursor.skip_past("$")) {
    const std::size_t start = cursor.position();
    std::optional<Cursor> code;
    if (cursor.accept("$")) {
      flush(start);
    } else if (is_letter(cursor.peek())) {
      skip_shortcut(cursor);
      code = cursor.slice(start, cursor.position());
    } else if (last_brace != std::string_view::npos && last_brace > start && cursor.accept("{")) {
      const std::size_t end = closing_brace(cursor);
      code = cursor.slice(start + 1, end);
      cursor.seek(end + 1);
    } else {
      continue;
    }
    if (code) {
      flush(start - 1);
      Recovery::attempt([&] {
        if (Code tokens = python::scan_expression(*code); !tokens.empty()) value(std::move(tokens));
      });
    }
    begin = cursor.position();
  }
  flush(cursor.position());
}

Code expression(const xml::Attribute& directive) {
  Cursor cursor = directive.text.cursor();
  cursor.skip_space();
  if (cursor.at("$"))
    cursor.fail("'$' cannot stand here in Python code", "a directive is Python already: leave out $ or ${ }");
  Code code = python::scan_expression(cursor);
  const std::string& name = directive.name->local;
  if (!code.empty() && code.front().is(name)) {
    throw SyntaxError(concat({"'", name, "' is not repeated in the value"}), code.front().span);
  }
  if (!code.empty() && code.back().is(":")) throw SyntaxError("a directive ends without a colon", code.back().span);
  return code;
}

std::vector<Code> pieces_of(const xml::Decoded& text, Span span, std::string& fixed) {
  std::vector<Code> pieces;
  bool is_computed = false;
  for_each_piece(
      text.cursor(),
      [&](std::string_view part) {
        fixed += part;
        pieces.push_back(python::text(span, part));
      },
      [&](Code value) {
        is_computed = true;
        pieces.push_back(std::move(value));
      });
  if (!is_computed) pieces.clear();
  return pieces;
}

Code attribute_source(const xml::Attribute& directive) {
  Code code = scan_without_dollars(directive);
  const Span span = code.empty() ? directive.span : python::span_of(code);
  const std::vector<Tokens> entries = python::split_outer(code, ",");
  if (std::ranges::none_of(entries, keyword_length)) {
    const bool is_dict = python::find_outer(code, ":") < code.size();
    return quote(span, is_dict ? "{$0}" : "($0)", std::move(code));
  }
  // As in a call of dict(), a mapping may come before the keywords.
  Code mapping;
  for (const Tokens entry : entries) {
    const std::size_t length = keyword_length(entry);
    std::string name;
    for (const python::Token& token : entry.first(std::max<std::size_t>(length, 1) - 1)) name += token.text;
    const Tokens value = entry.subspan(length == 0 && !entry.empty() && entry[0].is("**") ? 1 : length);
    if (value.empty()) throw SyntaxError("expected a value", span);
    python::append(
        mapping, quote(span, length > 0 ? "$0: ($1)," : "**_tympan_dict($1),", python::text(span, name), copy(value)));
  }
  return quote(span, "{$0}", std::move(mapping));
}

Code bases(const xml::Attribute& directive, std::vector<ir::Reference>& references) {
  Code all;
  const Cursor whole = directive.text.cursor();
  std::size_t begin = 0;
  for (const std::string_view entry : split_entries(whole.text())) {
    Cursor text = whole.slice(begin, begin + entry.size());
    begin += entry.size() + 1;
    text.skip_space();
    const Span span = text.span(text.position(), text.position() + trim(entry).size());
    if (const std::string name = file_name(text); !name.empty()) {
      const auto variable = name == trim(entry) && !name.ends_with(".kid") ? ir::Reference::Variable::Always
                                                                           : ir::Reference::Variable::Never;
      references.push_back({.kind = ir::Reference::Kind::Base,
                            .span = span,
                            .name = name,
                            .variable = variable,
                            .class_name = "Template"});
    }
    if (!text.at_end()) python::append(all, quote(span, "_tympan_import.base($0),", python::text(span, trim(entry))));
  }
  return quote(directive.span, "($0)", std::move(all));
}

bool is_code(const xml::Node& node) {
  return node.kind == xml::Node::Kind::Instruction && is_one_of(node.name->local, {"python", "py"});
}

Code statements(const xml::Node& instruction) {
  // The first line has lost its indentation to the parser. If it starts a line of its own, give that back.
  const std::string& space = instruction.leading_space;
  xml::Decoded text{space + instruction.text.value, instruction.text.anchors};
  for (Anchor& anchor : text.anchors) anchor.offset += static_cast<std::uint32_t>(space.size());
  Code code = python::scan_block(text.cursor());
  // It may also be indented less than the rest, or more, which Kid accepts.
  const auto second = std::ranges::find(code, TokenKind::Newline, &python::Token::kind);
  if (second != code.end() && !second->text.empty() && !(second - 1)->is(":"))
    code = python::scan_block(instruction.text.cursor());
  return code;
}

Jump furthest_jump(const xml::Node& instruction) {
  // Most blocks have none of these words, and need not be parsed twice.
  const auto has = [&](std::string_view word) { return instruction.text.value.find(word) != std::string::npos; };
  if (!has("break") && !has("continue") && !has("return") && !has("yield")) return Jump::None;
  Code code = statements(instruction);
  return furthest_jump_in(syntax::parse_alone(code, true).body);
}

}  // namespace tympan::kid
