#include "escaping/context.hpp"

#include <cstdio>
#include <stdexcept>

#include "escaping/html.hpp"
#include "escaping/rules.hpp"
#include "escaping/vocabulary.hpp"
#include "source/text.hpp"

namespace tympan::escaping {
namespace {

const Rules text_rules{"", [](Syntax&, char) {}, [](const Syntax&, const Value& value) { return value.text; },
                       [](const Syntax&) { return Form::Text; }};

Language language_of(std::string_view element, Word attribute) {
  using namespace vocabulary;
  const std::string_view name = attribute.text();
  if (has(url_attributes, name)) return Language::Url;
  if (has(url_list_attributes, name) || (has(animations, element) && has(animation_values, name))) {
    return Language::UrlList;
  }
  if (has(script_attributes, name) ||
      (has_start_of(script_attribute_starts, attribute.known_start()) && name != "on")) {
    return Language::Script;
  }
  if (name == "style") return Language::Css;
  if (name == "srcdoc") return Language::Document;
  if (name == "content" && element == "meta") return Language::MetaContent;
  return name == "type" && element == "script" ? Language::ScriptType : Language::Text;
}

std::string_view describe_token(Token token) {
  switch (token) {
    case Token::DoubleQuoted:
      return "a \"string\" in ";
    case Token::SingleQuoted:
      return "a 'string' in ";
    case Token::Backquoted:
      return "a `string` in ";
    case Token::Regex:
    case Token::RegexClass:
      return "a regular expression in ";
    case Token::LineComment:
    case Token::BlockComment:
      return "a comment in ";
    case Token::Bracketed:
      return "brackets in ";
    case Token::Unknown:
      return "a part that cannot be followed of ";
    default:
      return "";
  }
}

std::string describe_html(const Html& html) {
  switch (html.state) {
    case HtmlState::None:
      return "";
    case HtmlState::Text:
      return "text";
    case HtmlState::RawText:
      return concat({"<", html.element.text(), ">"});
    case HtmlState::DoubleQuoted:
      return "an attribute in double quotes";
    case HtmlState::SingleQuoted:
      return "an attribute in single quotes";
    default:
      return html.state >= HtmlState::Bang ? "a comment" : "a tag";
  }
}

}  // namespace

const Rules& rules_of(Language language) {
  static constexpr std::array all{&text_rules,     &url_rules,         &url_list_rules,     &meta_content_rules,
                                  &script_rules,   &script_type_rules, &inert_script_rules, &css_rules,
                                  &document_rules, &json_rules,        &csv_rules,          &shell_rules};
  return *all.at(static_cast<std::size_t>(language));
}

void append_code(std::string& out, const char* pattern, char32_t code) {
  std::array<char, 16> text{};
  std::snprintf(text.data(), text.size(), pattern, static_cast<unsigned>(code));
  out += text.data();
}

Syntax Syntax::of_attribute(Word element, Word attribute) {
  Syntax syntax{language_of(element.text(), attribute)};
  if (syntax.language == Language::Url || syntax.language == Language::UrlList) {
    syntax.url = UrlPart::Start;
    syntax.runs_data_urls = vocabulary::has(vocabulary::loading_elements, element.text());
  }
  return syntax;
}

Syntax Syntax::of_content(Word element, std::string_view type) {
  if (element.text() != "script") return {element.text() == "style" ? Language::Css : Language::Text};
  const bool is_inert = vocabulary::has_start_of(vocabulary::inert_script_types, to_lower(type));
  return {is_inert ? Language::InertScript : Language::Script};
}

void Syntax::follow(char c) { rules_of(language).follow(*this, c); }

Context Context::at_start(std::string_view mode) {
  if (mode == "context") return {.html = {.state = HtmlState::Text}};
  if (mode == "json") return {.syntax = {Language::Json}};
  if (mode == "csv") return {.syntax = {.language = Language::Csv, .pending = '\n'}};
  if (mode == "shell") return {.syntax = {Language::Shell}};
  throw std::invalid_argument(concat({"'", mode, "' is no mode of autoescape"}));
}

void Context::follow(char c) {
  if (html.state == HtmlState::None) {
    syntax.follow(c);
  } else {
    follow_html(*this, c);
  }
}

std::string Context::describe() const {
  std::string outer = describe_html(html);
  const std::string_view language = rules_of(syntax.language).name;
  // An attribute with no quotes ends wherever a space comes, so `<a #if x#href=/a#end if#>` is balanced.
  if (language.empty() || outer == "a tag") return outer;
  const bool is_named = outer.empty() || html.state == HtmlState::RawText;
  if (is_data() && syntax.token == Token::LineComment) return std::string(language);
  return concat({describe_token(syntax.token), language, is_named ? "" : " in ", is_named ? "" : outer});
}

}  // namespace tympan::escaping
