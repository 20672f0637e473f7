#include <algorithm>

#include "dialects/cheetah/parser.hpp"
#include "syntax/expression.hpp"

namespace tympan::cheetah {
namespace {

using python::Code;
using python::copy;
using python::quote;
using python::Tokens;

/// The tokens run together, less any quotes around them: `timer=5m` and `timer='5m'` are the same.
std::string bare_word(Tokens tokens) {
  std::string word;
  for (const python::Token& token : tokens) word += token.text;
  const bool is_quoted = tokens.size() == 1 && (word.front() == '"' || word.front() == '\'');
  return is_quoted ? word.substr(1, word.size() - 2) : word;
}

Code cache_option(Tokens option, Span directive, std::vector<Warning>& warnings) {
  if (option.size() < 3 || !option[1].is("="))
    throw SyntaxError("expected an option of the form 'name=value'", directive);
  const Span span = option[0].span;
  const std::string name = to_lower(option[0].text);
  const Tokens value = option.subspan(2);
  if (name == "timer") {
    const std::optional<std::string> seconds = interval_seconds(bare_word(value));
    if (!seconds) throw SyntaxError("expected an interval such as 30s, 5m, 2h, 1d or 1w", value[0].span);
    return quote(span, "seconds=" + *seconds + ",");
  }
  if (name == "id") return quote(span, "name=$0,", python::text(span, bare_word(value)));
  if (name == "test") return quote(span, "is_stale=$0,", copy(value));
  if (name == "varyby") return quote(span, "variant=$0,", copy(value));
  warnings.push_back({Warning::Kind::UnknownOption, "'" + option[0].text + "' is not an option of 'cache'", span,
                      "the options are timer, id, test and varyBy"});
  return {};
}

}  // namespace

/// Ends the opening tag, and opens a block whose one-line form leaves the newline outside.
void Parser::open_region(const Tag& tag, std::function<void(ir::Block)> finish) {
  const bool is_one_line = end_opening_tag(tag);
  builder_.fix_text();
  builder_.open({std::string(tag.name), tag.span, std::move(finish)});
  if (is_one_line) one_line_body(tag.name == "cache");
}

void Parser::echo_directive(const Tag& tag) {
  Code code = required_expression(tag);
  const Span span = python::span_of(code);
  add_in_place_of(tag, value(span, std::move(code)));
}

/// Ends a tag that writes something.
void Parser::add_in_place_of(const Tag& tag, ir::Node node) {
  const std::string_view before = cursor_.text().substr(0, tag.begin);
  const bool is_dropped = end_tag(tag);
  node.indentation =
      std::make_shared<const std::string>(is_dropped ? before.substr(before.find_last_not_of(" \t") + 1) : "");
  builder_.add(std::move(node));
}

void Parser::slurp_directive(const Tag& tag) {
  if (tag.starts_line) builder_.drop_indentation();
  builder_.fix_text();
  skip_line();
}

void Parser::raw_directive(const Tag& tag) {
  if (is_letter(cursor_.peek()) && cursor_.rest().find("end raw") == std::string_view::npos) {
    warn(Warning::Kind::TextAsCode, quoted("raw") + " is a directive, so the rest of the file is only written out",
         tag.span, "if this line is text, write '\\" + quoted("raw").substr(1));
  }
  const Cursor body = unparsed_body(tag, end_opening_tag(tag));
  builder_.add_text(body.rest(), body.span_of_rest());
}

void Parser::include_directive(const Tag& tag) {
  const bool is_raw = cursor_.accept_word("raw");
  cursor_.skip_blanks();
  Code code = required_expression(tag);
  const Span span = join(tag.span, code.back().span);
  const bool is_source = code.size() > 2 && code[0].is_name("source") && code[1].is("=");
  if (is_source) code.erase(code.begin(), code.begin() + 2);
  if (const std::optional<std::string> name = is_source ? std::nullopt : syntax::literal_text(code)) {
    module_.references.push_back({is_raw ? ir::Reference::Kind::RawInclude : ir::Reference::Kind::Include,
                                  python::span_of(code), *name, builder_.is_inside("try")});
  }
  const std::string finder = concat({is_raw ? "raw_" : "", is_source ? "source" : "file"});
  add_in_place_of(tag, ir::statement(span, "@invoke(_tympan_include." + finder + "(self, ($0)), trans=@output())",
                                     std::move(code)));
}

void Parser::filter_directive(const Tag& tag) {
  Code choice = reader().at_variable() ? required_expression(tag, Stop::Colon)
                                       : python::text(tag.span, identifier("a filter").text);
  const Span span = cursor_.span_since(tag.begin);
  open_region(tag, [this, span, choice = std::move(choice)](ir::Block body) {
    const Code outer = temporaries_.make(span);
    builder_.add(ir::statement(span, "$0 = @set_filter(_tympan_filter(self, ($1)))", outer, choice));
    builder_.add(std::move(body));
    builder_.add(ir::statement(span, "@set_filter($0)", outer));
  });
}

void Parser::transform_directive(const Tag& tag) {
  Code transformer = required_expression(tag, Stop::Colon);
  cursor_.accept(":");
  cursor_.skip_blanks();
  end_tag(tag);
  methods_.back().transforms = true;
  builder_.add(ir::statement(tag.span, "_tympan_transformer = $0", std::move(transformer)));
}

void Parser::error_catcher_directive(const Tag& tag) {
  const std::size_t begin = cursor_.position();
  const python::Token name = identifier("an error catcher");
  // In CT3 the tag ends with the name, so blanks after it are text and keep the line.
  if (!options_.follows_guide && cursor_.slice(begin, cursor_.position()).at(name.text)) {
    cursor_.seek(begin + name.text.size());
  }
  end_tag(tag);
  methods_.back().catches_errors = true;
  builder_.add(ir::statement(name.span, "_tympan_catch_with(self, $0)", python::text(name.span, name.text)));
}

void Parser::cache_directive(const Tag& tag) {
  const Code written = reader().expression(Stop::Colon);
  Code options;
  for (const Tokens option : python::split_outer(written, ",")) {
    python::append(options, cache_option(option, tag.span, module_.warnings));
  }
  open_region(tag, [this, span = tag.span, options = std::move(options)](ir::Block body) {
    builder_.add(cached(span, options, std::move(body)));
  });
}

ir::Block Parser::cached(Span span, Code options, ir::Block body) {
  const Code entry = temporaries_.make(span);
  const Code mark = temporaries_.make(span);
  body.insert(body.begin(), ir::statement(span, "$0 = @hold()", mark));
  body.push_back(ir::statement(span, "$0.store(@take($1))", entry, mark));
  ir::Block block;
  block.push_back(ir::statement(span, "$0 = _tympan_cache(self, (_tympan_class, $1), $2)", entry,
                                python::text(span, entry.front().text), std::move(options)));
  block.push_back(ir::compound(span, quote(span, "if $0.text is None", entry), std::move(body)));
  block.push_back({span, ir::Value{ir::Conversion::Verbatim, quote(span, "$0.text", entry)}});
  return block;
}

void Parser::call_directive(const Tag& tag) {
  Code function = reader().at_variable() ? reader().without_autocalling().variable() : reader().plain().variable();
  Code arguments = reader().expression(Stop::Colon);
  const Span span = join(tag.span, function.back().span);
  calls_.push_back({temporaries_.make(span), temporaries_.make(span)});
  open_region(tag, [this, span, function = std::move(function), arguments = std::move(arguments)](ir::Block body) {
    const Call call = std::move(calls_.back());
    calls_.pop_back();
    const bool has_keywords = !call.argument.empty();
    builder_.add(
        ir::statement(span, has_keywords ? "$1 = {}; $0 = @hold()" : "$0 = @hold()", call.mark, call.keywords));
    builder_.add(std::move(body));
    builder_.add(ir::statement(span, has_keywords ? "$1[$2] = @take($0)" : "$1 = @take($0)", call.mark, call.keywords,
                               python::text(span, call.argument)));
    const char* pattern = "$0($1, $2)";
    if (has_keywords) pattern = arguments.empty() ? "$0(**$1)" : "$0($2, **$1)";
    builder_.add(value(span, quote(span, pattern, function, call.keywords, arguments)));
  });
}

void Parser::arg_directive(const Tag& tag) {
  // Only a faulty `#call` is open and not listed.
  if (calls_.empty() && builder_.is_inside("call")) return;
  if (calls_.empty()) throw SyntaxError(quoted("arg") + " can only stand inside " + quoted("call"), tag.span);
  const python::Token name = identifier("an argument");
  // As in CT3, the indentation stays, as the end of the argument before.
  builder_.fix_text();
  if (!cursor_.accept(":")) end_tag(tag);
  Call& call = calls_.back();
  if (const std::string previous = std::exchange(call.argument, name.text); !previous.empty()) {
    builder_.add(ir::statement(tag.span, "$1[$2] = @take($0); $0 = @hold()", call.mark, call.keywords,
                               python::text(tag.span, previous)));
  }
}

void Parser::capture_directive(const Tag& tag) {
  Code target = reader().plain().expression(Stop::Colon);
  if (target.empty()) cursor_.fail("expected a variable to hold the text");
  open_region(tag, [this, span = tag.span, target = std::move(target)](ir::Block body) {
    const Code mark = temporaries_.make(span);
    builder_.add(ir::statement(span, "$0 = @hold()", mark));
    builder_.add(std::move(body));
    builder_.add(ir::statement(span, "$0 = @take($1)", target, mark));
  });
}

void Parser::indent_directive(const Tag& tag) {
  const Code words = reader().expression();
  const std::string command = bare_word(words);
  Code code;
  if (is_one_of(command, {"on", "off", "push", "pop"})) {
    code = quote(tag.span, "_tympan_indenter(self)." + command + "()");
  } else if (command == "++" || command == "--") {
    code = quote(tag.span, "_tympan_indenter(self).move($0 1)", Code{words[0]});
  } else if (words.size() > 1 && words[0].is("=")) {
    code = quote(tag.span, "_tympan_indenter(self).level $0", words);
  } else if (words.size() > 2 && words[0].is_name("chars") && words[1].is("=")) {
    code = quote(tag.span, "_tympan_indenter(self).$0", words);
  } else {
    throw SyntaxError("expected on, off, ++, --, =level, chars=text, push or pop", tag.span);
  }
  end_tag(tag);
  builder_.add(ir::statements(tag.span, std::move(code)));
}

/// In a template that uses `#indent`, replaces the blanks that start a line of text.
bool Parser::indent_line() {
  const std::size_t begin = cursor_.position();
  if (!uses_indent_ || macro_depth_ > 0 || begin == indented_line_ ||
      (begin > 0 && !is_newline(cursor_.text()[begin - 1]))) {
    return false;
  }
  Cursor ahead = cursor_;
  const std::string_view written = ahead.take_while(is_blank);
  constexpr std::size_t tab_width = 4;
  const std::size_t blanks =
      written.size() + ((tab_width - 1) * static_cast<std::size_t>(std::ranges::count(written, '\t')));
  if (ahead.peek() == '#') return false;
  cursor_ = ahead;
  indented_line_ = begin;
  const Span span = cursor_.span_since(begin);
  builder_.add(value(span, quote(span, "_tympan_indenter(self).indentation($0)", python::number(span, blanks))));
  return true;
}

}  // namespace tympan::cheetah
