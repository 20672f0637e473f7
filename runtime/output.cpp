#include "output.hpp"

#include <algorithm>

namespace tympan::runtime {
namespace {

nb::handle markup_class() {
  static const nb::handle type = support("Markup");
  return type;
}

nb::object write(Output& output, Arguments arguments) {
  arguments.require(1);
  const nb::handle value = arguments.values[0];
  output.writer.write(view_of(PyUnicode_Check(value.ptr()) ? nb::borrow(value) : own(PyObject_Str(value.ptr()))));
  output.flush_if_full();
  return nb::none();
}

nb::object response(Output& output, Arguments arguments) {
  arguments.require(0);
  return Ref(output);
}

nb::object getvalue(Output& output, Arguments arguments) {
  arguments.require(0);
  return output.text();
}

}  // namespace

void Output::set_sink(nb::handle sink) {
  sink_ = nb::borrow(sink);
  update_threshold();
}

void Output::update_threshold() {
  constexpr std::size_t chunk = std::size_t{32} << 10;
  flush_above_ = sink_.is_valid() && holds_ == 0 ? chunk : never;
}

void Output::flush() {
  if (!sink_.is_valid() || writer.size() == 0) return;
  const nb::object chunk = text();
  flushed_ += writer.size();
  writer.discard_front(writer.size());
  sink_(chunk);
}

std::size_t Output::hold() {
  ++holds_;
  update_threshold();
  return flushed_ + writer.size();
}

void Output::release() {
  holds_ -= std::min<std::size_t>(holds_, 1);
  update_threshold();
}

nb::object Output::take(std::size_t mark) {
  const std::size_t begin = std::clamp(mark, flushed_, flushed_ + writer.size()) - flushed_;
  nb::object taken = to_str(writer.view().slice(begin, writer.size()));
  writer.truncate(begin);
  release();
  return taken;
}

void Output::define(nb::module_& module) {
  static std::array methods{method<Output, write>("write"), method<Output, response>("response"),
                            method<Output, getvalue>("getvalue"), PyMethodDef{}};
  Box<Output>::define(module, "tympan._native.Output", {{Py_tp_methods, methods.data()}});
}

nb::object markup_of(nb::handle value) {
  if (value.type().is(markup_class())) return nb::borrow(value);
  // On the class only, so that data which invents attributes cannot pass for markup.
  static const nb::handle html = constant("__html__");
  if (!class_has(value, html)) return {};
  const nb::object text = own(PyObject_CallMethodNoArgs(value.ptr(), html.ptr()));
  return PyUnicode_Check(text.ptr()) ? text : own(PyObject_Str(text.ptr()));
}

nb::object as_markup(nb::handle text) { return own(PyObject_CallOneArg(markup_class().ptr(), text.ptr())); }

}  // namespace tympan::runtime
