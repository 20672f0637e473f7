#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "calling/plan.hpp"
#include "lookup/global_cache.hpp"
#include "passes/program.hpp"

namespace tympan::runtime {

/// A template's function or method. It runs as a plan if it has one, and otherwise as Python code.
class Function {
 public:
  Function(std::shared_ptr<const Unit> unit, std::shared_ptr<const Routine> routine, nb::handle globals,
           Linker linker) noexcept
      : unit_(std::move(unit)), routine_(std::move(routine)), linker_(linker), globals_(nb::borrow(globals)) {}

  /// Makes the form that it usually runs in. Throws TemplateSyntaxError if its Python is faulty.
  void link();

  /// Runs the body with these values for its parameters, and gives its result. It cannot pause.
  nb::object run(Call call, Arguments arguments);
  /// The same, for a caller that wants only what it writes.
  Flow write(Call call, const Arguments& arguments) { return start(call, arguments, nullptr); }

  /// The function of a bound method, if it is one of these.
  static Function* bound_in(nb::handle callable) {
    const bool holds = PyMethod_Check(callable.ptr()) && Box<Function>::holds(PyMethod_GET_FUNCTION(callable.ptr()));
    return holds ? &Box<Function>::content(PyMethod_GET_FUNCTION(callable.ptr())) : nullptr;
  }

  [[nodiscard]] const Routine& routine() const { return *routine_; }
  [[nodiscard]] const ir::Function& definition() const { return routine_->function; }
  [[nodiscard]] const syntax::Variables& variables() const { return routine_->tree.variables; }
  /// Where its markup assumes that it is written. Null if it writes text.
  [[nodiscard]] const xml::Place* place() const { return place_; }
  /// Whether its variables are its module's.
  [[nodiscard]] bool is_top_level() const { return is_top_level_; }
  [[nodiscard]] const Unit& unit() const { return *unit_; }
  [[nodiscard]] nb::handle name() const { return name_; }
  [[nodiscard]] nb::handle globals() const { return globals_; }
  /// The name of each slot.
  [[nodiscard]] const std::vector<nb::object>& names() const { return names_; }
  /// Whether the function binds this name itself, so that Python treats it as local.
  [[nodiscard]] bool is_local(std::size_t slot) const { return is_local_[slot]; }
  [[nodiscard]] bool runs_as_plan() const { return usual_->plan != nullptr; }
  /// The globals for the Python code of one call.
  [[nodiscard]] nb::object globals_for(Frame& frame) const;
  /// Adopts the defaults of a Python function with the same parameters.
  void take_defaults(nb::handle prototype);

  static constexpr bool has_dict = true;
  static PyObject* vectorcall(PyObject* self, PyObject* const* values, std::size_t count, PyObject* names) noexcept;
  template <typename Visit>
  void each_reference(const Visit& visit) {
    for (const nb::object* each : {&globals_, &defaults_, &keyword_defaults_}) visit(*each);
  }

  std::optional<std::size_t> output_position;  ///< Of its output parameter, if that is a plain one.

 private:
  /// Chooses between the plan and Python code. The next two make each form on first use.
  const Form& form_for(const Call& call);
  const Form* plan_form();
  const Form& code_form(bool is_traced);
  [[nodiscard]] nb::object compile_binder() const;

  Flow start(Call& call, const Arguments& arguments, nb::object* result);
  void follow(Output& output);
  Flow start_boxed(const Form& form, Call& call, const Arguments& arguments, nb::object* result);
  /// `has_plan` is a constant where it is inlined for the usual call.
  Flow start_in(Frame& frame, bool has_plan, nb::handle receiver, const Arguments& arguments, nb::object* result);
  Flow pause(Frame& frame, std::size_t holds);
  Flow resume(Frame& frame, std::size_t holds);
  Flow finish(Frame& frame, Flow flow, std::size_t holds);
  bool bind(Frame& frame, nb::handle receiver, const Arguments& arguments) const;
  bool bind_rest(Frame& frame, std::size_t given, Arguments arguments) const;
  void bind_in_python(Frame& frame, nb::handle receiver, Arguments arguments);
  void preload(Frame& frame) const;
  nb::object run_code(Frame& frame, nb::handle receiver, Arguments arguments) const;
  [[nodiscard]] nb::object call_code(nb::handle code, nb::handle globals, nb::handle frame, nb::handle receiver,
                                     Arguments arguments) const;

  std::shared_ptr<const Unit> unit_;
  std::shared_ptr<const Routine> routine_;
  Linker linker_;
  nb::object globals_;
  nb::object name_;
  nb::object defaults_;
  nb::object keyword_defaults_;
  nb::object binder_;  // Code that binds the arguments which `bind` cannot, or words the complaint about them.
  std::vector<nb::object> names_;
  std::vector<bool> is_local_;
  mutable std::vector<GlobalCache> preloaded_globals_;
  std::vector<const Landing*> checked_starts_;
  // Each call needs these, and a chain of pointers to them would hold it up.
  const xml::Place* place_ = definition().place.get();
  bool is_top_level_ = definition().names == ir::Names::Namespace;
  bool follows_ = unit_->start.has_value();
  std::size_t slot_count_ = 0;
  std::size_t whole_count_ = SIZE_MAX;  // This many positional arguments fill every parameter.
  bool preloads_ = false;
  const void* roomy_stack_ = nullptr;  // See Depth.
  const Form* usual_ = nullptr;
  std::optional<std::unique_ptr<Form>> plan_;  // Null within if it has none.
  std::unique_ptr<Form> code_;
  std::unique_ptr<Form> traced_code_;
};

}  // namespace tympan::runtime
