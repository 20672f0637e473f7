#include "binding/binding.hpp"
#include "calling/in_place.hpp"
#include "lookup/dotted_name.hpp"
#include "source/text.hpp"
#include "writing/deferred.hpp"

namespace tympan::runtime {
namespace {

nb::object writes_markup(Function& function, Arguments arguments) {
  arguments.require(0);
  return nb::bool_(function.place() != nullptr);
}

/// `_parameters()`: the names of the plain parameters, less the one that takes an output.
nb::object parameter_names(Function& function, Arguments arguments) {
  arguments.require(0);
  nb::list names;
  for (std::size_t slot = 0; slot < function.variables().signature.positional; ++slot) {
    if (function.variables().names[slot] != function.definition().output_parameter)
      names.append(function.names()[slot]);
  }
  return names;
}

nb::object take_defaults(Function& function, Arguments arguments) {
  arguments.require(1);
  function.take_defaults(arguments.values[0]);
  return nb::none();
}

/// `_explain()`: whether the function runs as a plan, and its source as Python code.
nb::object explain(Function& function, Arguments arguments) {
  arguments.require(0);
  const Routine& routine = function.routine();
  const emit::Emitted emitted =
      function.unit().reporting([&] { return emit::emit_function(routine.function, routine.tree); });
  return nb::make_tuple(function.runs_as_plan(), to_str(emitted.source));
}

PyObject* bind_to_instance(PyObject* function, PyObject* instance, PyObject* /*type*/) {
  return instance == nullptr || instance == Py_None ? Py_NewRef(function) : PyMethod_New(function, instance);
}

/// `deferred(function, scope, *values, **keywords)`: a call of a function of markup, under the scope's match templates.
nb::object deferred_call(nb::handle function, nb::handle scope, const nb::args& values, const nb::kwargs& keywords) {
  const Ref<Function> body = Ref<Function>::from(function);
  if (body->place() == nullptr) throw_error(PyExc_TypeError, "expected a function of markup");
  const nb::object all = values + nb::tuple(keywords.values());
  const nb::object names = keywords.empty() ? nb::object() : nb::tuple(keywords.keys());
  return InPlaceCall{&*body, Ref<Scope>::from(scope), {}, true}.deferred(
      {PySequence_Fast_ITEMS(all.ptr()), values.size(), names.ptr()});
}

}  // namespace

void define_functions(nb::module_& module) {
  static std::array methods{method<Function, take_defaults>("_take_defaults"), method<Function, explain>("_explain"),
                            method<Function, parameter_names>("_parameters"),
                            method<Function, writes_markup>("_writes_markup"), PyMethodDef{}};
  static std::array attributes{PyGetSetDef{"__dict__", PyObject_GenericGetDict, PyObject_GenericSetDict},
                               PyGetSetDef{}};
  Box<Function>::define(module, "tympan._native.Function",
                        {{Py_tp_methods, methods.data()},
                         {Py_tp_getset, attributes.data()},
                         {Py_tp_descr_get, reinterpret_cast<void*>(bind_to_instance)}},
                        Py_TPFLAGS_METHOD_DESCRIPTOR);
  DottedName::own_function_type = Box<Function>::type;
  Box<Frame>::define(module, "tympan._native.Frame", {});
  Box<Deferred>::define(module, "tympan._native.Deferred", {});
  module.def("deferred", deferred_call);
}

}  // namespace tympan::runtime
