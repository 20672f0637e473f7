#include "renderer.hpp"

#include "function.hpp"

namespace tympan::runtime {
namespace {

nb::object configure(Renderer& renderer, Arguments arguments) {
  arguments.require(3);
  renderer.entry = nb::borrow(arguments.values[0]);
  renderer.autoescape = is_true(arguments.values[1]);
  renderer.instance_last = is_true(arguments.values[2]);
  return nb::none();
}

nb::object render(Renderer& renderer, Arguments arguments) {
  if (arguments.count > 1) throw_error(PyExc_TypeError, "render() takes at most one positional argument, the context");
  const auto output = Ref<Output>::make();
  const nb::object names = arguments.keyword_count() > 0 ? arguments.keywords() : nb::object();
  renderer.run(arguments.count == 1 ? arguments.values[0] : Py_None, names, *output);
  return output->text();
}

/// `_render_into(sink, context, names)`
nb::object render_into(Renderer& renderer, Arguments arguments) {
  arguments.require(3);
  const auto output = Ref<Output>::make();
  output->set_sink(arguments.values[0]);
  renderer.run(arguments.values[1], nb::cast<nb::dict>(nb::handle(arguments.values[2])), *output);
  output->flush();
  return nb::none();
}

/// Calls the main method of a template instance, and leaves its text in `output`.
void call_main(nb::handle instance, Output& output) {
  static const nb::handle main_attribute = constant("_tympan_main");
  const nb::object main = own(PyObject_GetAttr(instance.ptr(), nb::getattr(instance.type(), main_attribute).ptr()));
  nb::object result;
  if (PyMethod_Check(main.ptr()) && Box<Function>::holds(PyMethod_GET_FUNCTION(main.ptr()))) {
    PyObject* const self = PyMethod_GET_SELF(main.ptr());
    result = Box<Function>::content(PyMethod_GET_FUNCTION(main.ptr())).call({&self, 1}, &output);
    if (result.is(Box<Output>::object(output))) return;
    output.writer.truncate(0);
  } else {
    result = main();
  }
  if (!result.is_none()) output.writer.write(view_of(own(PyObject_Str(result.ptr()))));
}

}  // namespace

void Renderer::run(nb::handle context, nb::handle names, Output& output) const {
  if (!entry.is_valid()) throw_error(PyExc_TypeError, "templates come from an Environment");
  try {
    if (PyType_Check(entry.ptr())) {
      run_class(context, names, output);
    } else {
      run_function(context, names, output);
    }
  } catch (const nb::python_error& error) {
    static const nb::handle annotate = support("annotate");
    annotate(error.value(), context, names.is_valid() ? names : Py_None);
    rethrow(error);
  }
}

void Renderer::run_function(nb::handle context, nb::handle names, Output& output) const {
  auto scope = Ref<Scope>::make();
  scope->set_autoescape(autoescape);
  if (context.is_none()) {
    scope->context = nb::borrow(names);
  } else if (PyDict_CheckExact(context.ptr()) && !names.is_valid()) {
    scope->context = nb::borrow(context);
  } else {
    if (!nb::hasattr(context, "keys")) {
      throw_error(PyExc_TypeError,
                  std::string("the context must be a mapping, not ") + Py_TYPE(context.ptr())->tp_name);
    }
    scope->context = nb::dict();
    check(PyDict_Update(scope->context.ptr(), context.ptr()));
    if (names.is_valid()) check(PyDict_Update(scope->context.ptr(), names.ptr()));
  }
  Ref<Function>::from(entry)->run({std::move(scope), Ref(output)}, {});
}

void Renderer::run_class(nb::handle context, nb::handle names, Output& output) const {
  static const nb::handle no_arguments = nb::tuple().release();
  static const nb::handle start_attribute = constant("_tympan_start");
  const nb::object type_object = entry;
  auto* const type = reinterpret_cast<PyTypeObject*>(type_object.ptr());
  const nb::object instance = own(type->tp_new(type, no_arguments.ptr(), nullptr));
  std::array<PyObject*, 2> namespaces{};
  std::size_t count = 0;
  if (names.is_valid()) namespaces.at(count++) = names.ptr();
  if (!context.is_none()) namespaces.at(count++) = context.ptr();
  const Ref<Scope> scope = Scope::attach(instance, {namespaces.data(), count}, instance_last);
  scope->set_autoescape(autoescape);
  // Only a class with a Python base has anything to initialize.
  if (const nb::object start = nb::getattr(type_object, start_attribute); !start.is_none()) start(instance);
  call_main(instance, output);
  // The instance is in its own search list. Unless it has escaped, free it now and not at the next collection.
  if (Py_REFCNT(instance.ptr()) == 2 && Py_REFCNT(scope.ptr()) == 2) scope->search_list.reset();
}

void Renderer::define(nb::module_& module) {
  static std::array methods{
      method<Renderer, render>("render",
                               "render($self, context=None, /, **names)\n--\n\n"
                               "Return the template's output. `names` add to the mapping `context`, and hide its own."),
      method<Renderer, render_into>("_render_into"),
      method<Renderer, configure>("_configure"),
      PyMethodDef{},
  };
  Box<Renderer>::define(module, "tympan._native.Renderer", {{Py_tp_methods, methods.data()}}, Py_TPFLAGS_BASETYPE);
}

}  // namespace tympan::runtime
