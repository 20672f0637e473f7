#include "writing/pauses.hpp"

namespace tympan::runtime {

Flow Pauses::add(std::function<Flow()> rest, nb::handle kept) {
  try {
    levels_.push_back({std::move(rest), nb::borrow(kept)});
  } catch (...) {
    // The levels inside this one borrow from it.
    levels_.clear();
    throw;
  }
  return Flow::Pause;
}

Flow Pauses::resume() {
  if (levels_.empty()) {
    if (!is_closed_) return Flow::Next;
    PyErr_SetNone(PyExc_GeneratorExit);
    throw_current();
  }
  const Level outermost = std::move(levels_.back());
  levels_.pop_back();
  return outermost.rest();
}

Flow Pauses::later(const std::function<Flow(Flow)>& next, nb::handle kept) {
  return add([this, next, kept] { return then(resume(), next, kept); }, kept);
}

Flow Pauses::undo_later(const std::function<void(bool)>& undo, nb::handle kept) {
  return add([this, undo, kept] { return undoing([this] { return resume(); }, undo, kept); }, kept);
}

}  // namespace tympan::runtime
