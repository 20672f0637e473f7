#include "binding/binding.hpp"
#include "binding/facts.hpp"
#include "binding/prefixes.hpp"
#include "calling/function.hpp"
#include "calling/tracing.hpp"
#include "dialects/cheetah/cheetah.hpp"
#include "dialects/curtain/curtain.hpp"
#include "dialects/kid/kid.hpp"
#include "dialects/ptl/ptl.hpp"
#include "dialects/stl/stl.hpp"
#include "emit/doubtful_pieces.hpp"
#include "nodes/link.hpp"
#include "passes/check_contexts.hpp"
#include "plan/describe.hpp"
#include "source/budget.hpp"
#include "source/limits.hpp"
#include "source/recovery.hpp"
#include "source/stack.hpp"
#include "xml/prolog.hpp"

namespace tympan::runtime {
namespace {

/// A compiled template, before any of its code has run.
class LoadedProgram {
 public:
  LoadedProgram(std::shared_ptr<const Unit> unit, Program program, std::vector<SyntaxError> errors)
      : unit_(std::move(unit)), program_(std::move(program)), errors_(std::move(errors)) {}

  /// The functions by name, which will run with `globals`.
  [[nodiscard]] nb::dict functions(const nb::dict& globals) const {
    nb::dict functions;
    for (const auto& routine : program_.functions) {
      const auto function = Ref<Function>::make(unit_, routine, globals, Linker{link_plan, link_site});
      function->link();
      functions[function->name()] = nb::handle(function);
    }
    return functions;
  }

  [[nodiscard]] nb::object setup() const { return top_level_code(*program_.setup); }
  [[nodiscard]] nb::object members() const { return top_level_code(*program_.members); }

  [[nodiscard]] nb::dict properties() const {
    nb::dict properties;
    for (const auto& [name, value] : program_.declarations.properties) properties[to_str(name)] = to_str(value);
    return properties;
  }

  /// Each with its name.
  [[nodiscard]] nb::list warnings() const {
    static constexpr std::array names{"duplicate-fill", "literal-path",   "mistyped-directive",
                                      "text-as-code",   "unknown-option", "wrong-namespace"};
    nb::list warnings;
    for (const Warning& each : program_.declarations.warnings) {
      warnings.append(nb::make_tuple(unit_->exception_for({each.message, each.span, each.hint}),
                                     names.at(static_cast<std::size_t>(each.kind))));
    }
    return warnings;
  }

  /// What the parser went on after, and what CPython says of each piece of code alone.
  [[nodiscard]] nb::list errors() const {
    nb::list errors;
    for (const SyntaxError& error : errors_) errors.append(unit_->exception_for(error));
    static const nb::handle syntax_error = support("TemplateSyntaxError");
    for (const Routine* routine : routines()) {
      const auto pieces =
          unit_->reporting([&] { return emit::emit_doubtful_pieces(routine->function, routine->tree); });
      for (const emit::Emitted& piece : pieces) {
        const nb::object error = attempt([&] { static_cast<void>(unit_->compile(piece)); });
        if (!error.is_valid()) continue;
        if (!nb::isinstance(error, syntax_error)) throw_exception(error);
        errors.append(error);
      }
    }
    return errors;
  }

  /// The code of each function as a trace function would see it run.
  [[nodiscard]] nb::list traced_code() const {
    nb::list code;
    for (const auto& each : program_.functions) {
      code.append(unit_->reporting(
          [&] { return unit_->compile(emit::emit_for_tracing(each->function, each->tree, unit_->source)); }));
    }
    return code;
  }

  /// Raises for the faults of escaping by context, given that this template is the whole page and no part of one.
  void check_as_page() const {
    const auto& references = program_.declarations.references;
    if (!unit_->start || std::ranges::count(references, ir::Reference::Kind::Base, &ir::Reference::kind) > 0) return;
    const auto& properties = program_.declarations.properties;
    const auto main = properties.find("main");
    for (const auto& routine : program_.functions) {
      const ir::Function& function = routine->function;
      if (main != properties.end() ? function.name != main->second : function.role != ir::Role::Body) continue;
      unit_->reporting([&] { passes::check_contexts(*routine, *unit_->start, unit_->routines, true); });
    }
  }

  /// What this template would write for a value, or the text itself if it has written that. None unless it is data.
  [[nodiscard]] nb::object as_data(nb::handle value, bool is_written) const {
    if (!unit_->start || !unit_->start->is_data()) return nb::none();
    const Landing& start = Landing::of(*unit_->start);
    Output output;
    output.landing = &start;
    if (!is_written) write_followed_value(output, value, true);
    return captured_at(start, is_written ? nb::borrow(value) : output.text());
  }

  [[nodiscard]] nb::tuple facts() const { return facts_as_tuples(program_, unit_->source); }

