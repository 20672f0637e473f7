#include "calling/deferred.hpp"

#include "calling/match.hpp"
#include "calling/pump.hpp"
#include "writing/content.hpp"

namespace tympan::runtime {

Ref<Deferred> Deferred::of(Ref<Function> function, Ref<Scope> scope, Arguments arguments) {
  auto deferred = Ref<Deferred>::make(std::move(function), std::move(scope), false);
  const auto size = static_cast<Py_ssize_t>(arguments.count + arguments.keyword_count());
  if (size == 0) return deferred;
  nb::object values = own(PyTuple_New(size));
  for (Py_ssize_t i = 0; i < size; ++i) PyTuple_SET_ITEM(values.ptr(), i, Py_NewRef(arguments.values[i]));
  deferred->values = std::move(values);
  deferred->keyword_names = nb::borrow(arguments.keyword_names);
  return deferred;
}

Arguments Deferred::arguments() const {
  if (!values.is_valid()) return {};
  Arguments all{PySequence_Fast_ITEMS(values.ptr()), nb::len(values), keyword_names.ptr()};
  all.count -= all.keyword_count();
  return all;
}

nb::object Deferred::of_method(const Frame& frame, nb::handle callable) {
  Function* const method = frame.output->has_drain() ? Function::bound_in(callable) : nullptr;
  if (method == nullptr || method->definition().protocol != ir::Protocol::Method || !method->variables().only_writes)
    return {};
  PyObject* const self = PyMethod_GET_SELF(callable.ptr());
  Ref<Scope> its_scope = Scope::of(self);
  const bool passes_unchanged = frame.scope->autoescape ? its_scope->autoescape : frame.filter.escaping == nullptr;
  return frame.filter.is_stock && passes_unchanged ? of(Ref(*method), std::move(its_scope), {&self, 1}) : nb::object();
}

void Deferred::enter(Output& output, const xml::Place* place) const {
  if (place == nullptr || function->place() == nullptr) return;
  const bool has_filter = is_filtered && scope->matches.is_valid();
  if (output.sink == nullptr && (has_filter || !place->suits(*function->place()))) output.divert(*place);
  if (has_filter) add_match_filter(output, *scope);
}

void Deferred::write(Output& output, const xml::Place* place) const {
  const Output::Restore restore(output);
  enter(output, place);
  function->run({scope, Ref(output)}, arguments());
}

nb::object Deferred::start(Output& output, const xml::Place* place) const {
  const std::size_t depth = output.sink_depth();
  enter(output, place);
  nb::object pump = function->start({scope, Ref(output)}, arguments());
  if (pump.is_valid()) {
    Box<Pump>::content(pump).sink_depth = depth;
  } else {
    function->run({scope, Ref(output)}, arguments());
    output.pop_to(depth);
  }
  return pump;
}

void Deferred::define(nb::module_& module) {
  Box<Deferred>::define(module, "tympan._native.Deferred", {});
  module.def("deferred", [](nb::handle function, nb::handle scope, const nb::args& values, const nb::kwargs& keywords) {
    Ref<Function> body = Ref<Function>::from(function);
    if (body->place() == nullptr) throw_error(PyExc_TypeError, "expected a function of markup");
    auto deferred = Ref<Deferred>::make(std::move(body), Ref<Scope>::from(scope), true);
    deferred->values = values + nb::tuple(keywords.values());
    if (!keywords.empty()) deferred->keyword_names = nb::tuple(keywords.keys());
    return nb::object(std::move(deferred));
  });
  module.def("record", [](nb::handle value) { return nb::object(record(value)); }, nb::arg().none());
}

nb::object content_of(nb::handle value) {
  static const nb::handle method = constant("_tympan_content");
  return class_has(value, method) ? own(PyObject_CallMethodNoArgs(value.ptr(), method.ptr())) : nb::object();
}

Ref<Recording> record(nb::handle value, Scope* matches) {
  // Nothing is serialized, so the style does not matter.
  static const xml::Style style;
  static const xml::Place anywhere{&style};
  xml::Fragment events;
  const auto output = Ref<Output>::make();
  const Output::Restore restore(*output);
  output->push(&events);
  if (matches != nullptr && matches->matches.is_valid()) add_match_filter(*output, *matches);
  write_content(*output, anywhere, ir::ContentRule::Flatten, value);
  return Recording::of(std::move(events));
}

}  // namespace tympan::runtime
