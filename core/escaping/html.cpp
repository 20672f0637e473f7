#include "escaping/html.hpp"

#include <algorithm>

#include "escaping/rules.hpp"
#include "escaping/vocabulary.hpp"
#include "names/entities.hpp"
#include "output/escape.hpp"
#include "source/text.hpp"

namespace tympan::escaping {
namespace {

using State = HtmlState;
using vocabulary::has;

/// The tokenizer of the HTML standard, less what makes no difference to where a value stands.
class Tokenizer {
 public:
  explicit Tokenizer(Context& context) : html_(context.html), syntax_(context.syntax) {}

  void follow(char c) {
    if (html_.state == State::Text) {
      if (c == '<') html_.state = State::TagOpen;
    } else if (html_.state == State::RawText) {
      raw_text(c);
    } else if (html_.state == State::TagOpen) {
      tag_open(c);
    } else if (is_in_value(html_.state)) {
      value(c);
    } else if (html_.state >= State::Bang) {
      comment(c);
    } else {
      tag(c);
    }
  }

 private:
  void enter(State state) {
    html_ = {.state = state, .foreign_depth = html_.foreign_depth};
    syntax_ = {};
  }

  void tag_open(char c) {
    if (is_letter(c)) {
      html_.state = State::TagName;
      tag(c);
    } else if (html_.is_end_tag || c == '?') {
      enter(c == '>' ? State::Text : State::Declaration);
    } else if (c == '/') {
      html_.is_end_tag = true;
    } else if (c != '<') {
      enter(c == '!' ? State::Bang : State::Text);
    }
  }

  void tag(char c) {
    const State state = html_.state;
    const bool has_name = state == State::Name || state == State::AfterName;
    if (c == '>') {
      end_tag(state == State::Slash);
    } else if (c == '/' || is_html_space(c)) {
      const State after_space = has_name ? State::AfterName : State::BeforeName;
      html_.state = c == '/' ? State::Slash : after_space;
    } else if (state == State::TagName) {
      html_.element.add(to_lower(c));
    } else if (c == '=' && has_name) {
      html_.state = State::BeforeValue;
      syntax_ = Syntax::of_attribute(html_.element, std::exchange(html_.name, {}));
    } else {
      if (state != State::Name) html_.name = {};
      html_.state = State::Name;
      html_.name.add(to_lower(c));
    }
  }

  void end_tag(bool closes_itself) {
    const Html tag = html_;
    const std::string_view name = tag.element.text();
    const bool is_foreign = tag.foreign_depth > 0;
    enter(State::Text);
    if (has(vocabulary::foreign_elements, name)) {
      if (tag.is_end_tag && is_foreign) --html_.foreign_depth;
      if (!tag.is_end_tag && !closes_itself && tag.foreign_depth < UINT8_MAX) ++html_.foreign_depth;
    }
    if (tag.is_end_tag || (is_foreign && closes_itself)) return;
    syntax_ = Syntax::of_content(tag.element, tag.type == Html::Type::Inert ? vocabulary::inert_script_types[0] : "");
    if (syntax_.language == Language::Text && (is_foreign || !has(vocabulary::text_elements, name))) return;
    html_.state = State::RawText;
    html_.element = tag.element;
  }

  void value(char c) {
    if (html_.state == State::BeforeValue || html_.state == State::AfterEmptyValue) {
      if (is_html_space(c)) return;
      if (c == '"' || c == '\'') {
        html_.state = c == '"' ? State::DoubleQuoted : State::SingleQuoted;
        return;
      }
      html_.state = State::Unquoted;
    }
    const char quote = html_.state == State::DoubleQuoted ? '"' : '\'';
    if (html_.state == State::Unquoted ? !is_html_space(c) && c != '>' : c != quote) {
      if (syntax_.language != Language::Text) decode(c);
      return;
    }
    if (syntax_.language == Language::ScriptType && html_.type == Html::Type::Unstated) {
      const bool is_inert = vocabulary::has_start_of(vocabulary::inert_script_types, syntax_.word.known_start());
      html_.type = is_inert ? Html::Type::Inert : Html::Type::Running;
    }
    syntax_ = {};
    html_.reference = {};
    html_.state = State::BeforeName;
    if (c == '>') end_tag(false);
  }

  /// Gives the inner language what a browser would, with references decoded.
  void decode(char c) {
    const std::size_t length = std::string_view(html_.reference.data()).size();
    if (length > 0) {
      const bool goes_on = is_letter(c) || is_digit(c) || (c == '#' && length == 1);
      if (goes_on && length + 1 < html_.reference.size()) {
        html_.reference.at(length) = c;
        return;
      }
      const std::string written = std::string(html_.reference.data()) + c;
      std::string_view rest = written;
      html_.reference = {};
      for (const char each : xml::take_reference(rest, true)) syntax_.follow(each);
      if (rest.empty()) return;
      for (const char each : rest.substr(0, rest.size() - 1)) syntax_.follow(each);
    }
    if (c == '&') {
      html_.reference[0] = c;
    } else {
      syntax_.follow(c);
    }
  }

  void raw_text(char c) {
    if (html_.may_be_tag && (is_html_space(c) || c == '/' || c == '>') && html_.name == html_.element) {
      if (html_.is_end_tag && html_.hiding != Html::Hiding::Yes) {
        enter(State::BeforeName);
        html_.is_end_tag = true;
        tag(c);
        return;
      }
      if (html_.hiding != Html::Hiding::No)
        html_.hiding = html_.is_end_tag ? Html::Hiding::Possible : Html::Hiding::Yes;
    }
    look_for_tag(c);
    if (html_.foreign_depth > 0) {
      decode(c);
    } else {
      syntax_.follow(c);
    }
  }

