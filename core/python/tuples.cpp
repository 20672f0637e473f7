#include "python/tuples.hpp"

#include <string>
#include <utility>

#include "python/quote.hpp"
#include "python/structure.hpp"
#include "source/error.hpp"
#include "source/limits.hpp"

namespace tympan::python {
namespace {

/// A parameter list whose bracketed parameters have plain names instead.
struct Flattened {
  Code parameters;
  Code targets;  ///< The bracketed parameters, each with a comma. Empty if there were none.
  Code values;   ///< The names that they have now, likewise.
};

Flattened flatten(Tokens parameters) {
  Flattened flat;
  for (std::size_t i = 0, next = 0; i < parameters.size(); i = next) {
    next = skip_group(parameters, i);
    Code part = copy(parameters.subspan(i, next - i));
    if (parameters[i].is("(") && (i == 0 || parameters[i - 1].is(","))) {
      const Span span = span_of(part);
      append(flat.targets, quote(span, "$0,", part));
      part = name(span, "_tympan_tuple" + std::to_string(i));
      append(flat.values, quote(span, "$0,", part));
    }
    append(flat.parameters, std::move(part));
  }
  return flat;
}

/// Where the colon of the lambda at `keyword` stands, and where its body ends.
std::pair<std::size_t, std::size_t> shape_of_lambda(Tokens tokens, std::size_t keyword) {
  // A lambda within this one has a colon of its own, and commas before it.
  std::size_t open = 0;
  std::size_t inner = 0;
  const auto is_last_colon = [&](const Token& token) {
    if (token.is("lambda")) {
      if (++inner == limits::brackets) throw SyntaxError("too many nested lambdas", token.span);
      ++open;
    }
    return token.is(":") && open-- == 0;
  };
  const std::size_t colon = seek(tokens, keyword + 1, is_last_colon);
  if (colon == tokens.size() || !tokens[colon].is(":")) return {colon, colon};
  open = 0;
  const std::size_t end = seek(tokens, colon + 1, [&](const Token& token) {
    return is_last_colon(token) || (open == 0 && token.is(",")) || token.is("for") || token.is(";") ||
           token.kind == TokenKind::Newline;
  });
  return {colon, end};
}

void splice(Code& code, std::size_t begin, std::size_t end, const Code& replacement) {
  const auto at = [&](std::size_t index) { return code.begin() + static_cast<std::ptrdiff_t>(index); };
  code.insert(code.erase(at(begin), at(end)), replacement.begin(), replacement.end());
}

/// Puts brackets around each bare tuple that a clause of the list comprehension at `opener` iterates over.
void bracket_in_list(Code& code, std::size_t opener) {
  const auto is_for = [](const Token& token) { return token.is("for"); };
  std::size_t clause = seek(code, opener + 1, is_for);
  while (clause < code.size() && is_for(code[clause])) {
    const std::size_t in = seek(code, clause, [](const Token& token) { return token.is("in"); });
    if (in == code.size() || !code[in].is("in")) return;
    const std::size_t end = seek(code, in, [](const Token& token) { return token.is("for") || token.is("if"); });
    const Tokens iterable = Tokens(code).subspan(in + 1, end - in - 1);
    if (find_outer(iterable, ",") < iterable.size()) {
      splice(code, in + 1, end, quote(span_of(iterable), "($0)", copy(iterable)));
    }
    clause = seek(code, in, is_for);
  }
}

}  // namespace

Code unpack_parameters(Code& parameters) {
  Flattened flat = flatten(parameters);
  if (flat.targets.empty()) return {};
  parameters = std::move(flat.parameters);
  return quote(span_of(flat.targets), "$0 = $1", flat.targets, flat.values);
}

void unpack_lambda_parameters(Code& code) {
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (!code[i].is("lambda")) continue;
    const auto [colon, end] = shape_of_lambda(code, i);
    const Flattened flat = flatten(Tokens(code).subspan(i + 1, colon - i - 1));
    if (flat.targets.empty() || end <= colon + 1) continue;
    splice(code, i + 1, end,
           quote(span_of(flat.targets), "$0: [$1 for $2 in [($3)]][0]", flat.parameters,
                 copy(Tokens(code).subspan(colon + 1, end - colon - 1)), flat.targets, flat.values));
  }
}

void unpack_def_parameters(Code& code) {
  for (std::size_t i = 0; i + 3 < code.size(); ++i) {
    if (!code[i].is("def") || !code[i + 2].is("(")) continue;
    const std::size_t closer = skip_group(code, i + 2) - 1;
    const std::size_t body = i + header_end(Tokens(code).subspan(i)) + 1;
    Code parameters = copy(Tokens(code).subspan(i + 3, closer - i - 3));
    Code unpacking = unpack_parameters(parameters);
    if (unpacking.empty() || body >= code.size()) continue;
    const bool has_own_line = code[body].kind == TokenKind::Newline;
    splice(code, body, body, quote(code[body - 1].span, has_own_line ? "$0 $1" : "$1;", Code{code[body]}, unpacking));
    splice(code, i + 3, closer, parameters);
  }
}

void bracket_iterated_tuples(Code& code) {
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i].is("[")) bracket_in_list(code, i);
  }
}

}  // namespace tympan::python
