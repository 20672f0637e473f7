#include "calling/unit.hpp"

#include <frameobject.h>

#include "capi/large_stack.hpp"
#include "emit/line_table.hpp"
#include "source/text.hpp"

namespace tympan::runtime {
namespace {

using namespace nb::literals;

nb::bytes to_bytes(const std::string& bytes) { return nb::bytes(bytes.data(), bytes.size()); }

nb::object relocate(nb::handle code, const emit::Relocator& relocator, nb::handle filename) {
  // A template may have a code object for each expression, so the names are made once.
  static const nb::handle replace = constant("replace");
  static const nb::handle fields = nb::make_tuple(constant("co_consts"), constant("co_firstlineno"),
                                                  constant("co_linetable"), constant("co_filename"))
                                       .release();
  const auto field = [&](Py_ssize_t index) { return nb::getattr(code, PyTuple_GET_ITEM(fields.ptr(), index)); };
  nb::list constants;
  for (const nb::handle each : field(0))
    constants.append(PyCode_Check(each.ptr()) ? relocate(each, relocator, filename) : nb::borrow(each));
  const auto first_line = nb::cast<std::uint32_t>(field(1));
  const auto table = nb::cast<nb::bytes>(field(2));
  const nb::tuple arguments =
      nb::make_tuple(code, nb::tuple(constants), relocator.line(first_line),
                     to_bytes(relocator.table({table.c_str(), table.size()}, first_line)), filename);
  return own(PyObject_VectorcallMethod(replace.ptr(), PySequence_Fast_ITEMS(arguments.ptr()), 1, fields.ptr()));
}

/// The offset of a position in a SyntaxError, whose columns count characters from 1.
std::uint32_t offset_in(const Source& text, nb::handle line, nb::handle column) {
  const std::uint32_t number = line.is_none() ? 1 : static_cast<std::uint32_t>(std::max(nb::cast<long>(line), 1L));
  std::string_view rest = text.line(number);
  const std::size_t length = rest.size();
  for (long i = column.is_none() ? 0 : nb::cast<long>(column); i > 1 && !rest.empty(); --i) take_utf8(rest);
  return text.line_start(number) + static_cast<std::uint32_t>(length - rest.size());
}

SyntaxError placed_error(nb::handle error, const Source& generated, const emit::SourceMap& map) {
  std::string message = to_utf8(nb::str(error.attr("msg")));
  // Some messages end by citing a line of the generated code.
  const std::string_view words = std::string_view(message).substr(0, message.find_last_not_of("0123456789)") + 1);
  for (const std::string_view citation : {" on line ", " (detected at line "}) {
    if (words.ends_with(citation)) message.resize(words.size() - citation.size());
  }
  std::uint32_t begin = offset_in(generated, error.attr("lineno"), error.attr("offset"));
  // A fault at the end of a line belongs to its last token, and not to the next statement.
  if (begin > 0 && generated.text().substr(begin).starts_with('\n')) --begin;
  const std::uint32_t end = offset_in(generated, error.attr("lineno"), error.attr("end_offset"));
  return {message, map.original({begin, std::max(begin, end)})};
}

/// CPython's parser also raises MemoryError when code is nested too deeply. This tells the two apart.
bool has_memory_to_compile(const std::string& code) {
  constexpr std::size_t bytes_per_character = 256;
  constexpr std::size_t overhead = std::size_t{16} << 20;
  void* const trial = PyMem_RawMalloc(overhead + (code.size() * bytes_per_character));
  PyMem_RawFree(trial);
  return trial != nullptr;
}

/// Not the template's name, or CPython would measure an error's columns in the template's line.
nb::handle generated_filename() {
  static const nb::handle name = constant("<template code>");
  return name;
}

/// For each compile under way, its thread and its list of warnings. The interpreter lock guards it.
using Compile = std::pair<unsigned long, PyObject*>;
std::vector<Compile> compiles;

/// Stands in for `usual`, which is `warnings.showwarning`, and keeps the warnings about generated code.
PyObject* keep_warning(PyObject* usual, PyObject* arguments) {
  const auto own = std::ranges::find(compiles.rbegin(), compiles.rend(), PyThread_get_thread_ident(), &Compile::first);
  if (own == compiles.rend() || PyTuple_GET_SIZE(arguments) < 4 ||
      PyTuple_GET_ITEM(arguments, 2) != generated_filename().ptr())
    return PyObject_Call(usual, arguments, nullptr);
  return PyList_Append(own->second, arguments) < 0 ? nullptr : Py_NewRef(Py_None);
}

/// Compiles, and adds the arguments of each warning to `warnings` instead of showing it at a line of generated code.
nb::object compile_quietly(const emit::Emitted& emitted, const nb::list& warnings) {
  static PyMethodDef keeper{"showwarning", keep_warning, METH_VARARGS};
  const nb::object module = nb::module_::import_("warnings");
  nb::object usual = module.attr("showwarning");
  if (PyCFunction_Check(usual.ptr()) && PyCFunction_GET_FUNCTION(usual.ptr()) == keep_warning)
    usual = nb::borrow(PyCFunction_GET_SELF(usual.ptr()));
  module.attr("showwarning") = own(PyCFunction_New(&keeper, usual.ptr()));
  const Compile compile = compiles.emplace_back(PyThread_get_thread_ident(), warnings.ptr());
  PyCompilerFlags flags{PyCF_IGNORE_COOKIE, PY_MINOR_VERSION};
  // Level 0, because `#assert` is part of the template whatever the interpreter's flags.
  PyObject* const code = Py_CompileStringObject(emitted.source.c_str(), generated_filename().ptr(),
                                                emitted.is_expression ? Py_eval_input : Py_file_input, &flags, 0);
  nb::object result = code != nullptr ? nb::steal(code) : take_exception();
  std::erase(compiles, compile);
  if (compiles.empty()) module.attr("showwarning") = usual;
  if (code == nullptr) throw_exception(result);
  return result;
}

}  // namespace

nb::object Unit::compile(const emit::Emitted& emitted) const {
  // CPython's compiler recurses with no regard to the size of the stack.
  if (stack_lacks(stack_for_compiling)) {
    nb::object code;
    call_with_stack(stack_for_compiling, [&] { code = compile(emitted); });
    return code;
  }
  const Source generated(emitted.source);
  const emit::Relocator relocator{generated, emitted.map, source};
  nb::object code;
  nb::list warnings;
  const nb::object error = attempt([&] { code = relocate(compile_quietly(emitted, warnings), relocator, filename); });
  if (!error.is_valid()) {
    for (const nb::handle each : warnings) {
      const auto line = static_cast<int>(relocator.line(nb::cast<std::uint32_t>(each[3])));
      check(PyErr_WarnExplicitObject(each[1].ptr(), each[0].ptr(), filename.ptr(), line, filename.ptr(), nullptr));
    }
    return code;
  }
  const auto is = [&](PyObject* type) { return nb::isinstance(error, type); };
  if (is(PyExc_SyntaxError)) raise(placed_error(error, generated, emitted.map));
  if (is(PyExc_RecursionError) || is(PyExc_ValueError) ||
      (is(PyExc_MemoryError) && has_memory_to_compile(emitted.source))) {
    raise({"Python cannot compile this: " + to_utf8(nb::repr(error)), emitted.map.original({})});
  }
  throw_exception(error);
}

nb::object Unit::exception_for(const SyntaxError& error) const {
  const auto size = static_cast<std::uint32_t>(source.text().size());
  const std::uint32_t begin = std::min(error.span().begin, size);
  const std::uint32_t line = source.locate(begin).line;
  const std::string_view text = source.line(line);
  const std::uint32_t line_end = source.line_start(line) + static_cast<std::uint32_t>(text.size());
  const std::uint32_t end = std::max(begin, std::min(error.span().end, line_end));
  // A message may quote part of a character.
  const auto lenient = [](std::string_view utf8) {
    return own(PyUnicode_DecodeUTF8(utf8.data(), static_cast<Py_ssize_t>(utf8.size()), "replace"));
  };
  static const nb::handle type = support("TemplateSyntaxError");
  return type(lenient(error.what()), filename, line, source.character_column(begin), source.character_column(end),
              lenient(text), lenient(error.hint()));
}

void Unit::raise(const SyntaxError& error) const {
  const nb::object exception = exception_for(error);
  PyErr_SetObject(exception.type().ptr(), exception.ptr());
  throw_current();
}

void Unit::warn_of_url(Span span) const {
  static const nb::handle warn = support("warn_of_url");
  warn(filename, source.locate(span.begin).line);
}

nb::object Unit::add_traceback(nb::handle exception, Span span, nb::handle function_name, nb::handle globals,
                               nb::handle locals) const {
  const std::uint32_t line = source.locate(span.begin).line;
  const nb::object empty = own(reinterpret_cast<PyObject*>(PyCode_NewEmpty("", "", static_cast<int>(line))));
  const std::string table = emit::single_location_table(source, span, nb::len(nb::object(empty.attr("co_code"))) / 2);
  const nb::object code = empty.attr("replace")("co_filename"_a = filename, "co_name"_a = function_name,
                                                "co_qualname"_a = function_name, "co_linetable"_a = to_bytes(table));
  const nb::object frame = own(reinterpret_cast<PyObject*>(
      PyFrame_New(PyThreadState_Get(), reinterpret_cast<PyCodeObject*>(code.ptr()), globals.ptr(), locals.ptr())));
  const nb::object inner = nb::steal(PyException_GetTraceback(exception.ptr()));
  nb::object entry = nb::handle(&PyTraceBack_Type)(inner.is_valid() ? inner : nb::none(), frame, 0, line);
  check(PyException_SetTraceback(exception.ptr(), entry.ptr()));
  return entry;
}

}  // namespace tympan::runtime