  /// `(name, source, sites)` of the load-time code and each function, for people to read. A plan has no source, and is
  /// its own only site.
  [[nodiscard]] nb::list listings() const {
    nb::list listings;
    const auto add = [&](const Routine& routine, bool is_plan) {
      const emit::Emitted emitted = is_plan ? emit::Emitted() : emitted_from(routine);
      nb::list sites;
      if (is_plan) sites.append(to_str(plan::describe(routine.tree.body)));
      for (const syntax::Node& site : emitted.sites) sites.append(to_str(plan::describe(site)));
      listings.append(nb::make_tuple(to_str(routine.function.name), to_str(emitted.source), sites));
    };
    for (const auto& routine : {program_.setup, program_.members}) {
      if (!routine->function.body.empty()) add(*routine, false);
    }
    for (const auto& routine : program_.functions) add(*routine, routine->prefers_plan);
    return listings;
  }

 private:
  [[nodiscard]] std::vector<const Routine*> routines() const {
    std::vector<const Routine*> all{program_.setup.get(), program_.members.get()};
    for (const auto& routine : program_.functions) all.push_back(routine.get());
    return all;
  }

  [[nodiscard]] emit::Emitted emitted_from(const Routine& routine) const {
    return unit_->reporting([&] { return emit::emit_function(routine.function, routine.tree); });
  }

  [[nodiscard]] nb::object top_level_code(const Routine& routine) const {
    return routine.function.body.empty() ? nb::none() : unit_->compile(emitted_from(routine));
  }

  std::shared_ptr<const Unit> unit_;
  Program program_;
  std::vector<SyntaxError> errors_;
};

Source source_of(nb::handle text, nb::handle filename) {
  // Far too long a text is not even copied.
  if (nb::len(text) <= limits::source_bytes) {
    if (std::string utf8 = to_utf8(text); utf8.size() <= limits::source_bytes) return Source(std::move(utf8));
  }
  Unit{Source(""), nb::borrow(filename)}.raise({"the template is larger than 64 MB", {}});
}

/// The context in which a text template starts under this `autoescape`. Nothing if its output is not followed.
std::optional<escaping::Context> start_of(nb::handle options) {
  const nb::object mode = options.attr("autoescape");
  if (!PyUnicode_Check(mode.ptr())) return std::nullopt;
  return escaping::Context::at_start(to_utf8(mode));
}

/// What every dialect is told. `options` is the package's `Options`.
struct Request {
  Request(nb::handle text, nb::handle filename, nb::handle given)
      : options{is_true(given.attr("python2")), is_true(given.attr("plans")), crashes_on_hidden_cells(),
                is_true(given.attr("keep_indent"))},
        recovers(is_true(given.attr("recovers"))),
        unit(std::make_shared<Unit>(Unit{source_of(text, filename), nb::borrow(filename), options.python2})) {}

  /// `parse` may run on another thread if this one has less than `stack` left, and then must not call Python.
  template <typename Parse>
  [[nodiscard]] LoadedProgram compile(const Parse& parse, std::size_t stack = stack_for_compiling) const {
    std::optional<Program> program;
    std::vector<SyntaxError> errors;
    unit->reporting([&] {
      run_with_stack(stack, [&] {
        const limits::Budget budget;
        const Recovery recovery(recovers ? &errors : nullptr);
        try {
          program.emplace(parse(unit->source), options);
        } catch (const SyntaxError& error) {
          if (!recovers) throw;
          errors.push_back(error);
          program.emplace(ir::Module{}, options);
        }
      });
    });
    if (unit->start) unit->routines = passes::by_name(program.value().functions);
    return {unit, std::move(program).value(), std::move(errors)};
  }

  Options options;
  bool recovers;
  std::shared_ptr<Unit> unit;
};

std::vector<cheetah::Setting> settings_from(const nb::dict& values) {
  std::vector<cheetah::Setting> settings;
  for (const auto [name, value] : values) {
    if (PyUnicode_Check(value.ptr()) || PyLong_Check(value.ptr()) || value.is_none()) {
      settings.push_back({to_utf8(name), PyUnicode_Check(value.ptr()) ? to_utf8(value) : "", is_true(value)});
    }
  }
  return settings;
}

std::vector<std::string> macro_names(nb::handle host) {
  std::vector<std::string> names;
  for (const nb::handle name : host.attr("macros")) names.push_back(to_utf8(name));
  return names;
}

/// Forwards to the package's `CompileHost`.
class PythonHost final : public cheetah::Host {
 public:
  explicit PythonHost(nb::handle host) : host_(host) {}

