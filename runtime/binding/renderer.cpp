#include "calling/renderer.hpp"

#include "binding/binding.hpp"
#include "calling/function.hpp"
#include "writing/content.hpp"

namespace tympan::runtime {
namespace {

/// Runs a step of a render, and gives its failure a report.
template <typename Step>
void explaining(GivenNames context, const Step& step) {
  const nb::object error = attempt(step);
  if (!error.is_valid()) [[likely]] {
    return;
  }
  static const nb::handle annotate = support("annotate");
  annotate(error, context.mapping, context.names.is_valid() ? context.names : Py_None);
  throw_exception(error);
}

void render_whole(const Renderer& renderer, GivenNames context, Output& output) {
  explaining(context, [&] { renderer.write(context, output, false); });
  output.finish();
}

/// Any content, to be written in the style of the function `model`, with no prolog and not trimmed.
struct Styled {
  Styled(nb::handle its_model, nb::handle its_value, bool keeps_blank_lines, bool adds_type)
      : model(nb::borrow(its_model)), value(nb::borrow(its_value)), adds_content_type(adds_type) {
    const xml::Place* const start = Ref<Function>::from(model)->place();
    if (start == nullptr) throw_error(PyExc_TypeError, "expected a function of markup");
    place = {start->style, {}, keeps_blank_lines ? xml::trait::preformatted : 0};
  }

  Flow write(Output& output, bool may_pause) const {
    output.has_head = !adds_content_type;
    return write_content(output, place, ir::ContentRule::Flatten, value, may_pause);
  }

  nb::object model;
  nb::object value;
  bool adds_content_type;
  xml::Place place;
};

nb::object write_like(nb::handle model, nb::handle value, bool keeps_blank_lines, bool adds_content_type) {
  const auto output = Ref<Output>::make();
  Styled(model, value, keeps_blank_lines, adds_content_type).write(*output, false);
  return output->text();
}

/// A render that gives its text in chunks, and pauses between them.
struct Stream {
  Stream(Renderer& its_renderer, GivenNames context) noexcept
      : renderer(its_renderer), mapping(nb::borrow(context.mapping)), names(nb::borrow(context.names)) {}
  explicit Stream(Styled its_content) noexcept : content(std::move(its_content)) {}

  template <typename Visit>
  void each_reference(const Visit& visit) {
    for (const nb::handle each : std::initializer_list<nb::handle>{renderer, mapping, names, output, chunks})
      visit(each);
    if (!content) return;
    visit(content->model);
    visit(content->value);
  }

