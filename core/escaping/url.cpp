#include "escaping/html.hpp"
#include "escaping/rules.hpp"
#include "escaping/vocabulary.hpp"
#include "source/text.hpp"

namespace tympan::escaping {
namespace {

using vocabulary::has;

UrlPart after_scheme(const Syntax& syntax) {
  const std::string_view scheme = syntax.word.text();
  if (has(vocabulary::safe_schemes, scheme)) return UrlPart::Path;
  if (syntax.scheme_has_data) return UrlPart::Refused;
  const bool runs = has(vocabulary::script_schemes, scheme) || (scheme == "data" && syntax.runs_data_urls);
  return runs ? UrlPart::Program : UrlPart::Path;
}

void follow_url_list(Syntax& syntax, char c) {
  // A browser drops tabs and line ends inside a URL, so they part nothing while a scheme may be forming.
  const bool is_separator = c == ',' || c == ';' || (syntax.url == UrlPart::Scheme ? c == ' ' : is_html_space(c));
  if (is_separator && syntax.url != UrlPart::Program) {
    syntax = {.language = Language::UrlList, .url = UrlPart::Start};
  } else {
    follow_url(syntax, c);
  }
}

void follow_meta_content(Syntax& syntax, char c) {
  if (is_html_space(c)) return;
  syntax.word.add(to_lower(c));
  if (syntax.word.text() == "url=") syntax = {.language = Language::Url, .pending = c, .url = UrlPart::Start};
  if (!std::string_view("url=").starts_with(syntax.word.text()) || syntax.word.text().empty()) syntax.word = {};
}

Form form_in_url(const Syntax& syntax) { return syntax.url == UrlPart::Program ? Form::Nothing : Form::Text; }

}  // namespace

void follow_url(Syntax& syntax, char c) {
  if (syntax.url == UrlPart::Start && static_cast<unsigned char>(c) <= ' ') return;
  // After the `url=` of a refresh, a quote may open the URL.
  if (std::exchange(syntax.pending, '\0') == '=' && (c == '"' || c == '\'')) return;
  if (syntax.url == UrlPart::Start || syntax.url == UrlPart::Scheme) {
    const bool has_begun = syntax.url == UrlPart::Scheme;
    if (c == '\t' || is_newline(c)) return;
    if (is_letter(c) || (has_begun && (is_digit(c) || c == '+' || c == '-' || c == '.'))) {
      syntax.url = UrlPart::Scheme;
      syntax.word.add(to_lower(c));
      return;
    }
    syntax.url = has_begun && c == ':' ? after_scheme(syntax) : UrlPart::Path;
    syntax.word = {};
    syntax.scheme_has_data = false;
  }
  if (syntax.url == UrlPart::Path && (c == '?' || c == '#')) syntax.url = UrlPart::Query;
}

std::string escape_in_url(const Syntax& syntax, const Value& value) {
  // After the template's own `page-`, a colon would make a scheme of what is meant as a file's name.
  const bool continues_name =
      syntax.url == UrlPart::Scheme && !syntax.scheme_has_data && !has(vocabulary::safe_schemes, syntax.word.text());
  if (syntax.url != UrlPart::Query && !continues_name) return value.text;
  std::string encoded;
  for (const char c : value.text) {
    const bool is_unreserved = is_name_part(c) || c == '-' || c == '.' || c == '~';
    if (continues_name ? c != ':' : is_unreserved) {
      encoded += c;
    } else {
      append_code(encoded, "%%%02X", static_cast<unsigned char>(c));
    }
  }
  return encoded;
}

bool is_safe_url(const output::TextView& text) {
  if (text.width == 1) {
    const std::string_view url(static_cast<const char*>(text.data), text.length);
    if (url.starts_with("https:") || url.starts_with("http:")) return true;
  }
  for (std::size_t i = 0; i < text.length; ++i) {
    const char32_t c = text[i];
    if (c == ':') return false;
    if (c == '/' || c == '?' || c == '#') break;
  }
  return true;
}

const Rules url_rules{"a URL", follow_url, escape_in_url, form_in_url};
const Rules url_list_rules{"a URL", follow_url_list, escape_in_url, form_in_url};
const Rules meta_content_rules{"", follow_meta_content, escape_in_url, form_in_url};

}  // namespace tympan::escaping
