#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "capi/cpython.hpp"

namespace tympan::runtime {

/// How a piece of work ended. After Pause it has not: the rest of it is in its output's Pauses.
enum class Flow : std::uint8_t { Next, Break, Continue, Return, Pause };

/// What is left of a render that has paused.
///
/// To pause is to return Flow::Pause all the way out. Each level on that way adds a function that does the rest of its
/// work, and that starts with `resume()`, which does the rest of the level inside it. So resuming builds the same C++
/// stack again, and nothing is paid until there is a pause.
///
/// The collector cannot see into a function. So these only borrow objects, and `kept` keeps one alive.
class Pauses {
 public:
  [[nodiscard]] bool is_paused() const { return !levels_.empty(); }
  /// From now on, the innermost level meets GeneratorExit when it resumes.
  void close() { is_closed_ = true; }
  [[nodiscard]] bool is_closed() const { return is_closed_; }

  Flow add(std::function<Flow()> rest, nb::handle kept = {});
  Flow resume();

  /// Goes on with `next(flow)`: now, or once the work that has paused is done.
  template <typename Next>
  Flow then(Flow flow, const Next& next, nb::handle kept = {}) {
    return flow == Flow::Pause ? later(next, kept) : next(flow);
  }
  /// Pauses, and goes on with `next(flow)` once any work that has paused already is done.
  Flow later(const std::function<Flow(Flow)>& next, nb::handle kept = {});

  /// Runs `body`, and `undo(failed)` when that has ended in any way.
  template <typename Body, typename Undo>
  Flow undoing(const Body& body, const Undo& undo, nb::handle kept = {}) {
    OnFailure<Undo> guard{&undo};
    const Flow flow = body();
    guard.undo = nullptr;
    if (flow == Flow::Pause) [[unlikely]] {
      return undo_later(undo, kept);
    }
    undo(false);
    return flow;
  }

  template <typename Visit>
  void each_reference(const Visit& visit) const {
    for (const Level& level : levels_) visit(level.kept);
  }

 private:
  struct Level {
    std::function<Flow()> rest;
    nb::object kept;
  };
  template <typename Undo>
  struct OnFailure {  // NOLINT(*-special-member-functions): only ever a local
    const Undo* undo;
    ~OnFailure() {
      if (undo != nullptr) (*undo)(true);
    }
  };

  Flow undo_later(const std::function<void(bool)>& undo, nb::handle kept);

  std::vector<Level> levels_;  // The outermost is last.
  bool is_closed_ = false;
};

}  // namespace tympan::runtime
