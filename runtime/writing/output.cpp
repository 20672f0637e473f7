#include "writing/output.hpp"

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

nb::object finish_output(Output& output, Arguments arguments) {
  arguments.require(0);
  output.finish();
  return nb::none();
}

}  // namespace

void Output::push(xml::Sink* borrowed) {
  sinks_.push_back({sink, nullptr});
  sink = borrowed;
}

void Output::push(std::unique_ptr<xml::Sink> owned, nb::object lender) {
  push(owned.get());
  sinks_.back().owned = std::move(owned);
  sinks_.back().lender = std::move(lender);
}

void Output::divert(const xml::Place& place) {
  if (sink != nullptr) {
    push(sink);
  } else {
    push(std::make_unique<xml::Serializer>(place, *this));
  }
}

void Output::pop() {
  if (sinks_.empty()) return;
  const PushedSink last = std::move(sinks_.back());
  sinks_.pop_back();
  sink = last.outer;
}

void Output::write_prolog(const ir::Prolog& prolog) {
  using Part = ir::Prolog::Part;
  const std::size_t position = flushed_ + writer.size();
  const bool is_due = prolog.part == Part::Declaration ? position == 0 : position == prolog_end_ && !has_doctype_;
  if (style_ == nullptr || (prolog.part != Part::Fixed && !is_due)) return;
  writer.write_utf8(prolog.text);
  writer.set_fence();
  prolog_end_ = flushed_ + writer.size();
  has_doctype_ = has_doctype_ || prolog.part == Part::Doctype;
}

void Output::finish() {
  if (style_ != nullptr && style_->tidies_space) writer.truncate(size_without_trailing_space());
  style_ = nullptr;
  flush();
}

void Output::set_drain(nb::handle drain, std::size_t first_chunk) {
  chunk_ = first_chunk;
  drain_ = nb::borrow(drain);
  update_threshold();
}

void Output::update_threshold() { flush_above_ = drain_.is_valid() && holds_ == 0 ? chunk_ : never; }

void Output::flush() {
  if (!drain_.is_valid()) return;
  const std::size_t count = style_ != nullptr ? settled_size() : writer.size();
  const nb::object chunk = to_str(writer.view().slice(0, count));
  flushed_ += count;
  discard(count);
  drained_ = true;
  chunk_ = std::min(chunk_ * 2, usual_chunk);
  update_threshold();
  // Much may have to stay, such as a long script. Do not look at it again at every step.
  flush_above_ = std::max(flush_above_, writer.size() * 2);
  if (count > 0) drain_(chunk);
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

nb::object Output::last_text(const Ref<Output>& output) {
  return Py_REFCNT(output.ptr()) == 1 ? output->large_text.take(output->writer.view()) : output->text();
}

void Output::define(nb::module_& module) {
  static std::array methods{method<Output, write>("write"), method<Output, response>("response"),
                            method<Output, getvalue>("getvalue"), method<Output, finish_output>("_finish"),
                            PyMethodDef{}};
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

nb::object as_markup(nb::handle text) {
  // The class adds nothing to a str, so its own call need not be made.
  return own(PyUnicode_Type.tp_new(reinterpret_cast<PyTypeObject*>(markup_class().ptr()),
                                   own(PyTuple_Pack(1, text.ptr())).ptr(), nullptr));
}

}  // namespace tympan::runtime