  std::vector<cheetah::Setting> run_settings(std::string_view statements, Span span) override {
    return settings_from(nb::cast<nb::dict>(call("run_settings", span, statements)));
  }
  void define_macro(std::string_view name, std::string_view parameters, std::string_view body, Span span) override {
    call("define_macro", span, name, parameters, body);
  }
  std::string expand_macro(std::string_view name, std::string_view arguments, std::string_view body,
                           Span span) override {
    return to_utf8(call("expand_macro", span, name, arguments, body));
  }

 private:
  template <typename... Texts>
  nb::object call(const char* method, Span span, Texts... texts) {
    // The application may switch to a greenlet that compiles something else.
    const limits::Budget set_aside(limits::Budget::unlimited);
    const Recovery no_recovery(nullptr);
    nb::object result;
    const nb::object error = attempt([&] { result = host_.attr(method)(to_str(texts)...); });
    if (!error.is_valid()) return result;
    if (!nb::isinstance(error, PyExc_Exception)) throw_exception(error);
    static const nb::handle describe = support("describe");
    throw SyntaxError(to_utf8(describe(error)), span);
  }

  nb::handle host_;
};

LoadedProgram compile_cheetah(const nb::str& text, const nb::str& filename, nb::handle options,
                              const nb::dict& settings, nb::handle host) {
  const Request request(text, filename, options);
  cheetah::ParseOptions parse_options{
      .settings = settings_from(settings),
      .macros = macro_names(host),
      .follows_guide = is_true(options.attr("follows_guide")),
      .translates = !options.attr("translate").is_none(),
  };
  if (const nb::object cite = options.attr("cite_line"); !cite.is_none())
    parse_options.cite_line = [cite](std::uint32_t line) { return to_utf8(cite(line)); };
  request.unit->attributes_first = parse_options.follows_guide;
  request.unit->start = start_of(options);
  PythonHost python_host(host);
  // Macros are the application's code, which must stay on its thread.
  return request.compile([&](const Source& source) { return cheetah::parse(source, parse_options, python_host); }, 0);
}

LoadedProgram compile_ptl(const nb::str& text, const nb::str& filename, nb::handle options) {
  const Request request(text, filename, options);
  request.unit->start = start_of(options);
  return request.compile([](const Source& source) { return ptl::parse(source.text()); });
}

/// The options of the XML dialects. The target also depends on the template's DOCTYPE.
class XmlOptions {
 public:
  explicit XmlOptions(nb::handle options)
      : output_(to_utf8(nb::object(options.attr("output")))),
        reads_doctype_(is_true(options.attr("reads_doctype"))),
        escapes_by_context_(start_of(options) == escaping::Context::at_start("context")) {}

  [[nodiscard]] xml::Target target_for(const Source& source) const {
    if (!output_.starts_with("html"))
      return {output_ == "xhtml" ? xml::Method::Xhtml : xml::Method::Xml, false, escapes_by_context_};
    const bool is_html5 = output_ == "html5" || (reads_doctype_ && xml::declares_html5(source.text()));
    return {xml::Method::Html, is_html5, escapes_by_context_};
  }

 private:
  std::string output_;
  bool reads_doctype_;
  bool escapes_by_context_;
};

template <ir::Module (*Parse)(std::string_view, xml::Target)>
LoadedProgram compile_xml(const nb::str& text, const nb::str& filename, nb::handle options) {
  const XmlOptions given(options);
  return Request(text, filename, options).compile([&](const Source& source) {
    return Parse(source.text(), given.target_for(source));
  });
}

LoadedProgram compile_stl(const nb::str& text, const nb::str& filename, nb::handle options, const nb::dict& prefixes) {
  std::vector<xml::Binding> bindings = bindings_of(prefixes);
  const XmlOptions given(options);
  return Request(text, filename, options).compile([&](const Source& source) {
    return stl::parse(source.text(), given.target_for(source), std::move(bindings));
  });
}

}  // namespace

void define_compilers(nb::module_& module) {
  nb::class_<LoadedProgram>(module, "Program")
      .def("functions", &LoadedProgram::functions)
      .def("setup", &LoadedProgram::setup)
      .def("members", &LoadedProgram::members)
      .def("properties", &LoadedProgram::properties)
      .def("check_as_page", &LoadedProgram::check_as_page)
      .def("as_data", &LoadedProgram::as_data, nb::arg().none(), nb::arg())
      .def("errors", &LoadedProgram::errors)
      .def("traced_code", &LoadedProgram::traced_code)
      .def("facts", &LoadedProgram::facts)
      .def("listings", &LoadedProgram::listings)
      .def("warnings", &LoadedProgram::warnings);
  module.def("trace_lines", [](bool on) { return std::exchange(traces_lines, on); });
  module.def("compile_cheetah", compile_cheetah);
  module.def("compile_ptl", compile_ptl);
  module.def("compile_kid", compile_xml<kid::parse>);
  module.def("compile_curtain", compile_xml<curtain::parse>);
  module.def("compile_stl", compile_stl);
}

}  // namespace tympan::runtime
