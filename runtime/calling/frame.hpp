#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "calling/scope.hpp"
#include "source/span.hpp"
#include "writing/output.hpp"

namespace tympan::runtime {

class Function;
struct PythonCode;
struct Site;

/// Whose output a frame writes to, which decides what a method returns.
enum class Destination : std::uint8_t {
  Own,      ///< A new output, whose text is the result.
  Caller,   ///< The caller's. The result is "".
  Foreign,  ///< A buffer in front of an application's own transaction object. The result is "".
  Render,   ///< The whole render's. The result is the output itself, which spares a copy.
};

/// What a call supplies to its frame.
struct Call {
  Ref<Scope> scope;
  Ref<Output> output;
  Destination destination = Destination::Caller;
};

/// One running call of a template function. Generated code holds it as `_tympan` and calls it to run a site.
class Frame {
 public:
  Frame(Function& called, Call call) noexcept;
  Frame(const Frame&) = delete;
  Frame& operator=(const Frame&) = delete;
  ~Frame();

  /// Makes the slots, all empty.
  void open();

  /// A variable's value, or null while it has none.
  [[nodiscard]] PyObject* peek(std::size_t slot) const { return *slots_[slot].address; }
  /// Sets a variable, or with null unbinds it.
  void store(std::size_t slot, nb::object value) {
    const nb::object old = nb::steal(std::exchange(*slots_[slot].address, value.release().ptr()));
  }
  /// The cell that holds a variable, which moves into one if it has none yet.
  nb::handle cell(std::size_t slot);
  /// The globals for this call's Python code.
  nb::handle python_globals();
  /// The bound variables that the template can name.
  [[nodiscard]] nb::dict variables() const;

  /// Called by each pass of the native loop at `loop`, to flush, handle signals and let other threads run.
  void tick(const Span& loop) {
    if (--fuel_ == 0 || output->is_full()) [[unlikely]] {
      poll(loop);
    }
  }

  /// Gives an exception that a plan raised a traceback entry at `at`, unless it has that entry already.
  void note_failure(nb::handle exception);
  /// Removes the entry of generated code that only called the plan which has its own.
  void tidy_traceback(nb::handle exception) const;

  static PyObject* vectorcall(PyObject* self, PyObject* const* values, std::size_t count, PyObject* names) noexcept;
  template <typename Visit>
  void each_reference(const Visit& visit) {
    for (const nb::handle each : std::initializer_list<nb::handle>{function_object_, scope, output, filter.function,
                                                                   pump, result, failure_, globals_}) {
      visit(each);
    }
    for (const Slot& slot : slots_) visit(slot.own);
    for (const nb::object& snippet : snippets) visit(snippet);
  }
  static void define(nb::module_& module);

  Function& function;
  Ref<Scope> scope;
  Ref<Output> output;
  Destination destination;
  Filter filter;
  Span at;                               ///< The operation that a plan is running.
  PyObject* const* arguments = nullptr;  ///< Those of the site being run.
  const PythonCode* code = nullptr;      ///< Unless it runs as one plan with no snippets.
  /// The site being run may leave its writing to `pump`. Whatever writes first takes this offer.
  bool may_delegate = false;
  nb::object pump;
  nb::object result;                 ///< What a plan returned.
  std::vector<nb::object> snippets;  ///< The function of each snippet that has run.

 private:
  struct Slot {
    PyObject** address;  // `own`, or the inside of the cell that `own` holds.
    PyObject* own;
  };
  static constexpr std::uint32_t passes_between_polls = 1024;

  void capture(nb::handle lambda);
  nb::object run_site(Arguments call);
  nb::object run_delegating(const Site& site);
  void poll(Span loop);

  nb::object function_object_;
  nb::object globals_;
  nb::object failure_;  // The traceback entry that `note_failure` made last.
  std::uint32_t fuel_ = passes_between_polls;
  std::span<Slot> slots_;
  std::unique_ptr<Slot[]> many_slots_;
  std::array<Slot, 12> few_slots_;
};

}  // namespace tympan::runtime
