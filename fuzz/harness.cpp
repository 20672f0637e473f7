#include "harness.hpp"

#include <array>
#include <cstdlib>
#include <iostream>
#include <string>
#include <string_view>
#include <vector>

#include "emit/doubtful_pieces.hpp"
#include "facts/facts.hpp"
#include "passes/check_contexts.hpp"
#include "passes/program.hpp"
#include "plan/describe.hpp"
#include "source/budget.hpp"
#include "source/recovery.hpp"
#include "source/text.hpp"

namespace tympan::fuzz {

std::string as_python_text(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) append_utf8(text, take_utf8(bytes) % 0x110000);
  return text;
}

Choices choices_for(std::size_t size) {
  constexpr std::array methods{xml::Method::Xml, xml::Method::Xhtml, xml::Method::Html};
  const xml::Method method = methods.at(size % 3);
  const xml::Target target{method, method == xml::Method::Html && size % 11 < 8, size % 13 < 7};
  return {.python2 = size % 2 == 1,
          .plans = size % 5 != 0,
          .recovers = size % 17 < 7,
          .variant = size % 7 < 3,
          .target = target};
}

void require(bool holds, std::string_view rule, std::string_view subject) {
  if (holds) return;
  std::cerr << "broken rule: " << rule << ": " << subject << '\n';
  std::abort();
}

void check_span(Span span, const Source& source, std::string_view owner) {
  require(span.begin <= span.end && span.end <= source.text().size(), "a span lies inside the source", owner);
}

namespace {

void check_text(std::string_view text) { require(as_python_text(text) == text, "Python is given UTF-8", text); }

void check_tree(const syntax::Node& root, const Source& source) {
  syntax::walk(root, [&](const syntax::Node& node) {
    check_span(node.span, source, "a node");
    check_text(node.text);
  });
}

void check_emitted(const emit::Emitted& emitted, const Source& source) {
  check_text(emitted.source);
  // CPython would stop reading there, and run the first part alone.
  require(emitted.source.find('\0') == std::string::npos, "generated code has no NUL", emitted.source);
  check_span(emitted.map.original({0, static_cast<std::uint32_t>(emitted.source.size())}), source, "generated code");
  for (const syntax::Node& site : emitted.sites) check_tree(site, source);
}

void check_function(const Routine& routine, const Source& source) {
  check_text(routine.function.name);
  check_text(plan::describe(routine.tree.body));
  check_emitted(emit::emit_for_tracing(routine.function, routine.tree, source), source);
  check_emitted(emit::emit_function(routine.function, routine.tree), source);
  syntax::walk(routine.tree.body, [&](const syntax::Node& node) {
    if (node.runner == syntax::Runner::Plan) return true;
    const std::array snippets{&node};
    check_emitted(emit::emit_snippets(routine.function, routine.tree, snippets, 1), source);
    return false;
  });
}

/// What a checker does with a template that may have errors. Such a one must not run.
void check_for_tools(const Routine& routine, const Source& source) {
  check_tree(routine.tree.body, source);
  for (const facts::Need& need : facts::facts_of(routine.function, routine.tree).needs)
    check_span(need.span, source, "a needed name");
  for (const emit::Emitted& piece : emit::emit_doubtful_pieces(routine.function, routine.tree))
    check_emitted(piece, source);
}

}  // namespace

int compile(const std::uint8_t* data, std::size_t size, const Parser& parse) {
  const Source source(as_python_text({reinterpret_cast<const char*>(data), size}));
  const Choices choices = choices_for(size);
  std::vector<SyntaxError> errors;
  try {
    const limits::Budget budget;
    const Recovery recovery(choices.recovers ? &errors : nullptr);
    const Program program(parse(source, choices), {.python2 = choices.python2,
                                                   .plans = choices.plans,
                                                   .encloses_loop_names = true,
                                                   .keeps_indent = size % 19 < 5});
    for (const Warning& warning : program.declarations.warnings) check_span(warning.span, source, warning.message);
    for (const auto& [name, value] : program.declarations.properties) {
      check_text(name);
      check_text(value);
    }
    const auto check = [&](const Routine& routine) {
      check_for_tools(routine, source);
      if (errors.empty()) check_function(routine, source);
    };
    for (const auto& routine : program.functions) check(*routine);
    for (const auto& routine : {program.setup, program.members}) {
      if (!routine->function.body.empty()) check(*routine);
    }
    for (const auto& routine : program.functions) {
      if (routine->function.place) continue;
      passes::check_contexts(*routine, escaping::Context::at_start("context"), passes::by_name(program.functions),
                             true);
    }
  } catch (const SyntaxError& error) {
    errors.push_back(error);
  }
  for (const SyntaxError& error : errors) check_span(error.span(), source, error.what());
  return 0;
}

}  // namespace tympan::fuzz
