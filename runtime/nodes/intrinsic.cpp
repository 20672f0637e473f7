#include "python/intrinsic.hpp"

#include "binding/renderer.hpp"
#include "calling/deferred.hpp"
#include "nodes/link.hpp"

namespace tympan::runtime {
namespace {

using python::Intrinsic;

/// Text that a template wrote is markup under autoescape, since its values are escaped already.
nb::object written(const Frame& frame, nb::object text) {
  return frame.scope->autoescape ? as_markup(text) : std::move(text);
}

nb::object result(Frame& frame) {
  switch (frame.destination) {
    case Destination::Own:
      return written(frame, frame.output->text());
    case Destination::Render:
      return frame.output;
    case Destination::Foreign:
      frame.output->flush();
      break;
    case Destination::Caller:
      break;
  }
  return nb::str("");
}

nb::object drain(Frame& frame) {
  if (frame.destination != Destination::Own) return nb::str("");
  nb::object text = result(frame);
  frame.output->writer.truncate(0);
  return text;
}

nb::object set_filter(Frame& frame, nb::handle function) {
  const Filter shared = std::exchange(frame.scope->filter, Filter::of(function, frame.scope->autoescape));
  const Filter before = std::exchange(frame.filter, frame.scope->filter);
  return before.function.is_valid() ? before.function : nb::none();
}

nb::object all_names(const Frame& frame) {
  nb::dict names;
  if (frame.scope->context.is_valid()) names.update(frame.scope->context);
  for (const auto [name, value] : frame.variables()) {
    const std::optional<std::size_t> slot = frame.function.variables().slot_of(to_utf8(name));
    if (slot && frame.function.is_local(*slot)) names[name] = value;
  }
  return names;
}

nb::object call_with(nb::handle function, Arguments arguments) {
  return own(PyObject_Vectorcall(function.ptr(), arguments.values, arguments.count, arguments.keyword_names));
}

nb::object invoke(Frame& frame, nb::handle callable, Arguments arguments) {
  Function* const method = std::exchange(frame.may_delegate, false) ? Function::bound_in(callable) : nullptr;
  if (method != nullptr && arguments.count == 0 && arguments.keyword_count() == 1) {
    const std::array values{PyMethod_GET_SELF(callable.ptr()), arguments.values[0]};
    const Arguments with_self{values.data(), 1, arguments.keyword_names};
    frame.pump = method->start(method->prepare(with_self), with_self);
    if (frame.pump.is_valid()) return nb::none();
  }
  return call_with(callable, arguments);
}

nb::object defer_method(const Frame& frame, nb::handle callable, Arguments arguments) {
  nb::object deferred = Deferred::of_method(frame, callable);
  if (!deferred.is_valid()) return call_with(callable, arguments);
  Deferred& call = Box<Deferred>::content(deferred);
  const passes::Variables& variables = call.function->variables();
  // A method that is given its output by position must write there.
  const std::optional<std::size_t> output = variables.slot_of("trans");
  if (output && *output <= arguments.count && *output < variables.signature.positional)
    return call_with(callable, arguments);
  nb::list values(call.values);
  for (std::size_t i = 0; i < arguments.count + arguments.keyword_count(); ++i)
    values.append(nb::handle(arguments.values[i]));
  call.values = nb::tuple(values);
  call.keyword_names = nb::borrow(arguments.keyword_names);
  return deferred;
}

nb::object defer(const Frame& frame, nb::handle callable, Arguments arguments) {
  if (frame.function.place() == nullptr) return defer_method(frame, callable, arguments);
  Function* const function = Function::bound_in(callable);
  if (function == nullptr || function->place() == nullptr) return call_with(callable, arguments);
  return Deferred::of(Ref(*function), Scope::of(PyMethod_GET_SELF(callable.ptr())), arguments);
}

/// The body of a macro. The module's `_tympan_macro` finds it in anything but a template of the same dialect.
Ref<Function> macro_body(const Frame& frame, nb::handle macro) {
  static const nb::handle finder = constant("_tympan_macro");
  if (PyObject_TypeCheck(macro.ptr(), Box<Renderer>::type) != 0) {
    const nb::handle entry = Box<Renderer>::content(macro).entry;
    if (entry.is_valid() && Box<Function>::holds(entry) &&
        find_item(Box<Function>::content(entry).globals(), finder).is_valid()) {
      return Ref<Function>::from(entry);
    }
  }
  return Ref<Function>::from(frame.function.globals()[finder](macro));
}

nb::object use(const Frame& frame, nb::handle macro, nb::handle fills) {
  auto scope = Ref<Scope>::make();
  scope->context = frame.scope->context;
  scope->owner = frame.scope->owner;
  scope->fills = nb::borrow(fills);
  return Deferred::of(macro_body(frame, macro), std::move(scope), {});
}

nb::object fill(const Scope& scope, nb::handle name) {
  nb::object found = scope.fills.is_valid() ? find_item(scope.fills, name) : nb::object();
  return found.is_valid() ? std::move(found) : nb::none();
}

nb::object sized(nb::handle items) {
  if (!PyList_CheckExact(items.ptr()) && PyObject_Size(items.ptr()) < 0) throw_current();
  return nb::borrow(items);
}

class IntrinsicCall final : public Expression {
 public:
  IntrinsicCall(const plan::Term& term, const Linker& linker)
      : Expression(term.span),
        intrinsic_(python::intrinsic_named(term.text)),
        operands_(link_expressions(term.operands, linker)),
        keyword_names_(keyword_names(term)) {}

