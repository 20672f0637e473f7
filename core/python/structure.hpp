#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "python/token.hpp"

// The coarse shape of code: brackets, lists and statements.
namespace tympan::python {

using Tokens = std::span<const Token>;

inline Code copy(Tokens tokens) { return {tokens.begin(), tokens.end()}; }

/// The index just past the token at `index`, or past the whole group if that token opens one.
std::size_t skip_group(Tokens tokens, std::size_t index);

/// The index of the first `spelling` outside brackets, or the size if there is none.
std::size_t find_outer(Tokens tokens, std::string_view spelling);

/// The parts between the `separator`s outside brackets. A trailing separator adds no part.
std::vector<Tokens> split_outer(Tokens tokens, std::string_view separator);

/// Whether an operand can end with this token.
bool ends_operand(const Token& token);

/// Whether the token at `index` is a variable, rather than an attribute's name.
bool is_variable(Tokens tokens, std::size_t index);

/// "a.b.c", or "" if the tokens are not a dotted name.
std::string dotted_name(Tokens tokens);

/// Offers each simple statement and each clause header (less its colon) to `rewrite`,
/// and puts any result in its place.
void rewrite_statements(Code& code, const std::function<std::optional<Code>(Tokens)>& rewrite);

}  // namespace tympan::python
