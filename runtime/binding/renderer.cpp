#include "binding/renderer.hpp"

#include "calling/deferred.hpp"

namespace tympan::runtime {
namespace {

/// `_configure(entry, autoescape, instance_last)`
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
  output->large_text.expect(renderer.long_length);
  renderer.run({arguments.count == 1 ? arguments.values[0] : Py_None, names}, *output);
  if (output->large_text.is_used()) renderer.long_length = output->writer.size();
  return Output::last_text(output);
}

/// The arguments `context, names` of a private method.
Context context_in(Arguments arguments) {
  if (!PyDict_Check(arguments.values[1])) throw_error(PyExc_TypeError, "the names must be a dict");
  return {arguments.values[0], PyDict_GET_SIZE(arguments.values[1]) > 0 ? arguments.values[1] : nullptr};
}

/// `_render_into(context, names, drain)`
nb::object render_into(Renderer& renderer, Arguments arguments) {
  arguments.require(3);
  const auto output = Ref<Output>::make();
  output->set_drain(arguments.values[2]);
  renderer.run(context_in(arguments), *output);
  return nb::none();
}

/// `_start(context, names)`
nb::object start_render(Renderer& renderer, Arguments arguments) {
  arguments.require(2);
  return renderer.start(context_in(arguments));
}

/// `_serialize(fragment)`: its text under this template's output method.
nb::object serialize(Renderer& renderer, Arguments arguments) {
  arguments.require(1);
  const xml::Place* const place = Ref<Function>::from(renderer.entry.is_valid() ? renderer.entry : nb::none())->place();
  if (place == nullptr) throw_error(PyExc_TypeError, "this template writes text");
  return Ref<Recording>::from(arguments.values[0])->serialize(*place);
}

nb::object main_method(nb::handle instance) {
  static const nb::handle main_attribute = constant("_tympan_main");
  return own(PyObject_GetAttr(instance.ptr(), nb::getattr(instance.type(), main_attribute).ptr()));
}

/// Leaves the text of a main method in `output`, given what it returned.
void take_result(nb::handle result, Output& output) {
  if (result.is(Box<Output>::object(output))) return;
  output.writer.truncate(0);
  if (!result.is_none()) output.writer.write(view_of(own(PyObject_Str(result.ptr()))));
}

/// With `may_pause`, these two may give a Pump instead of writing.
nb::object run_instance(nb::handle instance, Output& output, bool may_pause) {
  const nb::object main = main_method(instance);
  Function* const function = Function::bound_in(main);
  if (function == nullptr) {
    take_result(main(), output);
    return {};
  }
  PyObject* const self = PyMethod_GET_SELF(main.ptr());
  Call call = function->prepare({&self, 1}, &output);
  nb::object pump = may_pause && function->variables().only_writes ? function->start(call, {&self, 1}) : nb::object();
  if (!pump.is_valid()) take_result(function->run(std::move(call), {&self, 1}), output);
  return pump;
}

nb::object run_body(Ref<Function> function, Ref<Scope> scope, Output& output, bool may_pause) {
  const xml::Place* const place = function->place();
  if (place != nullptr) output.begin_document(*place->style);
  const Deferred body(std::move(function), std::move(scope), true);
  if (may_pause) return body.start(output, place);
  body.write(output, place);
  return {};
}

/// `_stream(context, names, drain)`: the output to finish, and the steps that write to it.
nb::object start_stream(Renderer& renderer, Arguments arguments) {
  constexpr std::size_t first_chunk = 512;
  arguments.require(3);
  const auto output = Ref<Output>::make();
  output->set_drain(arguments.values[2], first_chunk);
  const nb::object started = renderer.start(context_in(arguments));
  const nb::object pump = Box<Scope>::holds(started)
                              ? run_body(Ref<Function>::from(renderer.entry), Ref<Scope>::from(started), *output, true)
                              : run_instance(started, *output, true);
  return nb::make_tuple(nb::handle(output), pump.is_valid() ? pump : nb::tuple());
}

}  // namespace

nb::object Renderer::start(Context context) const {
  if (!entry.is_valid()) throw_error(PyExc_TypeError, "templates come from an Environment");
  return PyType_Check(entry.ptr()) ? new_instance(context) : new_scope(context);
}

