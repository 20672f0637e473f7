#include "calling/function.hpp"

#include <algorithm>

#include "calling/deferred.hpp"
#include "calling/pump.hpp"
#include "capi/turns.hpp"
#include "writing/depth.hpp"

namespace tympan::runtime {
namespace {

nb::handle output_keyword() {
  static const nb::handle name = constant("trans");
  return name;
}

bool same_name(nb::handle a, nb::handle b) { return a.is(b) || PyUnicode_Compare(a.ptr(), b.ptr()) == 0; }

/// One of the scope's members, ready for use, or null.
nb::object bound_member(Scope& scope, nb::handle name) {
  const nb::object member = scope.members.is_valid() ? find_item(scope.members, name) : nb::object();
  if (!member.is_valid()) return {};
  const nb::handle self = Box<Scope>::object(scope);
  return Box<Function>::holds(member) ? own(PyMethod_New(member.ptr(), self.ptr())) : member(self);
}

nb::object writes_markup(Function& function, Arguments arguments) {
  arguments.require(0);
  return nb::bool_(function.place() != nullptr);
}

/// `_parameters()`: the names of the plain parameters.
nb::object parameter_names(Function& function, Arguments arguments) {
  arguments.require(0);
  nb::list names;
  for (std::size_t slot = 0; slot < function.variables().signature.positional; ++slot)
    names.append(function.names()[slot]);
  return names;
}

PyObject* bind_to_instance(PyObject* function, PyObject* instance, PyObject* /*type*/) {
  return instance == nullptr || instance == Py_None ? Py_NewRef(function) : PyMethod_New(function, instance);
}

}  // namespace

void Function::link() {
  const passes::Signature& signature = variables().signature;
  name_ = intern(definition().name);
  const nb::handle self = Box<Function>::object(*this);
  self.attr("__name__") = self.attr("__qualname__") = name_;
  for (const std::string& name : variables().names) names_.push_back(intern(name));
  is_local_.assign(names_.size(), false);
  if (const auto slot = variables().slot_of("trans"); slot && *slot < signature.positional) output_parameter_ = slot;
  if (signature.none_defaults > 0) defaults_ = nb::make_tuple(nb::none()) * nb::int_(signature.none_defaults);
  try {
    link_body();
  } catch (const nb::python_error& error) {
    // With the whole function before it, CPython finds the first fault, and words it as it does without plans.
    static const nb::handle syntax_error = support("TemplateSyntaxError");
    if (!error.matches(syntax_error) || !routine_->forgo_snippets()) throw;
    link_body();
  }
}

void Function::link_body() {
  const passes::Signature& signature = variables().signature;
  const std::optional<plan::Term> plan = routine_->plan();
  if (!plan) {
    code();
    return;
  }
  NameSet assigned;
  plan::collect_assigned(*plan, assigned);
  const std::size_t parameters = signature.positional + (signature.takes_keywords ? 1 : 0);
  for (std::size_t slot = 0; slot < names_.size(); ++slot) {
    is_local_[slot] = slot < parameters || assigned.contains(variables().names[slot]);
  }
  auto linked = std::make_unique<PythonCode>();
  Block block = link_block(*plan, {*unit_, variables(), linked->snippets});
  if (linked->snippets.size() > 0) {
    linked->sites.emplace_back().arity = 1;  // Nothing calls the capture site, but it has the first number.
    linked->snippets.compile(*this, linked->sites);
    plan_code_ = std::move(linked);
  }
  plan_ = std::move(block);
}

std::unique_ptr<PythonCode> Function::link_code(const emit::Emitted& emitted) {
  auto linked = std::make_unique<PythonCode>();
  linked->code = unit_->compile(emitted);
  const Linker linker{*unit_, variables(), linked->snippets};
  for (const plan::Term& site : emitted.sites) linked->sites.push_back(link_site(site, linker));
  linked->sites[emit::capture_site].arity = 1;
  if (definition().names != ir::Names::Namespace) {
    linked->code = inner_code(inner_code(linked->code).back()).back();
    for (const nb::handle name : inner_code(linked->code).front().attr("co_freevars")) {
      const std::optional<std::size_t> slot = variables().slot_of(to_utf8(name));
      linked->captured_slots.push_back(slot.value_or(names_.size()));
      if (slot) is_local_[*slot] = true;
    }
  }
  linked->snippets.compile(*this, linked->sites);
  return linked;
}

const PythonCode& Function::code() {
  if (!code_) {
    std::unique_ptr<PythonCode> linked = unit_->reporting([this] { return link_code(routine_->emit()); });
    // Another thread may have got here first, and be running its own.
    if (!code_) code_ = std::move(linked);
  }
  return *code_;
}

Function* Function::bound_in(nb::handle callable) {
  const bool holds = PyMethod_Check(callable.ptr()) && Box<Function>::holds(PyMethod_GET_FUNCTION(callable.ptr()));
  return holds ? &Box<Function>::content(PyMethod_GET_FUNCTION(callable.ptr())) : nullptr;
}

nb::object Function::find_global(nb::handle name) const {
  nb::object value = find_item(globals_, name);
  return value.is_valid() ? value : find_item(builtins_dict(), name);
}

nb::handle Function::given_output(Arguments arguments) const {
  if (output_parameter_ && *output_parameter_ < arguments.count) return arguments.values[*output_parameter_];
  for (std::size_t i = 0; i < arguments.keyword_count(); ++i) {
    if (same_name(arguments.keyword_name(i), output_keyword())) return arguments.keyword_value(i);
  }
  return Py_None;
}

Call Function::prepare(Arguments arguments, Output* render_output) const {
  Call call;
  if (definition().protocol == ir::Protocol::Static) {
    call.scope = Ref<Scope>::make();
    call.scope->variables = nb::dict();
    call.scope->search_list = nb::list(nb::make_tuple(arguments.keywords()));
  } else {
    call.scope = Scope::of(arguments.values[0]);
  }
  const nb::handle given = given_output(arguments);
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

nb::object Function::call(Arguments arguments) {
  if (arguments.count == 0 && definition().protocol != ir::Protocol::Static) {
    throw_error(PyExc_TypeError, definition().name + "() needs a template to be called on");
  }
  if (definition().protocol == ir::Protocol::Body) {
    if (place() == nullptr) throw_error(PyExc_TypeError, "this function only runs in a render");
    return record(Deferred::of(Ref(*this), Scope::of(arguments.values[0]),
                               {arguments.values + 1, arguments.count - 1, arguments.keyword_names}));
  }
  Call call = prepare(arguments);
  if (!CallDepth::is_zero()) return run(std::move(call), arguments);
  // An application called this method itself, so no renderer is there to explain a failure.
  const Ref<Scope> scope = call.scope;
  try {
    return run(std::move(call), arguments);
  } catch (const nb::python_error& error) {
    static const nb::handle annotate = support("annotate");
    annotate(error.value(), *(scope->search_list.is_valid() ? scope->search_list : nb::list()));
    rethrow(error);
  }
}

nb::object Function::run(Call call, Arguments arguments) {
  const CallDepth depth;
  count_step();
  if (!plan_) return run_code(Ref<Frame>::make(*this, std::move(call)), code(), arguments);
  if (plan_code_) {
    // Python code holds its frame as an object.
    const auto frame = Ref<Frame>::make(*this, std::move(call));
    frame->code = plan_code_.get();
    return run_plan(*frame, arguments);
  }
  Frame frame(*this, std::move(call));
  return run_plan(frame, arguments);
}

nb::object Function::start(const Call& call, Arguments arguments) {
  if (!streaming_code_) {
    std::unique_ptr<PythonCode> linked = unit_->reporting([this] {
      const std::optional<emit::Emitted> emitted = routine_->emit_streaming();
      return emitted ? link_code(*emitted) : nullptr;
    });
    if (!streaming_code_) streaming_code_ = std::move(linked);
  }
  if (!*streaming_code_) return {};
  auto frame = Ref<Frame>::make(*this, Call(call));
  nb::object generator = run_code(frame, **streaming_code_, arguments);
  return Ref<Pump>::make(std::move(frame), std::move(generator));
}

bool Function::bind(Frame& frame, Arguments arguments) const {
  const passes::Signature& signature = variables().signature;
  if (arguments.count > signature.positional) return false;
  for (std::size_t i = 0; i < arguments.count; ++i) frame.store(i, nb::borrow(arguments.values[i]));
  if (signature.takes_keywords && variables().uses_keywords) frame.store(signature.positional, nb::dict());
  for (std::size_t i = 0; i < arguments.keyword_count(); ++i) {
    const nb::handle name = arguments.keyword_name(i);
    std::size_t slot = 0;
    while (slot < signature.positional && !same_name(name, names_[slot])) ++slot;
    if (slot < signature.positional ? frame.peek(slot) != nullptr : !signature.takes_keywords) return false;
    if (slot < signature.positional) {
      frame.store(slot, nb::borrow(arguments.keyword_value(i)));
    } else if (variables().uses_keywords) {
      check(PyDict_SetItem(frame.peek(slot), name.ptr(), arguments.keyword_value(i).ptr()));
    }
  }
  const std::size_t defaults = defaults_.is_valid() ? PyTuple_GET_SIZE(defaults_.ptr()) : 0;
  for (std::size_t slot = arguments.count; slot < signature.positional; ++slot) {
    if (frame.peek(slot) != nullptr) continue;
    if (slot + defaults < signature.positional) return false;
    frame.store(slot, nb::borrow(PyTuple_GET_ITEM(defaults_.ptr(), slot + defaults - signature.positional)));
  }
  return true;
}

void Function::preload(Frame& frame) const {
  if (definition().names != ir::Names::Preloaded) return;
  const nb::object context = frame.scope->context;
  for (std::size_t slot = variables().signature.positional; slot < names_.size(); ++slot) {
    if (frame.peek(slot) != nullptr) continue;
    nb::object value = context.is_valid() ? find_item(context, names_[slot]) : nb::object();
    if (!value.is_valid()) value = bound_member(*frame.scope, names_[slot]);
    frame.store(slot, value.is_valid() ? std::move(value) : find_global(names_[slot]));
  }
}

nb::object Function::globals_for(const Frame& frame) const {
  if (definition().names == ir::Names::Searched) return globals_;
  nb::object globals = own(PyDict_Copy(globals_.ptr()));
  if (definition().names == ir::Names::Namespace || variables().inspects_frame) {
    if (frame.scope->context.is_valid()) check(PyDict_Update(globals.ptr(), frame.scope->context.ptr()));
  }
  for (std::size_t slot = 0; slot < names_.size(); ++slot) {
    if (is_local_[slot] || frame.peek(slot) == nullptr) continue;
    check(PyDict_SetItem(globals.ptr(), names_[slot].ptr(), frame.peek(slot)));
  }
  return globals;
}

nb::object Function::run_plan(Frame& frame, Arguments arguments) {
  frame.open();
  // Python words the complaint about arguments that do not fit.
  if (!bind(frame, arguments))
    return run_code(Ref<Frame>::make(*this, Call{frame.scope, frame.output, frame.destination}), code(), arguments);
  preload(frame);
  try {
    plan_->run(frame);
  } catch (const nb::python_error& error) {
    frame.note_failure(error.value());
    rethrow(error);
  }
  return frame.result.is_valid() ? std::move(frame.result) : nb::none();
}

nb::object Function::run_code(const Ref<Frame>& frame, const PythonCode& linked, Arguments arguments) {
  const nb::handle compiled = linked.code;
  frame->code = &linked;
  frame->open();
  preload(*frame);
  if (definition().names == ir::Names::Namespace) {
    // These globals hold the frame, so it must not hold them.
    const nb::object globals = globals_for(*frame);
    globals[to_str(emit::frame_name)] = nb::handle(frame);
    return own(PyEval_EvalCode(compiled.ptr(), globals.ptr(), globals.ptr()));
  }
  const nb::object function =
      own(PyFunction_NewWithQualName(compiled.ptr(), frame->python_globals().ptr(), name_.ptr()));
  check(PyFunction_SetClosure(function.ptr(), nb::make_tuple(own(PyCell_New(frame.ptr()))).ptr()));
  if (defaults_.is_valid()) check(PyFunction_SetDefaults(function.ptr(), defaults_.ptr()));
  if (keyword_defaults_.is_valid()) check(PyFunction_SetKwDefaults(function.ptr(), keyword_defaults_.ptr()));
  try {
    return own(PyObject_Vectorcall(function.ptr(), arguments.values, arguments.count, arguments.keyword_names));
  } catch (const nb::python_error& error) {
    frame->tidy_traceback(error.value());
    rethrow(error);
  }
}

PyObject* Function::vectorcall(PyObject* self, PyObject* const* values, std::size_t count, PyObject* names) noexcept {
  return guarded([&] {
    return Box<Function>::content(self).call({values, static_cast<std::size_t>(PyVectorcall_NARGS(count)), names});
  });
}

/// `_take_defaults(prototype)`: adopts the defaults of a Python function with the same parameters.
nb::object Function::take_defaults(Function& function, Arguments arguments) {
  arguments.require(1);
  if (!PyFunction_Check(arguments.values[0])) throw_error(PyExc_TypeError, "expected a function");
  function.defaults_ = nb::borrow(PyFunction_GET_DEFAULTS(arguments.values[0]));
  function.keyword_defaults_ = nb::borrow(PyFunction_GET_KW_DEFAULTS(arguments.values[0]));
  return nb::none();
}

/// `_explain()`: whether the function runs as one plan, and its Python source.
nb::object Function::explain(Function& function, Arguments arguments) {
  arguments.require(0);
  return nb::make_tuple(function.plan_.has_value(), to_str(function.routine_->emit().source));
}

void Function::define(nb::module_& module) {
  static std::array methods{method<Function, take_defaults>("_take_defaults"), method<Function, explain>("_explain"),
                            method<Function, parameter_names>("_parameters"),
                            method<Function, writes_markup>("_writes_markup"), PyMethodDef{}};
  static std::array attributes{PyGetSetDef{"__dict__", PyObject_GenericGetDict, PyObject_GenericSetDict},
                               PyGetSetDef{}};
  Box<Function>::define(module, "tympan._native.Function",
                        {{Py_tp_methods, methods.data()},
                         {Py_tp_getset, attributes.data()},
                         {Py_tp_descr_get, reinterpret_cast<void*>(bind_to_instance)}},
                        Py_TPFLAGS_METHOD_DESCRIPTOR);
}

}  // namespace tympan::runtime