  nb::object evaluate(Frame& frame) const override {
    const Values values(frame, operands_);
    frame.at = span();
    Output& output = *frame.output;
    switch (intrinsic_) {
      case Intrinsic::Output:
        return frame.output;
      case Intrinsic::Scope:
        return frame.scope;
      case Intrinsic::Result:
        return result(frame);
      case Intrinsic::Drain:
        return drain(frame);
      case Intrinsic::Hold:
        return nb::int_(output.hold());
      case Intrinsic::HoldResult:
        if (frame.destination == Destination::Render) output.hold();
        break;
      case Intrinsic::Release:
        output.release();
        break;
      case Intrinsic::Take:
        return written(frame, output.take(nb::cast<std::size_t>(values[0])));
      case Intrinsic::Filter:
        return frame.filter.function.is_valid() ? frame.filter.function : nb::borrow(default_filter());
      case Intrinsic::SetFilter:
        return set_filter(frame, values[0]);
      case Intrinsic::Invoke:
        return invoke(frame, values[0], values.arguments(1, keyword_names_));
      case Intrinsic::Defer:
        return defer(frame, values[0], values.arguments(1, keyword_names_));
      case Intrinsic::Part:
        return Deferred::of(Ref<Function>::from(values[0]), frame.scope, values.arguments(1, keyword_names_));
      case Intrinsic::Use:
        return use(frame, values[0], values[1]);
      case Intrinsic::Fill:
        return fill(*frame.scope, values[0]);
      case Intrinsic::Drained:
        output.flush_if_full();
        return nb::bool_(output.take_drained());
      case Intrinsic::Sized:
        return sized(values[0]);
      case Intrinsic::Locals:
        return all_names(frame);
    }
    return nb::none();
  }

 private:
  static nb::handle default_filter() {
    static const nb::handle function = support("default_filter");
    return function;
  }

  Intrinsic intrinsic_;
  std::vector<ExpressionPtr> operands_;
  nb::object keyword_names_;
};

/// `@sized(items)`, apart because it starts every inner loop.
class SizedItems final : public Expression {
 public:
  SizedItems(const plan::Term& term, const Linker& linker)
      : Expression(term.span), items_(link_expression(term.operands[0], linker)) {}

  nb::object evaluate(Frame& frame) const override {
    nb::object items = items_->read(frame);
    frame.at = span();
    return PyList_CheckExact(items.ptr()) ? std::move(items) : sized(items);
  }

 private:
  ExpressionPtr items_;
};

}  // namespace

ExpressionPtr link_intrinsic(const plan::Term& term, const Linker& linker) {
  if (python::intrinsic_named(term.text) == Intrinsic::Sized) return std::make_unique<SizedItems>(term, linker);
  return std::make_unique<IntrinsicCall>(term, linker);
}

}  // namespace tympan::runtime
