#include <algorithm>

#include "dialects/cheetah/parser.hpp"
#include "ir/message.hpp"
#include "python/structure.hpp"
#include "source/budget.hpp"
#include "source/limits.hpp"
#include "source/recovery.hpp"
#include "syntax/expression.hpp"

namespace tympan::cheetah {
namespace {

/// Source text for code that has no lookups, for the host to run.
std::string spelled(const python::Code& code) {
  std::string text;
  for (const python::Token& token : code) text += token.text + ' ';
  return text;
}

}  // namespace

void Parser::configure(const std::vector<Setting>& settings, bool from_defaults) {
  if (from_defaults) settings_ = {};
  settings_.apply(settings);
  // As in CT3, the slurp token interrupts text only if one of these starts with the same character.
  may_start_construct_.fill(false);
  for (const std::string* token : {&settings_.placeholder_start, &settings_.directive_start, &settings_.comment_start,
                                   &settings_.block_comment_start, &settings_.code_start}) {
    if (!token->empty()) may_start_construct_.at(static_cast<unsigned char>(token->front())) = true;
  }
  if (uses_indent_) may_start_construct_['\n'] = may_start_construct_['\r'] = true;
}

void Parser::compiler_directive(const Tag& tag) {
  const python::Token name = identifier("a setting");
  if (to_lower(name.text) == "reset") {
    skip_to_tag_end();
    end_tag(tag);
    configure({}, true);
    return;
  }
  if (!cursor_.at("=")) cursor_.fail("expected '=' and a value");
  const python::Code value = reader().plain().expression();
  const Span span = cursor_.span_since(tag.begin);
  end_tag(tag);
  configure(host_.run_settings(name.text + spelled(value), span));
}

void Parser::compiler_settings_directive(const Tag& tag) {
  const std::size_t begin = cursor_.position();
  skip_to_tag_end();
  const std::string keywords = to_lower(cursor_.since(begin));
  const auto has = [&](std::string_view keyword) { return keywords.find(keyword) != std::string::npos; };
  end_tag(tag);
  if (has("reset")) {
    configure({}, true);
    return;
  }
  const Cursor body = unparsed_body(tag, false);
  configure(has("python") ? host_.run_settings(body.rest(), tag.span) : read_settings(body));
}

/// `#encoding` has done its work before parsing starts, and `#shBang` only concerns a compiled module.
void Parser::ignored_line_directive(const Tag& tag) {
  module_.properties[std::string(tag.name)] = trim(cursor_.slice(cursor_.position(), cursor_.line_end()).rest());
  skip_line();
}

/// `#unicode latin-1` is an old form of `#encoding`. Without the name of an encoding, the line is a remark.
bool Parser::at_unicode_line() const {
  Cursor ahead = cursor_;
  if (!ahead.accept("#")) return false;
  ahead.skip_blanks();
  if (!ahead.accept_word("unicode") || !starts_line()) return false;
  ahead.take_while([](char c) { return is_blank(c) || c == ':'; });
  const std::string_view name = ahead.take_while([](char c) { return is_name_part(c) || c == '-'; });
  ahead.skip_blanks();
  return is_newline(ahead.peek()) &&
         (name == "ascii" || (std::ranges::any_of(name, is_digit) && is_letter(name.front())));
}

void Parser::breakpoint_directive(const Tag& /*tag*/) { at_breakpoint_ = true; }

void Parser::defmacro_directive(const Tag& tag) {
  const python::Token name = identifier("a macro");
  if (handler_of(name.text) != nullptr || macros_.contains(name.text)) {
    throw SyntaxError("'" + name.text + "' is already a directive", name.span);
  }
  const std::string signature = spelled(parameters());
  const bool is_one_line = end_opening_tag(tag);
  const Cursor body = unparsed_body(tag, is_one_line);
  if (is_one_line) cursor_.accept_newline();
  host_.define_macro(name.text, signature, body.rest(), join(tag.span, name.span));
  macros_.insert(name.text);
}

void Parser::macro_call(const Tag& tag) {
  const std::string arguments = spelled(reader().plain().expression(Stop::Colon));
  const bool is_one_line = end_opening_tag(tag);
  const Cursor body = unparsed_body(tag, is_one_line);
  if (is_one_line) cursor_.accept_newline();
  if (macro_depth_ == limits::macro_depth) Recovery::give_up({"macros are nested too deeply", tag.span});
  constexpr std::size_t price_of_a_call = 50;
  limits::Budget::spend(price_of_a_call, tag.span);
  const std::string expansion = host_.expand_macro(tag.name, arguments, body.rest(), tag.span);
  ++macro_depth_;
  content_of(Cursor(expansion, tag.span));
  --macro_depth_;
}

void Parser::i18n_directive(const Tag& tag) {
  const python::Code arguments = reader().expression(Stop::Colon);
  python::Code domain = python::quote(tag.span, "None");
  for (const python::Tokens argument : python::split_outer(arguments, ",")) {
    if (argument.size() < 2 || !argument[0].is_name("domain")) continue;
    if (argument.size() < 3 || !argument[1].is("=")) throw SyntaxError("expected '=' and a value", argument[0].span);
    domain = python::copy(argument.subspan(2));
  }
  const bool is_one_line = end_opening_tag(tag);
  Cursor body = unparsed_body(tag, is_one_line);
  // As in CT3, a newline that ends the template is not part of the body.
  if (is_one_line && cursor_.accept_newline() && !cursor_.at_end())
    body = cursor_.slice(body.position(), cursor_.position());
  if (!options_.translates || is_all_space(body.rest())) {
    content_of(body);
    return;
  }
  ir::Block original;
  builder_.open({std::string(tag.name), tag.span, [&](ir::Block read) { original = std::move(read); }});
  builder_.current().is_message = true;
  content_of(body);
  ir::Message message{.domain = std::move(domain), .parts = std::move(builder_.current().placeholders)};
  builder_.close();
  builder_.add(translated(body, std::move(message), std::move(original)));
}

/// The message is the body as written. A translation is text, in which the body's placeholders may stand again.
ir::Block Parser::translated(Cursor body, ir::Message message, ir::Block original) {
  const std::string_view leading = body.take_while(is_space);
  const std::string_view text = trim(body.rest());
  const std::string_view trailing = body.rest().substr(text.size());
  message.span = body.span(body.position(), body.position() + text.size());
  message.id = text;
  module_.messages.push_back({message.span, message.id, syntax::literal_text(message.domain)});
  const Span span = message.span;
  const python::Code pieces = temporaries_.make(span);
  ir::Block translation = ir::block_of({span, ir::Text{std::string(leading)}});
  ir::Block block = ir::block_of(ir::statement(span, "$0 = $1", pieces, ir::translation_of(message)));
  translation.push_back(ir::write_pieces(std::move(message), pieces, false, temporaries_));
  translation.push_back({span, ir::Text{std::string(trailing)}});
  block.push_back(ir::compound(span, python::quote(span, "if $0 is None", pieces), std::move(original)));
  ir::add_clause(block.back(), python::quote(span, "else"), std::move(translation));
  return block;
}

}  // namespace tympan::cheetah
