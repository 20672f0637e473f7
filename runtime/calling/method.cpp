#include "calling/method.hpp"

namespace tympan::runtime {

nb::handle given_output(const Function& method, Arguments arguments, std::size_t skipped) {
  const std::optional<std::size_t> position = method.output_position;
  if (position && *position >= skipped && *position - skipped < arguments.count)
    return arguments.values[*position - skipped];
  const std::string_view name = method.definition().output_parameter;
  for (std::size_t i = 0; i < arguments.keyword_count(); ++i) {
    const output::TextView keyword = view_of(arguments.keyword_name(i));
    if (keyword.width == 1 && std::string_view(static_cast<const char*>(keyword.data), keyword.length) == name)
      return arguments.keyword_value(i);
  }
  return Py_None;
}

Call prepare_method(const Function& method, Arguments arguments, Output* render_output) {
  Call call;
  if (method.definition().protocol == ir::Protocol::Static) {
    call.scope = Ref<Scope>::make();
    call.scope->variables = nb::dict();
    call.scope->search_list = nb::list(nb::make_tuple(arguments.keywords()));
  } else {
    call.scope = Scope::of(arguments.values[0]);
  }
  const nb::handle given = given_output(method, arguments);
  if (Box<Output>::holds(given)) {
    call.output = Ref<Output>::from(given);
  } else if (render_output != nullptr) {
    call.output = Ref(*render_output);
    call.destination = Destination::Render;
  } else {
    call.output = Ref<Output>::make();
    call.destination = is_true(given) ? Destination::Foreign : Destination::Own;
    if (call.destination == Destination::Foreign) call.output->set_drain(given.attr("response")().attr("write"));
  }
  return call;
}

nb::object call_method(Function& method, Arguments arguments) {
  Call call = prepare_method(method, arguments);
  if (call.scope->call_depth > 0 || call.output->call_depth > 0) return method.run(std::move(call), arguments);
  // An application called this method itself, so no renderer is there to explain a failure.
  const Ref<Scope> scope = call.scope;
  nb::object result;
  const nb::object error = attempt([&] { result = method.run(std::move(call), arguments); });
  if (!error.is_valid()) return result;
  static const nb::handle annotate = support("annotate");
  annotate(error, *(scope->search_list.is_valid() ? scope->search_list : nb::list()));
  throw_exception(error);
}

nb::object written_value(const Frame& frame, nb::object text) {
  if (const auto& start = frame.function.unit().start; start && start->is_data())
    return captured_at(Landing::of(*start), text);
  return frame.scope->autoescape ? as_markup(text) : std::move(text);
}

nb::object method_result(Frame& frame) {
  switch (frame.destination) {
    case Destination::Own:
      return written_value(frame, frame.output->text());
    case Destination::Render:
      return frame.output;
    case Destination::Foreign:
      frame.output->flush();
      break;
    case Destination::Caller:
      break;
  }
  static const nb::handle nothing = constant("");
  return nb::borrow(nothing);
}

void take_result(nb::handle result, Output& output, bool escapes) {
  if (result.is(Box<Output>::object(output))) return;
  output.writer.truncate(0);
  if (result.is_none()) return;
  if (output.landing != nullptr && output.landing->context.is_data()) {
    output.landing = &Landing::of({.syntax = {output.landing->context.syntax.language}});
    write_followed_value(output, result, true);
  } else if (const nb::object markup = escapes ? markup_of(result) : nb::object(); markup.is_valid()) {
    write_text(output.writer, markup, nullptr);
  } else {
    write_text(output.writer, own(PyObject_Str(result.ptr())), escapes ? &output::html_escaping : nullptr);
  }
}

}  // namespace tympan::runtime
