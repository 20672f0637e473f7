#pragma once

#include <string>
#include <string_view>

#include "escaping/context.hpp"

// The outer layer of a context: HTML around the text of another language.
namespace tympan::escaping {

constexpr bool is_html_space(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\f' || c == '\r'; }

/// Whether this is in a tag, past its name, but in no attribute's value.
constexpr bool is_between_values(HtmlState state) {
  return state >= HtmlState::BeforeName && state <= HtmlState::Slash;
}
constexpr bool is_in_value(HtmlState state) { return state >= HtmlState::BeforeValue && state <= HtmlState::Unquoted; }

void follow_html(Context& context, char c);

/// What must be written so that the inner language gets `text`, and the HTML around it stays as it is.
std::string escape_for_html(const Context& context, std::string_view text);

}  // namespace tympan::escaping
