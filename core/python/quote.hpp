#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "python/token.hpp"

// Builds code from patterns. Template text only ever enters as tokens, so it cannot break out of a literal.
namespace tympan::python {

Code fill_pattern(Span span, std::string_view pattern, std::vector<Code> parts);

/// The code `pattern`, placed at `span`. `$0` to `$9` stand for `parts`, and `@name` for an intrinsic.
template <typename... Parts>
Code quote(Span span, std::string_view pattern, Parts&&... parts) {
  std::vector<Code> all;
  all.reserve(sizeof...(parts));
  (all.push_back(std::forward<Parts>(parts)), ...);
  return fill_pattern(span, pattern, std::move(all));
}

inline Code one_token(TokenKind kind, std::string_view text, Span span) {
  Code code;
  code.emplace_back(kind, std::string(text), span);
  return code;
}
inline Code name(Span span, std::string_view name) { return one_token(TokenKind::Name, name, span); }
inline Code text(Span span, std::string_view value) { return one_token(TokenKind::Text, value, span); }
inline Code number(Span span, std::size_t value) { return one_token(TokenKind::Number, std::to_string(value), span); }

/// `path` looked up by `rule`: in `subject`, or from the start if that is empty.
Code lookup(Span span, std::string_view path, LookupRule rule, Code subject = {});

}  // namespace tympan::python
