#include "calling/frame.hpp"

#include "calling/function.hpp"
#include "capi/turns.hpp"
#include "ir/build.hpp"

namespace tympan::runtime {

// NOLINTNEXTLINE(*-member-init): `open` fills the slots that are used.
Frame::Frame(Function& called, Call call) noexcept
    : function(called),
      scope(std::move(call.scope)),
      output(std::move(call.output)),
      destination(call.destination),
      filter(scope->filter),
      function_object_(Ref(called)) {}

Frame::~Frame() {
  for (const Slot& slot : slots_) Py_XDECREF(slot.own);
}

void Frame::open() {
  const std::size_t count = function.names().size();
  if (count > few_slots_.size()) many_slots_ = std::make_unique<Slot[]>(count);
  const std::span<Slot> slots(many_slots_ ? many_slots_.get() : few_slots_.data(), count);
  for (Slot& slot : slots) slot = {&slot.own, nullptr};
  slots_ = slots;
}

nb::handle Frame::cell(std::size_t slot) {
  Slot& place = slots_[slot];
  if (place.address == &place.own) {
    auto* const cell = reinterpret_cast<PyCellObject*>(own(PyCell_New(nullptr)).release().ptr());
    cell->ob_ref = std::exchange(place.own, reinterpret_cast<PyObject*>(cell));
    place.address = &cell->ob_ref;
  }
  return place.own;
}

nb::handle Frame::python_globals() {
  if (!globals_.is_valid()) globals_ = function.globals_for(*this);
  return globals_;
}

nb::dict Frame::variables() const {
  nb::dict bound;
  for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
    const std::string_view name = ir::Temporaries::shown_name(function.variables().names[slot]);
    if (peek(slot) != nullptr && !name.empty()) bound[to_str(name)] = nb::handle(peek(slot));
  }
  return bound;
}

void Frame::poll(Span loop) {
  fuel_ = passes_between_polls;
  at = loop;
  output->flush_if_full();
  take_turns();
}

void Frame::note_failure(nb::handle exception) {
  if (failure_.is_valid() && failure_.is(nb::steal(PyException_GetTraceback(exception.ptr())))) return;
  failure_ = function.unit().add_traceback(exception, at, function.name(), function.globals(), variables());
}

void Frame::tidy_traceback(nb::handle exception) const {
  if (!failure_.is_valid()) return;
  nb::object before;
  for (nb::object entry = exception.attr("__traceback__"); !entry.is_none(); entry = entry.attr("tb_next")) {
    if (failure_.is(entry.attr("tb_next"))) {
      nb::setattr(before.is_valid() ? before : exception, before.is_valid() ? "tb_next" : "__traceback__", failure_);
      return;
    }
    before = entry;
  }
}

void Frame::capture(nb::handle lambda) {
  const std::vector<std::size_t>& captured = code->captured_slots;
  PyObject* const cells = PyFunction_Check(lambda.ptr()) ? PyFunction_GET_CLOSURE(lambda.ptr()) : nullptr;
  if (cells == nullptr || static_cast<std::size_t>(PyTuple_GET_SIZE(cells)) != captured.size()) return;
  for (std::size_t i = 0; i < captured.size(); ++i) {
    if (captured[i] >= slots_.size()) continue;
    Slot& slot = slots_[captured[i]];
    auto* const cell = reinterpret_cast<PyCellObject*>(PyTuple_GET_ITEM(cells, i));
    nb::object preloaded = nb::steal(std::exchange(slot.own, Py_NewRef(cell)));
    slot.address = &cell->ob_ref;
    if (cell->ob_ref == nullptr) cell->ob_ref = preloaded.release().ptr();
  }
}

nb::object Frame::run_delegating(const Site& site) {
  may_delegate = true;
  if (site.expression) {
    site.expression->evaluate(*this);
  } else {
    site.statements.run(*this);
  }
  may_delegate = false;
  output->flush_if_full();
  return pump.is_valid() ? std::exchange(pump, {}) : nb::tuple();
}

nb::object Frame::run_site(Arguments call) {
  const std::vector<Site>& sites = code->sites;
  std::int64_t index = -1;
  if (call.count > 0) read_integer(call.values[0], index);
  if (index < 0 || static_cast<std::size_t>(index) >= sites.size() || call.count != sites[index].arity + 1) {
    throw_error(PyExc_TypeError, "_tympan is not for templates to call");
  }
  if (index == emit::capture_site) {
    capture(call.values[1]);
    return nb::none();
  }
  const Site& site = sites[index];
  arguments = call.values + 1;
  if (site.delegates) return run_delegating(site);
  if (site.expression) return site.expression->evaluate(*this);
  try {
    site.statements.run(*this);
  } catch (const nb::python_error& error) {
    if (!site.is_plan) throw;
    note_failure(error.value());
    rethrow(error);
  }
  output->flush_if_full();
  return nb::none();
}

PyObject* Frame::vectorcall(PyObject* self, PyObject* const* values, std::size_t count, PyObject* /*names*/) noexcept {
  Frame& frame = Box<Frame>::content(self);
  // An inner function may run sites in the middle of a plan.
  const Span outer = frame.at;
  PyObject* const value =
      guarded([&] { return frame.run_site({values, static_cast<std::size_t>(PyVectorcall_NARGS(count))}); });
  frame.at = outer;
  return value;
}

void Frame::define(nb::module_& module) { Box<Frame>::define(module, "tympan._native.Frame", {}); }

}  // namespace tympan::runtime
