#include "python/legacy.hpp"

#include <algorithm>

#include "python/quote.hpp"
#include "python/structure.hpp"
#include "python/tuples.hpp"
#include "source/error.hpp"
#include "source/text.hpp"

namespace tympan::python {
namespace {

void modernize_number(std::string& text) {
  if (to_lower(text.back()) == 'l') text.pop_back();
  if (text.size() > 1 && text[0] == '0' && std::ranges::all_of(text, is_digit)) text.insert(1, "o");
}

/// Whether Python 3 reads a backslash before `rest` as an escape.
bool is_escape(std::string_view rest, bool is_bytes) {
  const auto has_hex_digits = [&](std::size_t count) {
    return rest.size() > count && std::ranges::all_of(rest.substr(1, count), [](char c) {
             return is_digit(c) || (to_lower(c) >= 'a' && to_lower(c) <= 'f');
           });
  };
  switch (rest.front()) {
    case 'u':
      return !is_bytes && has_hex_digits(4);
    case 'U':
      return !is_bytes && has_hex_digits(8);
    case 'N':
      return !is_bytes && rest.starts_with("N{");
    default:
      return std::string_view("\n\r\\'\"abfnrtvx01234567").find(rest.front()) != std::string_view::npos;
  }
}

/// Spells out the backslashes that stand for themselves, which newer Pythons warn of, and converts `ur""`.
void modernize_string(std::string& text) {
  const std::size_t quote = text.find_first_of("'\"");
  const std::string prefix = to_lower(std::string_view(text).substr(0, quote));
  const bool is_raw_unicode = prefix == "ur";
  if (!is_raw_unicode && (text.find('\\') == std::string::npos || prefix.find_first_of("rft") != std::string::npos)) {
    return;
  }
  std::string result = is_raw_unicode ? "" : prefix;
  for (std::size_t i = quote; i < text.size(); ++i) {
    result += text[i];
    if (text[i] != '\\') continue;
    const std::string_view rest = std::string_view(text).substr(++i);
    const bool escapes = is_escape(rest, prefix == "b");
    if (!escapes || (is_raw_unicode && to_lower(rest.front()) != 'u')) {
      result += std::string_view("\\'\"\n\r").find(rest.front()) == std::string_view::npos ? "\\" : "\\\\";
    }
    result += rest.front();
  }
  text = std::move(result);
}

void replace_backticks(Code& code) {
  Code result;
  std::vector<std::pair<Span, std::ptrdiff_t>> open;
  std::ptrdiff_t depth = 0;
  for (Token& token : code) {
    if (!token.is("`")) {
      depth += static_cast<int>(token.opens()) - static_cast<int>(token.closes());
      if (!open.empty() && depth < open.back().second) break;
      result.push_back(std::move(token));
    } else if (!open.empty() && open.back().second == depth && ends_operand(result.back())) {
      append(result, quote(token.span, "))"));
      open.pop_back();
    } else {
      append(result, quote(token.span, "_tympan_repr(("));
      open.emplace_back(token.span, depth);
    }
  }
  if (!open.empty()) throw SyntaxError("this backtick is never closed", open.back().first);
  code = std::move(result);
}

std::optional<Code> modernize_print(Span span, Tokens arguments) {
  Code options;
  if (arguments.front().is(">>")) {
    const std::size_t comma = find_outer(arguments, ",");
    options = quote(span, "file=$0,", copy(arguments.subspan(1, comma - 1)));
    arguments = arguments.subspan(std::min(comma + 1, arguments.size()));
  }
  Code values = copy(arguments);
  if (!values.empty()) append(values, quote(span, values.back().is(",") ? "end=' '," : ","));
  return quote(span, "print($0 $1)", std::move(values), std::move(options));
}

std::optional<Code> modernize_statement(Tokens statement) {
  const Token& first = statement.front();
  const Tokens rest = statement.subspan(1);
  if (rest.empty()) return std::nullopt;
  if (first.is("except") || first.is("raise")) {
    const std::vector<Tokens> parts = split_outer(rest, ",");
    if (parts.size() < 2) return std::nullopt;
    if (first.is("raise")) return quote(first.span, "raise _tympan_exception($0)", copy(rest));
    if (parts.size() == 2) return quote(first.span, "except $0 as $1", copy(parts[0]), copy(parts[1]));
  }
  const Token& next = rest.front();
  const bool operand_follows = (ends_operand(next) && !next.closes()) || next.kind == TokenKind::Lookup;
  if (first.is_name("print") && (operand_follows || next.is(">>"))) return modernize_print(first.span, rest);
  if (first.is_name("exec") && operand_follows) {
    Code arguments = copy(rest);
    if (const std::size_t in = find_outer(rest, "in"); in < rest.size()) {
      arguments[in] = {TokenKind::Operator, ",", rest[in].span};
    }
    return quote(first.span, "exec($0)", std::move(arguments));
  }
  return std::nullopt;
}

}  // namespace

bool is_old_method(std::string_view name) {
  return is_one_of(name, {"has_key", "iteritems", "iterkeys", "itervalues", "keys", "values", "items", "viewitems",
                          "viewkeys", "viewvalues", "next", "sort", "decode"});
}

void modernize_tokens(Code& code) {
  bool has_backticks = false;
  for (Token& token : code) {
    if (token.kind == TokenKind::Number) modernize_number(token.text);
    if (token.kind == TokenKind::String) modernize_string(token.text);
    if (token.is("<>")) token.text = "!=";
    has_backticks = has_backticks || token.is("`");
  }
  if (has_backticks) replace_backticks(code);
  unpack_lambda_parameters(code);
  bracket_iterated_tuples(code);
}

void modernize_statements(Code& code) {
  rewrite_statements(code, modernize_statement);
  unpack_def_parameters(code);
}

}  // namespace tympan::python
