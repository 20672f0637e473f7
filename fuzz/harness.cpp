#include "harness.hpp"

#include <array>
#include <cstdlib>
#include <iostream>
#include <string>
#include <string_view>

#include "program.hpp"
#include "source/budget.hpp"
#include "source/error.hpp"
#include "source/text.hpp"

namespace tympan::fuzz {
namespace {

/// Any bytes as the UTF-8 of some Python string, which may hold surrogates. Valid UTF-8 stays as it is.
std::string as_python_text(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) append_utf8(text, take_utf8(bytes) % 0x110000);
  return text;
}

Choices choices_for(std::size_t size) {
  constexpr std::array methods{xml::Method::Xml, xml::Method::Xhtml, xml::Method::Html};
  return {.python2 = size % 2 == 1, .plans = size % 5 != 0, .variant = size % 7 < 3, .method = methods.at(size % 3)};
}

void require(bool holds, std::string_view rule, std::string_view subject) {
  if (holds) return;
  std::cerr << "broken rule: " << rule << ": " << subject << '\n';
  std::abort();
}

void check_span(Span span, const Source& source, std::string_view owner) {
  require(span.begin <= span.end && span.end <= source.text().size(), "a span lies inside the source", owner);
}

void check_text(std::string_view text) { require(as_python_text(text) == text, "Python is given UTF-8", text); }

void check_emitted(const emit::Emitted& emitted, const Source& source);

void check_term(const plan::Term& term, const Source& source) {
  check_span(term.span, source, "a term");
  check_text(term.text);
  if (term.op == plan::Op::Snippet) check_emitted(emit::emit_snippets({&term.snippet, 1}, "f", {}, 1), source);
  for (const plan::Term& operand : term.operands) check_term(operand, source);
}

void check_emitted(const emit::Emitted& emitted, const Source& source) {
  check_text(emitted.source);
  // CPython would stop reading there, and run the first part alone.
  require(emitted.source.find('\0') == std::string::npos, "generated code has no NUL", emitted.source);
  check_span(emitted.map.original({0, static_cast<std::uint32_t>(emitted.source.size())}), source, "generated code");
  for (const plan::Term& site : emitted.sites) check_term(site, source);
}

void check_function(Routine& routine, const Source& source) {
  check_text(routine.function().name);
  if (const auto plan = routine.plan()) check_term(*plan, source);
  check_emitted(routine.emit(), source);
  if (const auto streaming = routine.emit_streaming()) check_emitted(*streaming, source);
}

}  // namespace

int compile(const std::uint8_t* data, std::size_t size, const Parser& parse) {
  const Source source(as_python_text({reinterpret_cast<const char*>(data), size}));
  const Choices choices = choices_for(size);
  try {
    const limits::Budget budget;
    const Program program(parse(source, choices),
                          {.python2 = choices.python2, .plans = choices.plans, .encloses_loop_names = true});
    for (const Warning& warning : program.warnings) check_span(warning.span, source, warning.message);
    for (const auto& [name, value] : program.properties) {
      check_text(name);
      check_text(value);
    }
    for (const auto& routine : program.functions) check_function(*routine, source);
    for (const auto& routine : {program.setup, program.members}) {
      if (!routine->function().body.empty()) check_emitted(routine->emit(), source);
    }
  } catch (const SyntaxError& error) {
    check_span(error.span(), source, error.what());
  }
  return 0;
}

}  // namespace tympan::fuzz