void Renderer::run(Context context, Output& output) const {
  try {
    const nb::object started = start(context);
    if (Box<Scope>::holds(started)) {
      run_body(Ref<Function>::from(entry), Ref<Scope>::from(started), output, false);
    } else {
      run_instance(started, output, false);
      // The instance is in its own search list. Unless it has escaped, free it now and not at the next collection.
      const Ref<Scope> scope = Scope::of(started);
      if (Py_REFCNT(started.ptr()) == 2 && Py_REFCNT(scope.ptr()) == 2) scope->search_list.reset();
    }
  } catch (const nb::python_error& error) {
    static const nb::handle annotate = support("annotate");
    annotate(error.value(), context.mapping, context.names.is_valid() ? context.names : Py_None);
    rethrow(error);
  }
  output.finish();
}

Ref<Scope> Renderer::new_scope(Context context) const {
  // An adapter may have prepared one.
  if (Box<Scope>::holds(context.mapping)) return Ref<Scope>::from(context.mapping);
  auto scope = Ref<Scope>::make();
  scope->autoescape = autoescape;
  scope->members = members;
  scope->matches = matches;
  const nb::handle mapping = context.mapping;
  if (!has_globals() && (mapping.is_none() || (PyDict_CheckExact(mapping.ptr()) && !context.names.is_valid()))) {
    scope->context = nb::borrow(mapping.is_none() ? context.names : mapping);
    return scope;
  }
  if (!mapping.is_none() && !nb::hasattr(mapping, "keys")) {
    throw_error(PyExc_TypeError, std::string("the context must be a mapping, not ") + Py_TYPE(mapping.ptr())->tp_name);
  }
  scope->context = nb::dict();
  for (const nb::handle layer : {nb::handle(globals), mapping, context.names}) {
    if (layer.is_valid() && !layer.is_none()) check(PyDict_Update(scope->context.ptr(), layer.ptr()));
  }
  return scope;
}

nb::object Renderer::new_instance(Context context) const {
  static const nb::handle no_arguments = nb::tuple().release();
  static const nb::handle start_attribute = constant("_tympan_start");
  const nb::object type_object = entry;
  auto* const type = reinterpret_cast<PyTypeObject*>(type_object.ptr());
  nb::object instance = own(type->tp_new(type, no_arguments.ptr(), nullptr));
  std::array<PyObject*, 3> namespaces{};
  std::size_t count = 0;
  if (context.names.is_valid()) namespaces.at(count++) = context.names.ptr();
  if (!context.mapping.is_none()) namespaces.at(count++) = context.mapping.ptr();
  if (has_globals()) namespaces.at(count++) = globals.ptr();
  Scope::attach(instance, {namespaces.data(), count}, instance_last)->set_autoescape(autoescape);
  // Only a class with a Python base has anything to initialize.
  if (const nb::object initialize = nb::getattr(type_object, start_attribute); !initialize.is_none())
    initialize(instance);
  return instance;
}

void Renderer::define(nb::module_& module) {
  static std::array methods{
      method<Renderer, render>("render",
                               "render($self, context=None, /, **names)\n--\n\n"
                               "Return the template's output. `names` add to the mapping `context`, and hide its own."),
      method<Renderer, render_into>("_render_into"),
      method<Renderer, start_stream>("_stream"),
      method<Renderer, start_render>("_start"),
      method<Renderer, serialize>("_serialize"),
      method<Renderer, configure>("_configure"),
      PyMethodDef{},
  };
  static std::array attributes{Field<Renderer, &Renderer::members, &PyDict_Type>::named("_members"),
                               Field<Renderer, &Renderer::matches>::named("_matches"),
                               Field<Renderer, &Renderer::globals, &PyDict_Type>::named("_globals"), PyGetSetDef{}};
  Box<Renderer>::define(module, "tympan._native.Renderer",
                        {{Py_tp_methods, methods.data()}, {Py_tp_getset, attributes.data()}}, Py_TPFLAGS_BASETYPE);
}

}  // namespace tympan::runtime