  void look_for_tag(char c) {
    constexpr std::string_view comment_start = "<!--";
    if (html_.hiding != Html::Hiding::No) {
      if (c == '>' && html_.dashes == 2) html_.hiding = Html::Hiding::No;
      count_dashes(c);
    }
    if (html_.may_be_tag && c != '<') {
      const bool is_first = html_.name.empty() && !html_.is_end_tag;
      if (is_first && c == '/') {
        html_.is_end_tag = true;
        return;
      }
      if (is_first && c == '!') html_.name.add('<');
      html_.name.add(to_lower(c));
      const std::string_view name = html_.name.text();
      if (name == comment_start && html_.element.text() == "script" && html_.hiding == Html::Hiding::No) {
        html_.hiding = Html::Hiding::Possible;
        html_.dashes = 2;
      }
      if (!name.empty() && (html_.element.text().starts_with(name) || comment_start.starts_with(name))) return;
    }
    html_.may_be_tag = c == '<';
    html_.is_end_tag = false;
    html_.name = {};
  }

  void count_dashes(char c) { html_.dashes = c == '-' ? static_cast<std::uint8_t>(std::min(html_.dashes + 1, 2)) : 0; }

  void comment(char c) {
    constexpr std::uint8_t dashes_and_bang = 3;
    if (c == '>' && (html_.state != State::Comment || html_.dashes >= 2)) {
      enter(State::Text);
    } else if (html_.state == State::Bang || html_.state == State::CommentStart) {
      const bool is_open = html_.state == State::CommentStart;
      count_dashes(c);
      if (c != '-') enter(is_open ? State::Comment : State::Declaration);
      if (html_.dashes == 2 && is_open) html_.state = State::Comment;
      if (html_.dashes == 2 && !is_open) enter(State::CommentStart);
    } else if (html_.state == State::Comment) {
      if (html_.dashes == dashes_and_bang) html_.dashes = 0;
      const bool is_bang = c == '!' && html_.dashes == 2;
      count_dashes(c);
      if (is_bang) html_.dashes = dashes_and_bang;
    }
  }

  Html& html_;
  Syntax& syntax_;
};

/// A page in `srcdoc` takes values only in its text, and only while it has no element with rules of its own.
void follow_document(Syntax& syntax, char c) {
  const Token quoted = c == '"' ? Token::DoubleQuoted : Token::SingleQuoted;
  const bool is_quote = c == '"' || c == '\'';
  if (syntax.token == Token::None && c == '<') {
    syntax = {.language = Language::Document, .token = Token::Bracketed, .pending = c};
  } else if (syntax.token == Token::Bracketed) {
    if (syntax.pending == '<' && is_letter(c)) {
      syntax.word.add(to_lower(c));
      return;
    }
    const bool has_rules = Syntax::of_content(syntax.word, "").language != Language::Text;
    const Token inside = is_quote ? quoted : Token::Bracketed;
    syntax = {.language = Language::Document, .token = c == '>' ? Token::None : inside};
    if (has_rules) syntax.token = Token::Unknown;
  } else if (is_quote && syntax.token == quoted) {
    syntax.token = Token::Bracketed;
  }
}

std::string escape_unless_markup(const Syntax& /*syntax*/, const Value& value) {
  return value.kind == Value::Kind::Markup ? value.text : escape_html(value.text);
}

}  // namespace

const Rules document_rules{"an inner page", follow_document, escape_unless_markup, [](const Syntax& syntax) {
                             return syntax.token == Token::None ? Form::Markup : Form::Nothing;
                           }};

const Rules script_type_rules{"", [](Syntax& syntax, char c) { syntax.word.add(to_lower(c)); },
                              [](const Syntax&, const Value& value) { return value.text; },
                              [](const Syntax&) { return Form::Text; }};

const Rules inert_script_rules{"a script that holds text", [](Syntax&, char) {},
                               [](const Syntax& syntax, const Value& value) {
                                 std::string text = escape_unless_markup(syntax, value);
                                 if (!value.hides_start || text.empty() || !is_ascii(text[0]) || text[0] == '&')
                                   return text;
                                 std::string first;
                                 append_code(first, "&#%u;", static_cast<char32_t>(text[0]));
                                 return text.replace(0, 1, first);
                               },
                               [](const Syntax&) { return Form::Markup; }};

void follow_html(Context& context, char c) { Tokenizer(context).follow(c); }

std::string escape_html(std::string_view text) {
  std::string escaped;
  for (const char c : text) output::html_escaping.append(escaped, c);
  return escaped;
}

std::string escape_for_html(const Context& context, std::string_view text) {
  const Html& html = context.html;
  if (html.state == State::None || text.empty()) return std::string(text);
  // A reference that the template has begun must not take the value for its name.
  const std::string_view reference(html.reference.data());
  std::string escaped = reference == "&" ? "amp;" : "";
  // The escapers of scripts and styles leave no `<` or `&`.
  const bool is_code = html.state == State::RawText && context.syntax.language != Language::Text;
  const bool is_unquoted =
      is_in_value(html.state) && html.state != State::DoubleQuoted && html.state != State::SingleQuoted;
  const bool is_comment = html.state == State::CommentStart || html.state == State::Comment;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if ((i == 0 && is_ascii(c) && ((html.may_be_tag && !is_code) || reference.size() > 1)) ||
        (is_unquoted && (is_html_space(c) || c == '=' || c == '`')) ||
        (is_comment && i + 1 == text.size() && (c == '-' || c == '!'))) {
      append_code(escaped, "&#%u;", static_cast<char32_t>(c));
    } else if (is_code) {
      return escaped.append(text.substr(i));
    } else {
      output::html_escaping.append(escaped, c);
    }
  }
  return escaped;
}

}  // namespace tympan::escaping
