#include "dialects/stl/paths.hpp"

#include <algorithm>

#include "python/quote.hpp"

namespace tympan::stl {

using python::Code;
using python::quote;

std::optional<Cursor> next_placeholder(Cursor& cursor) {
  const std::string_view text = cursor.text();
  for (cursor.seek(text.find("${", cursor.position())); cursor.accept("${");
       cursor.seek(text.find("${", cursor.position()))) {
    const std::size_t begin = cursor.position();
    cursor.take_while([](char c) { return c != '}' && c != '\n'; });
    if (cursor.position() > begin && cursor.accept("}")) return cursor.slice(begin, cursor.position() - 1);
  }
  return std::nullopt;
}

Cursor take_word(Cursor& text) {
  text.skip_space();
  const std::size_t begin = text.position();
  text.take_while([](char c) { return !is_space(c); });
  return text.slice(begin, text.position());
}

Loop* Paths::loop_named(std::string_view name) {
  const auto found = std::ranges::find(loops.rbegin(), loops.rend(), name, &Loop::name);
  return found == loops.rend() ? nullptr : &*found;
}

/// `repeat/x/index` and its kin, inside the loop over `x`.
std::optional<Code> Paths::loop_fact(Span span, std::string_view path) {
  const std::vector<std::string_view> steps = split(path, '/');
  Loop* const loop = steps.size() == 3 && steps[0] == "repeat" ? loop_named(steps[1]) : nullptr;
  if (loop == nullptr) return std::nullopt;
  std::string_view pattern;
  if (steps[2] == "index") pattern = "$0";
  if (steps[2] == "start") pattern = "($0 == 0)";
  if (steps[2] == "end") pattern = "($0 + 1 == _tympan_len($1))";
  if (steps[2] == "even") pattern = "('odd' if $0 % 2 else 'even')";
  if (pattern.empty()) return std::nullopt;
  loop->uses_index = true;
  return quote(span, pattern, python::name(span, loop->index[0].text), python::name(span, loop->items[0].text));
}

Code Paths::path(const Cursor& text) {
  const Span span = text.span(text.position(), text.text().size());
  const std::string_view path = text.rest();
  if (path == "none") return quote(span, "None");
  if (loop_named("repeat") == nullptr) {
    if (std::optional<Code> fact = loop_fact(span, path)) return *fact;
  }
  const Loop* const loop = loop_named(path.substr(0, path.find('/')));
  const python::LookupRule rule{.kind = python::LookupRule::Kind::Path, .names_subject = loop != nullptr};
  return python::lookup(span, path, rule, loop != nullptr ? python::name(span, loop->item[0].text) : Code{});
}

Code Paths::operand(Cursor& text) {
  Cursor word = take_word(text);
  const bool is_negated = word.rest() == "not" && !is_all_space(text.rest());
  if (is_negated) word = take_word(text);
  if (word.at_end()) text.fail("expected a path");
  Code value = path(word);
  const Span span = python::span_of(value);
  return is_negated ? quote(span, "not $0", std::move(value)) : value;
}

Code Paths::condition(Cursor text) {
  Code first = operand(text);
  const Cursor joiner = take_word(text);
  if (joiner.at_end()) return first;
  if (!is_one_of(joiner.rest(), {"and", "or"})) joiner.fail("expected 'and', 'or' or the end of the condition");
  Code second = operand(text);
  if (const Cursor extra = take_word(text); !extra.at_end()) extra.fail("a condition can have only two operands");
  // Both sides are always evaluated.
  const Span span = python::span_of(first);
  return quote(span, joiner.rest() == "and" ? "(not not $0) & (not not $1)" : "(not not $0) | (not not $1)",
               std::move(first), std::move(second));
}

}  // namespace tympan::stl
