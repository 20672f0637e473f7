#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "python/token.hpp"

// The coarse shape of code, for what comes before parsing: the syntax of directives, and Python 2's.
namespace tympan::python {

using Tokens = std::span<const Token>;

inline Code copy(Tokens tokens) { return {tokens.begin(), tokens.end()}; }

/// The index just past the token at `index`, or past the whole group if that token opens one.
std::size_t skip_group(Tokens tokens, std::size_t index);

/// The index of the first `spelling` outside brackets and a lambda's parameters, or the size if there is none.
std::size_t find_outer(Tokens tokens, std::string_view spelling);

/// The parts between the `separator`s that `find_outer` finds. A trailing separator adds no part.
std::vector<Tokens> split_outer(Tokens tokens, std::string_view separator);

/// The first token from `index` on, at its depth, that `stops`, or else the end of its group.
template <typename Predicate>
std::size_t seek(Tokens tokens, std::size_t index, Predicate stops) {
  while (index < tokens.size() && !tokens[index].closes() && !stops(tokens[index])) index = skip_group(tokens, index);
  return index;
}

/// Whether this is the keyword of a compound statement or of one of its clauses.
bool starts_clause(const Token& token);

/// Whether this starts a clause that cannot be a statement's first, such as `else`.
bool continues_statement(const Token& token);

/// Where the colon of the clause that `tokens` start with stands, or else the end of their first line.
std::size_t header_end(Tokens tokens);

/// Whether an operand can end with this token.
bool ends_operand(const Token& token);

/// Whether this is an f-string or a t-string that has not been split.
bool is_formatted(const Token& token);

/// Whether the token at `index` is a variable, rather than an attribute's name.
bool is_variable(Tokens tokens, std::size_t index);

/// "a.b.c", or "" if the tokens are not a dotted name.
std::string dotted_name(Tokens tokens);

/// Offers each simple statement and each clause header (less its colon) to `rewrite`,
/// and puts any result in its place.
void rewrite_statements(Code& code, const std::function<std::optional<Code>(Tokens)>& rewrite);

}  // namespace tympan::python
