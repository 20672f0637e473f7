#include "calling/renderer.hpp"

#include "calling/in_place.hpp"
#include "calling/method.hpp"
#include "ir/shared_names.hpp"

namespace tympan::runtime {
namespace {

Flow write_instance(nb::handle instance, Output& output, bool may_pause) {
  static const nb::handle main_attribute = constant(names::main);
  const nb::object main = own(PyObject_GetAttr(instance.ptr(), nb::getattr(instance.type(), main_attribute).ptr()));
  Function* const function = Function::bound_in(main);
  if (function == nullptr) {
    take_result(main(), output, false);
    return Flow::Next;
  }
  PyObject* const self = PyMethod_GET_SELF(main.ptr());
  Call call = prepare_method(*function, {&self, 1}, &output);
  call.may_pause = may_pause;
  return function->write(std::move(call), {&self, 1});
}

}  // namespace

nb::object Renderer::start(GivenNames context) const {
  if (!entry.is_valid()) throw_error(PyExc_TypeError, "templates come from an Environment");
  return PyType_Check(entry.ptr()) ? new_instance(context) : new_scope(context);
}

Flow Renderer::write(GivenNames context, Output& output, bool may_pause) const {
  const nb::object started = start(context);
  if (Box<Scope>::holds(started)) {
    const Ref<Function> body = Ref<Function>::from(entry);
    if (body->place() != nullptr) output.begin_document(*body->place()->style);
    return InPlaceCall{&*body, Ref<Scope>::from(started), {}, true}.write({}, output, body->place(), may_pause);
  }
  const Flow flow = write_instance(started, output, may_pause);
  // The instance is in its own search list. Unless it has escaped, free it now and not at the next collection.
  const Ref<Scope> scope = Scope::of(started);
  if (Py_REFCNT(started.ptr()) == 2 && Py_REFCNT(scope.ptr()) == 2) scope->search_list.reset();
  return flow;
}

nb::object Renderer::globals_for(GivenNames context) const {
  if (!extend_globals.is_valid())
    return globals.is_valid() && PyDict_GET_SIZE(globals.ptr()) > 0 ? globals : nb::object();
  return extend_globals(globals, context.mapping, context.names.is_valid() ? context.names : nb::none());
}

Ref<Scope> Renderer::new_scope(GivenNames context) const {
  // An adapter may have prepared one.
  if (Box<Scope>::holds(context.mapping)) return Ref<Scope>::from(context.mapping);
  auto scope = Ref<Scope>::make();
  scope->autoescape = autoescape;
  scope->members = members;
  scope->matches = matches;
  const nb::handle mapping = context.mapping;
  const nb::object shared = globals_for(context);
  if (!shared.is_valid() && (mapping.is_none() || (PyDict_CheckExact(mapping.ptr()) && !context.names.is_valid()))) {
    scope->context = nb::borrow(mapping.is_none() ? context.names : mapping);
    return scope;
  }
  if (!mapping.is_none() && !nb::hasattr(mapping, "keys")) {
    throw_error(PyExc_TypeError, std::string("the context must be a mapping, not ") + Py_TYPE(mapping.ptr())->tp_name);
  }
  scope->context = nb::dict();
  for (const nb::handle layer : {nb::handle(shared), mapping, context.names}) {
    if (layer.is_valid() && !layer.is_none()) check(PyDict_Update(scope->context.ptr(), layer.ptr()));
  }
  return scope;
}

nb::object Renderer::new_instance(GivenNames context) const {
  static const nb::handle no_arguments = nb::tuple().release();
  static const nb::handle start_attribute = constant(names::start);
  const nb::object type_object = entry;
  auto* const type = reinterpret_cast<PyTypeObject*>(type_object.ptr());
  nb::object instance = own(type->tp_new(type, no_arguments.ptr(), nullptr));
  std::array<PyObject*, 3> namespaces{};
  std::size_t count = 0;
  if (context.names.is_valid()) namespaces.at(count++) = context.names.ptr();
  if (!context.mapping.is_none()) namespaces.at(count++) = context.mapping.ptr();
  const nb::object shared = globals_for(context);
  if (shared.is_valid()) namespaces.at(count++) = shared.ptr();
  Scope::attach(instance, {namespaces.data(), count}, instance_last)->set_autoescape(autoescape);
  // Only a class with a Python base has anything to initialize.
  if (const nb::object initialize = nb::getattr(type_object, start_attribute); !initialize.is_none())
    initialize(instance);
  return instance;
}

}  // namespace tympan::runtime
