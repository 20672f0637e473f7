#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "calling/scope.hpp"
#include "capi/turns.hpp"
#include "source/span.hpp"
#include "writing/output.hpp"

namespace tympan::runtime {

class Function;
struct Form;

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
  bool may_pause = false;  ///< The caller can deal with Flow::Pause.
  nb::handle receiver{};   ///< If not null, it comes before the arguments.
};

/// One running call of a template function. Generated code holds it as `_tympan` and calls it to run a site.
class Frame {
 public:
  // NOLINTNEXTLINE(*-member-init): `open` fills the slots that are used.
  [[gnu::always_inline]] Frame(Function& called, const Form& its_form, Call& call) noexcept
      : function(called),
        form(its_form),
        scope(std::move(call.scope)),
        output(std::move(call.output)),
        destination(call.destination),
        may_pause(call.may_pause),
        filter(scope->filter) {}
  Frame(const Frame&) = delete;
  Frame& operator=(const Frame&) = delete;
  [[gnu::always_inline]] ~Frame() {
    for (const Slot& slot : slots_) Py_XDECREF(slot.own);
  }

  /// Makes the slots, all empty.
  [[gnu::always_inline]] void open(std::size_t count) {
    const std::span<Slot> slots(count <= few_slots_.size() ? few_slots_.data() : many_slots(count), count);
    for (Slot& slot : slots) slot = {&slot.own, nullptr};
    slots_ = slots;
  }
  /// Sets a variable of a frame that has just been opened.
  void fill(std::size_t slot, PyObject* value) { slots_[slot].own = Py_NewRef(value); }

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
  /// Top-level code has the frame among its globals, so the frame must let go of them at its end.
  void drop_globals() { const nb::object old = std::move(extras().globals); }
  /// The function of each snippet that has run.
  std::vector<nb::object>& snippets() { return extras().snippets; }
  /// The bound variables that the template can name.
  [[nodiscard]] nb::dict variables() const;

  /// Called by each pass of the native loop at `loop`, to flush, handle signals and let other threads run.
  /// Says whether the loop should pause.
  [[nodiscard]] bool end_pass(const Span& loop) {
    if (is_turn_due() || output->needs_attention()) [[unlikely]] {
      return poll(loop);
    }
    return false;
  }

  /// Gives an exception that a plan raised a traceback entry at `at`, unless it has that entry already.
  void note_failure(nb::handle exception);
  /// Adds the traceback entry that CPython would add for a comprehension's own frame.
  void note_inner_failure(nb::handle exception, nb::handle frame_name);
  /// Keeps a comprehension's variable, for those entries to show.
  void remember(nb::handle name, std::size_t slot);
  /// Throws an exception that has its entry, so that it gets no other.
  [[noreturn]] void raise_again(nb::handle exception);
  void forget_failure() { extras().failure.reset(); }

  static PyObject* vectorcall(PyObject* self, PyObject* const* values, std::size_t count, PyObject* names) noexcept;
  template <typename Visit>
  void each_reference(const Visit& visit) {
    for (const nb::handle each :
         std::initializer_list<nb::handle>{kept_function, scope, output, filter.function, result, last_method}) {
      visit(each);
    }
    for (const Slot& slot : slots_) visit(slot.own);
    if (!extras_) return;
    for (const nb::object* each : {&extras_->globals, &extras_->failure, &extras_->remembered}) visit(*each);
    for (const nb::object& snippet : extras_->snippets) visit(snippet);
  }

  Function& function;
  const Form& form;
  Ref<Scope> scope;
  Ref<Output> output;
  Destination destination;
  bool may_pause;
  Filter filter;
  Span at;                               ///< The operation that a plan is running.
  PyObject* const* arguments = nullptr;  ///< Those of the site being run.
  nb::object kept_function;  ///< Set if the frame may outlive its call. Until then, the caller keeps it alive.
  nb::object result;         ///< What it has returned.
  nb::object last_method;    ///< The bound method that a lookup gave last.

 private:
  struct Slot {
    PyObject** address;  // `own`, or the inside of the cell that `own` holds.
    PyObject* own;
  };

  /// What most calls never need, and so do not pay for.
  struct Extras {
    nb::object globals;
    nb::object failure;  // The traceback entry that `note_failure` made last.
    nb::object remembered;
    std::vector<nb::object> snippets;
    std::unique_ptr<Slot[]> many_slots;
  };
  struct DeleteExtras {
    void operator()(Extras* extras) const;
  };

  Extras& extras() {
    if (!extras_) extras_.reset(new Extras);
    return *extras_;
  }
  Slot* many_slots(std::size_t count);
  void capture(nb::handle lambda);
  nb::object run_site(Arguments call);
  bool poll(Span loop);

  std::unique_ptr<Extras, DeleteExtras> extras_;
  std::span<Slot> slots_;
  std::array<Slot, 12> few_slots_;
};

[[noreturn]] void raise_unbound_local(nb::handle name);

}  // namespace tympan::runtime