  Ref<Renderer> renderer;
  nb::object mapping;
  nb::object names;
  std::optional<Styled> content;  ///< In place of those three. Its caller reports failures.
  Ref<Output> output;             ///< Null until it starts.
  nb::object chunks;
};

nb::object stream_like(nb::handle model, nb::handle value, bool keeps_blank_lines, bool adds_content_type) {
  return Ref<Stream>::make(Styled(model, value, keeps_blank_lines, adds_content_type));
}

/// `advance()`: a list of the next chunks, which is empty at the end.
nb::object advance(Stream& stream, Arguments arguments) {
  arguments.require(0);
  const GivenNames context{stream.mapping, stream.names};
  const bool starts = !stream.output.is_valid();
  if (starts) {
    stream.chunks = nb::list();
    stream.output = Ref<Output>::make();
    stream.output->set_stream(stream.chunks.attr("append"));
  }
  Output& output = *stream.output;
  stream.chunks.attr("clear")();
  output.forget_chunks();
  if (starts || output.pauses.is_paused()) {
    if (stream.content) {
      starts ? stream.content->write(output, true) : output.pauses.resume();
    } else {
      explaining(context, [&] { starts ? stream.renderer->write(context, output, true) : output.pauses.resume(); });
    }
    if (!output.pauses.is_paused()) output.finish();
  }
  return stream.chunks;
}

/// `close()`: runs the `finally` clauses around the place where it has paused.
nb::object close_stream(Stream& stream, Arguments arguments) {
  arguments.require(0);
  if (!stream.output.is_valid() || !stream.output->pauses.is_paused()) return nb::none();
  Pauses& pauses = stream.output->pauses;
  pauses.close();
  const nb::object error = attempt([&] { pauses.resume(); });
  if (error.is_valid() && !error.type().is(PyExc_GeneratorExit)) throw_exception(error);
  return nb::none();
}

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
  render_whole(renderer, {arguments.count == 1 ? arguments.values[0] : Py_None, names}, *output);
  if (output->large_text.is_used()) renderer.long_length = output->writer.size();
  return Output::last_text(output);
}

/// The arguments `context, names` of a private method.
GivenNames context_in(Arguments arguments) {
  if (!PyDict_Check(arguments.values[1])) throw_error(PyExc_TypeError, "the names must be a dict");
  return {arguments.values[0], PyDict_GET_SIZE(arguments.values[1]) > 0 ? arguments.values[1] : nullptr};
}

/// `_render_into(context, names, drain)`
nb::object render_into(Renderer& renderer, Arguments arguments) {
  arguments.require(3);
  const auto output = Ref<Output>::make();
  output->set_drain(arguments.values[2]);
  render_whole(renderer, context_in(arguments), *output);
  return nb::none();
}

/// `_start(context, names)`
nb::object start_render(Renderer& renderer, Arguments arguments) {
  arguments.require(2);
  return renderer.start(context_in(arguments));
}

/// `_transcribe(call)`: the text of a Deferred under this template's output method, and its Transcript.
nb::object transcribe_call(Renderer& renderer, Arguments arguments) {
  arguments.require(1);
  const auto body = Ref<Function>::from(renderer.entry.is_valid() ? renderer.entry : nb::none());
  if (body->place() == nullptr) throw_error(PyExc_TypeError, "this template writes text");
  const Ref<Transcript> transcript = transcribe(arguments.values[0], *body->place(), body);
  return nb::make_tuple(transcript->take_text(), nb::handle(transcript));
}

/// `_stream(context, names)`
nb::object start_stream(Renderer& renderer, Arguments arguments) {
  arguments.require(2);
  return Ref<Stream>::make(renderer, context_in(arguments));
}

}  // namespace

void define_renderer(nb::module_& module) {
  static std::array stream_methods{method<Stream, advance>("advance"), method<Stream, close_stream>("close"),
                                   PyMethodDef{}};
  Box<Stream>::define(module, "tympan._native.Stream", {{Py_tp_methods, stream_methods.data()}});
  module.def("write_like", write_like, nb::arg(), nb::arg().none(), nb::arg(), nb::arg());
  module.def("stream_like", stream_like);
  static std::array methods{
      method<Renderer, render>("render",
                               "render($self, context=None, /, **names)\n--\n\n"
                               "Return the template's output. `names` add to the mapping `context`, and hide its own."),
      method<Renderer, render_into>("_render_into"),
      method<Renderer, start_stream>("_stream"),
      method<Renderer, start_render>("_start"),
      method<Renderer, transcribe_call>("_transcribe"),
      method<Renderer, configure>("_configure"),
      PyMethodDef{},
  };
  static std::array attributes{Field<Renderer, &Renderer::members, &PyDict_Type>::named("_members"),
                               Field<Renderer, &Renderer::extend_globals>::named("_extend_globals"),
                               Field<Renderer, &Renderer::matches>::named("_matches"),
                               Field<Renderer, &Renderer::globals, &PyDict_Type>::named("_globals"), PyGetSetDef{}};
  Box<Renderer>::define(module, "tympan._native.Renderer",
                        {{Py_tp_methods, methods.data()}, {Py_tp_getset, attributes.data()}}, Py_TPFLAGS_BASETYPE);
}

}  // namespace tympan::runtime
