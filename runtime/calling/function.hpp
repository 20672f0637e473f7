#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "calling/frame.hpp"
#include "calling/unit.hpp"
#include "nodes/link.hpp"
#include "program.hpp"

namespace tympan::runtime {

/// The Python code of one form of a function, with the sites that it calls.
struct PythonCode {
  nb::object code;  ///< Null if that form is one plan.
  Snippets snippets;
  std::vector<Site> sites;
  std::vector<std::size_t> captured_slots;  ///< The slot of each cell that the capture site receives.
};

/// A template's function or method. It runs as a plan if it has one, and otherwise as Python code.
class Function {
 public:
  Function(std::shared_ptr<const Unit> unit, std::shared_ptr<Routine> routine, nb::handle globals) noexcept
      : unit_(std::move(unit)), routine_(std::move(routine)), globals_(nb::borrow(globals)) {}

  /// Plans or compiles the function. Throws TemplateSyntaxError if its Python is faulty.
  void link();

  /// Calls it as Python would.
  nb::object call(Arguments arguments);
  /// What a call of this method with these arguments supplies. `render_output` stands in for an output of its own.
  [[nodiscard]] Call prepare(Arguments arguments, Output* render_output = nullptr) const;
  /// Runs the body with these values for its parameters.
  nb::object run(Call call, Arguments arguments);
  /// Starts the body as a Pump. Null if it cannot pause, and then nothing has run.
  nb::object start(const Call& call, Arguments arguments);

  /// The function of a bound method, if it is one of these.
  static Function* bound_in(nb::handle callable);

  /// Where its markup assumes that it is written. Null if it writes text.
  [[nodiscard]] const xml::Place* place() const { return definition().place.get(); }
  [[nodiscard]] const Unit& unit() const { return *unit_; }
  [[nodiscard]] nb::handle name() const { return name_; }
  [[nodiscard]] nb::handle globals() const { return globals_; }
  [[nodiscard]] const passes::Variables& variables() const { return routine_->variables(); }
  /// The name of each slot.
  [[nodiscard]] const std::vector<nb::object>& names() const { return names_; }
  /// Whether the function binds this name itself, so that Python treats it as local.
  [[nodiscard]] bool is_local(std::size_t slot) const { return is_local_[slot]; }
  /// The module's or a built-in value of a name, or null.
  [[nodiscard]] nb::object find_global(nb::handle name) const;
  /// The globals for the Python code of one call.
  [[nodiscard]] nb::object globals_for(const Frame& frame) const;
  [[nodiscard]] const ir::Function& definition() const { return routine_->function(); }

  static constexpr bool has_dict = true;
  static PyObject* vectorcall(PyObject* self, PyObject* const* values, std::size_t count, PyObject* names) noexcept;
  template <typename Visit>
  void each_reference(const Visit& visit) {
    for (const nb::object* each : {&globals_, &defaults_, &keyword_defaults_}) visit(*each);
  }
  static void define(nb::module_& module);

 private:
  void link_body();
  /// The Python form, which is compiled on first use.
  const PythonCode& code();
  std::unique_ptr<PythonCode> link_code(const emit::Emitted& emitted);
  [[nodiscard]] nb::handle given_output(Arguments arguments) const;
  bool bind(Frame& frame, Arguments arguments) const;
  void preload(Frame& frame) const;
  nb::object run_plan(Frame& frame, Arguments arguments);
  nb::object run_code(const Ref<Frame>& frame, const PythonCode& linked, Arguments arguments);
  static nb::object take_defaults(Function& function, Arguments arguments);
  static nb::object explain(Function& function, Arguments arguments);

  std::shared_ptr<const Unit> unit_;
  std::shared_ptr<Routine> routine_;
  nb::object globals_;
  nb::object name_;
  nb::object defaults_;
  nb::object keyword_defaults_;
  std::vector<nb::object> names_;
  std::vector<bool> is_local_;
  std::optional<std::size_t> output_parameter_;
  std::optional<Block> plan_;
  std::unique_ptr<PythonCode> plan_code_;
  std::unique_ptr<PythonCode> code_;
  std::optional<std::unique_ptr<PythonCode>> streaming_code_;  // Null within if it cannot pause.
};

}  // namespace tympan::runtime
