#include "writing/output.hpp"

#include <algorithm>

#include "writing/transcript.hpp"

namespace tympan::runtime {
namespace {

nb::handle markup_class() {
  static const nb::handle type = support("Markup");
  return type;
}

nb::object write(Output& output, Arguments arguments) {
  arguments.require(1);
  const nb::handle value = arguments.values[0];
  const nb::object text = PyUnicode_Check(value.ptr()) ? nb::borrow(value) : own(PyObject_Str(value.ptr()));
  if (output.landing != nullptr) {
    write_followed_text(output, to_utf8(text));
  } else {
    output.writer.write(view_of(text));
  }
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

/// Follows the text of a script or style on its way to another sink.
class CodeFollower final : public xml::Sink {
 public:
  CodeFollower(const escaping::Syntax& start, xml::Sink& next) : syntax(start), next_(next) {}

  void put(const xml::Event& event) override {
    using xml::EventKind;
    if (event.kind == EventKind::Attribute && !event.is_fixed && syntax.language != escaping::Language::InertScript) {
      const output::Literal escaped(escaping::escape_attribute_in_code(syntax, event.text.to_utf8()));
      next_.put({event.kind, escaped.view(), event.name});
      return;
    }
    const bool is_comment = event.kind == EventKind::Comment;
    if (is_comment || event.kind == EventKind::Text || event.kind == EventKind::CData || event.kind == EventKind::Raw) {
      const std::string text = event.text.to_utf8();
      for (const char c : is_comment ? "<!--" + text + "-->" : text) syntax.follow(c);
    }
    next_.put(event);
  }

  escaping::Syntax syntax;

 private:
  xml::Sink& next_;
};

}  // namespace

void Output::push(xml::Sink* borrowed) {
  constexpr std::size_t usual_depth = 8;
  sinks_.reserve(usual_depth);
  sinks_.push_back({sink, nullptr, {}, code, transcript, watcher, holds_});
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
    return;
  }
  push(transcript != nullptr ? transcript->serializer(place, *this) : std::make_unique<xml::Serializer>(place, *this));
  if (watcher == nullptr) return;
  sinks_.back().deputy = watcher->deputy(*sink);
  sink = sinks_.back().deputy.get();
}

void Output::write_past(const Watcher* bypassed) {
  push(nullptr);
  watcher = bypassed;
}

void Output::transcribe(Transcript& target) {
  write_past(nullptr);
  transcript = &target;
  hold();
  swap(target.document);
}

void Output::begin_code(const escaping::Syntax& start) {
  auto follower = std::make_unique<CodeFollower>(start, *sink);
  const escaping::Syntax* const syntax = &follower->syntax;
  push(std::move(follower));
  // A browser takes a script within a script for more of the outer one.
  if (code == nullptr) code = syntax;
}

void Output::pop() {
  if (sinks_.empty()) return;
  const PushedSink last = std::move(sinks_.back());
  sinks_.pop_back();
  sink = last.outer;
  code = last.outer_code;
  watcher = last.outer_watcher;
  if (transcript != last.outer_transcript) {
    swap(std::exchange(transcript, last.outer_transcript)->document);
    release(last.holds);
  }
}

Flow Output::replay(const xml::Fragment& events, std::size_t begin, std::size_t end, bool may_pause, nb::handle kept) {
  while (may_pause && begin < end) {
    // A function only starts at the end of an element.
    std::size_t closing = begin;
    while (closing < end && events.kind_at(closing) != xml::EventKind::End) ++closing;
    if (closing == end) break;
    events.replay(*sink, begin, closing);
    sink_may_pause = true;
    sink->put(events[closing]);
    sink_may_pause = false;
    begin = closing + 1;
    if (pauses.is_paused())
      return pauses.later(
          [this, &events, begin, end, kept](Flow /*flow*/) { return replay(events, begin, end, true, kept); }, kept);
  }
  events.replay(*sink, begin, end);
  return Flow::Next;
}

bool Output::is_written_by(nb::handle function) {
  return PyCFunction_CheckExact(function.ptr()) &&
         Box<Output>::object(*this).is(PyCFunction_GET_SELF(function.ptr())) &&
         PyCFunction_GET_FUNCTION(function.ptr()) == method<Output, write>("").ml_meth && landing == nullptr;
}

void Output::write_prolog(const ir::Prolog& prolog) {
  using Part = ir::Prolog::Part;
  const std::size_t position = flushed_ + writer.size();
  if (style_ == nullptr || transcript != nullptr) return;
  const bool brings_html5 = prolog.html5_style != nullptr && style_->method == xml::Method::Html && !style_->is_html5;
  const bool replaces = brings_html5 && has_default_doctype_ && flushed_ == 0;
  const bool is_due =
      prolog.part == Part::Declaration ? position == 0 : position == prolog_end_ && (replaces || !has_doctype_);
  if (prolog.part != Part::Fixed && !is_due) return;
  if (brings_html5) {
    // The page has left its DOCTYPE to a layout, which is being written through a serializer.
    writer.truncate(0);
    style_ = prolog.html5_style;
    for (const PushedSink& each : sinks_) {
      if (auto* const serializer = dynamic_cast<xml::Serializer*>(each.owned.get())) serializer->restyle(*style_);
    }
  }
  has_default_doctype_ = prolog.is_default;
  writer.write_utf8(prolog.text);
  writer.set_fence();
  prolog_end_ = flushed_ + writer.size();
  has_doctype_ = has_doctype_ || prolog.part == Part::Doctype;
}

void Output::finish() {
  if (style_ != nullptr && style_->tidies_space) writer.truncate(size_without_trailing_space());
  style_ = nullptr;
  raw_begin = nowhere;
  flush();
}

void Output::set_drain(nb::handle drain) {
  drain_ = nb::borrow(drain);
  update_threshold();
}

void Output::set_stream(nb::handle drain) {
  constexpr std::size_t first_chunk = 512;
  chunk_ = first_chunk;
  is_stream_ = true;
  set_drain(drain);
}

void Output::forget_chunks() {
  has_chunk_ = false;
  attend_from_ = flush_above_ == never ? never : flush_above_ + 1;
}

void Output::update_threshold() {
  // Much may have to stay, such as a long script. Do not look at it again at every step.
  flush_above_ = drain_.is_valid() && holds_ == 0 ? std::max(chunk_, unsettled_ * 2) : never;
  has_chunk_ ? void(attend_from_ = 0) : forget_chunks();
}

bool Output::attend() {
  flush_if_full();
  return has_chunk_ && !pauses.is_closed();
}

void Output::flush() {
  if (!drain_.is_valid()) return;
  if (drain_error_.is_valid()) {
    // Each raise would lengthen it.
    PyException_SetTraceback(drain_error_.ptr(), Py_None);
    throw_exception(drain_error_);
  }
  const std::size_t count = style_ != nullptr ? settled_size() : std::min(writer.size(), raw_begin);
  const nb::object chunk = to_str(writer.view().slice(0, count));
  flushed_blanks_ = blanks_before(count, std::nullopt);
  flushed_ += count;
  discard(count);
  has_chunk_ = has_chunk_ || (is_stream_ && count > 0);
  chunk_ = std::min(chunk_ * 2, usual_chunk);
  unsettled_ = writer.size();
  update_threshold();
  if (count > 0) drain_error_ = attempt([&] { drain_(chunk); });
  if (drain_error_.is_valid()) throw_exception(drain_error_);
}

Output::Mark Output::hold() {
  const Mark held = mark();
  ++holds_;
  update_threshold();
  return held;
}

void Output::take_back(Mark mark) {
  writer.truncate(std::clamp(mark.position, flushed_, flushed_ + writer.size()) - flushed_);
  release(mark.holds);
  if (mark.landing == nullptr) return;
  landing = mark.landing;
  if (!landing->context.syntax.scheme_has_data) raw_begin = nowhere;
}

nb::object Output::take(Mark mark) {
  const output::TextView all = writer.view();
  take_back(mark);
  return to_str(all.slice(writer.size(), all.length));
}

nb::object Output::last_text(const Ref<Output>& output) {
  return Py_REFCNT(output.ptr()) == 1 ? output->large_text.take(output->writer.view()) : output->text();
}

void Output::define(nb::module_& module) {
  static std::array methods{method<Output, write>("write"), method<Output, response>("response"),
                            method<Output, getvalue>("getvalue"), PyMethodDef{}};
  Box<Output>::define(module, "tympan._native.Output", {{Py_tp_methods, methods.data()}});
}

[[gnu::flatten]] void write_other_plain(output::Writer& writer, const output::Literal& before, PyObject* value,
                                        const output::Escaping* escaping, const output::Literal& after) {
  const auto only = [value](std::size_t index, std::int64_t& integer) {
    return index == 0 && read_small_integer(value, integer);
  };
  if (writer.write_integers(before, only, after, SIZE_MAX) > 0) return;
  writer.write(before);
  write_plain(writer, value, escaping);
  writer.write(after);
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
