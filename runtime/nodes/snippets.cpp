#include "nodes/snippets.hpp"

#include <algorithm>

#include "calling/function.hpp"
#include "nodes/link.hpp"

namespace tympan::runtime {
namespace {

/// Enough to spread the cost of starting CPython's compiler, and too few for its quadratic parts to show.
constexpr std::size_t snippets_per_batch = 32;

NameSet locals_in(std::span<const plan::Snippet> batch, const Function& owner) {
  NameSet locals;
  for (const plan::Snippet& snippet : batch) {
    for (std::string& name : passes::names_in(snippet.code)) {
      const std::optional<std::size_t> slot = owner.variables().slot_of(name);
      if (slot && owner.is_local(*slot)) locals.insert(std::move(name));
    }
  }
  return locals;
}

/// Where the instruction of a traceback entry stands in the template.
std::optional<Span> span_at(nb::handle entry, nb::handle code, const Source& source) {
  int line = 0;
  int column = 0;
  int end_line = 0;
  int end_column = 0;
  PyCode_Addr2Location(reinterpret_cast<PyCodeObject*>(code.ptr()), nb::cast<int>(entry.attr("tb_lasti")), &line,
                       &column, &end_line, &end_column);
  if (std::min({line, column, end_line, end_column}) < 0) return std::nullopt;
  const auto offset = [&](int at_line, int at_column) {
    return source.line_start(static_cast<std::uint32_t>(at_line)) + static_cast<std::uint32_t>(at_column);
  };
  return Span{offset(line, column), offset(end_line, end_column)};
}

class SnippetCall final : public Expression {
 public:
  SnippetCall(const plan::Term& term, Snippets& all)
      : Expression(term.span), all_(all), number_(all.add(term.snippet)) {}

  nb::object evaluate(Frame& frame) const override {
    frame.at = span();
    if (frame.snippets.empty()) frame.snippets.resize(all_.size());
    if (!frame.snippets[number_].is_valid()) frame.snippets[number_] = function_for(frame);
    PyObject* const value = PyObject_CallOneArg(frame.snippets[number_].ptr(), Box<Frame>::object(frame).ptr());
    if (value == nullptr) [[unlikely]] {
      fail(frame);
    }
    return nb::steal(value);
  }

 private:
  /// It shares cells with the frame, so a lambda or generator that outlives it sees later assignments.
  nb::object function_for(Frame& frame) const {
    const Snippets::Compiled& compiled = all_[number_];
    nb::object function = own(PyFunction_New(compiled.code.ptr(), frame.python_globals().ptr()));
    nb::list cells;
    for (const std::size_t slot : compiled.free_slots) cells.append(frame.cell(slot));
    if (!cells.empty()) check(PyFunction_SetClosure(function.ptr(), nb::tuple(cells).ptr()));
    return function;
  }

  /// Makes the failure the plan's own, as if the expression had stood in the template's function.
  [[noreturn]] void fail(Frame& frame) const {
    const nb::python_error error;
    const Snippets::Compiled& compiled = all_[number_];
    const nb::object entry = nb::steal(PyException_GetTraceback(error.value().ptr()));
    if (!entry.is_valid() || !compiled.code.is(entry.attr("tb_frame").attr("f_code"))) rethrow(error);
    frame.at = span_at(entry, compiled.code, frame.function.unit().source).value_or(span());
    const nb::object inner_entry = entry.attr("tb_next");
    check(PyException_SetTraceback(error.value().ptr(), inner_entry.ptr()));
    if (inner_entry.is_none() && error.type().is(PyExc_NameError)) {
      const nb::object name = error.value().attr("name");
      for (const std::size_t slot : compiled.free_slots) {
        if (frame.peek(slot) == nullptr && name.is(frame.function.names()[slot])) raise_unbound_local(name);
      }
    }
    rethrow(error);
  }

  const Snippets& all_;
  std::size_t number_;
};

}  // namespace

std::size_t Snippets::add(const plan::Snippet& snippet) {
  sources_.push_back(snippet);
  return sources_.size() - 1;
}

void Snippets::compile(const Function& owner, std::vector<Site>& sites) {
  const Linker linker{owner.unit(), owner.variables(), *this};
  for (std::size_t first = 0; first < size(); first += snippets_per_batch) {
    const auto batch = std::span(sources_).subspan(first, std::min(snippets_per_batch, size() - first));
    const emit::Emitted emitted =
        emit::emit_snippets(batch, owner.definition().name, locals_in(batch, owner), sites.size());
    for (nb::object& code : inner_code(inner_code(owner.unit().compile(emitted)).front())) {
      std::vector<std::size_t> free_slots;
      for (const nb::handle name : code.attr("co_freevars")) free_slots.push_back(linker.slot_of(to_utf8(name)));
      compiled_.push_back({std::move(code), std::move(free_slots)});
    }
    for (const plan::Term& site : emitted.sites) sites.push_back(link_site(site, linker));
  }
}

ExpressionPtr link_snippet(const plan::Term& term, const Linker& linker) {
  return std::make_unique<SnippetCall>(term, linker.snippets);
}

}  // namespace tympan::runtime
