#include "calling/in_place.hpp"

#include "calling/match.hpp"
#include "calling/method.hpp"
#include "writing/deferred.hpp"

namespace tympan::runtime {
namespace {

Flow write_deferred(const Deferred& call, Output& output, const xml::Place* place, bool may_pause) {
  Arguments arguments;
  if (call.values.is_valid()) {
    arguments = {PySequence_Fast_ITEMS(call.values.ptr()), nb::len(call.values), call.keyword_names.ptr()};
    arguments.count -= arguments.keyword_count();
  }
  return InPlaceCall{&Box<Function>::content(call.function), Ref<Scope>::from(call.scope), call.receiver,
                     call.is_matched}
      .write(arguments, output, place, may_pause);
}

}  // namespace

InPlaceCall InPlaceCall::of(const Frame& frame, nb::handle callable, Arguments arguments) {
  Function* const function = Function::bound_in(callable);
  const bool writes_markup = frame.function.place() != nullptr;
  if (function == nullptr || (function->place() != nullptr) != writes_markup) return {};
  const nb::handle self = PyMethod_GET_SELF(callable.ptr());
  if (writes_markup) return {function, Scope::of(self)};
  const ir::Function& method = function->definition();
  if (method.protocol != ir::Protocol::Method || method.shows_output || !function->routine().returns_text ||
      !frame.filter.is_stock || !given_output(*function, arguments, 1).is_none()) {
    return {};
  }
  Ref<Scope> scope = Scope::of(self);
  const bool passes_unchanged = frame.scope->autoescape ? scope->autoescape : frame.filter.escaping == nullptr;
  return passes_unchanged ? InPlaceCall{function, std::move(scope), self} : InPlaceCall();
}

Flow InPlaceCall::write(Arguments arguments, Output& output, const xml::Place* place, bool may_pause) {
  ++output.calls_in_place;
  const auto run = [&] {
    return function->write({std::move(scope), Ref(output), Destination::Caller, may_pause, receiver}, arguments);
  };
  if (receiver.is_valid()) {
    // A method that fails gives no text. That must still be here if the failure may be caught.
    const Output::Mark mark = output.is_catching() ? output.hold() : output.mark();
    return output.pauses.undoing(
        run, [&output, mark](bool failed) { failed ? output.take_back(mark) : output.release(mark.holds); });
  }
  if (place == nullptr || function->place() == nullptr) return run();
  if (output.call_depth == 0) output.begin_fragment(*function->place()->style);
  const std::size_t depth = output.sink_depth();
  const bool has_filter = is_matched && scope->matches.is_valid() && function->definition().is_matched;
  const auto run_in_place = [&] {
    if (output.sink == nullptr && (has_filter || !place->suits(*function->place()))) output.divert(*place);
    if (has_filter) add_match_filter(output, *scope);
    return run();
  };
  return output.pauses.undoing(run_in_place, [&output, depth](bool /*failed*/) { output.pop_to(depth); });
}

nb::object InPlaceCall::deferred(Arguments arguments) {
  auto call = Ref<Deferred>::make(write_deferred);
  call->function = Ref(*function);
  call->scope = std::move(scope);
  call->receiver = nb::borrow(receiver);
  call->is_matched = is_matched;
  const auto size = static_cast<Py_ssize_t>(arguments.count + arguments.keyword_count());
  if (size == 0) return call;
  nb::object values = own(PyTuple_New(size));
  for (Py_ssize_t i = 0; i < size; ++i) PyTuple_SET_ITEM(values.ptr(), i, Py_NewRef(arguments.values[i]));
  call->values = std::move(values);
  call->keyword_names = nb::borrow(arguments.keyword_names);
  return call;
}

}  // namespace tympan::runtime
