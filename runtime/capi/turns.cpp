#include "capi/turns.hpp"

#include <chrono>

#include "capi/cpython.hpp"

namespace tympan::runtime {

void take_turns() {
  using Clock = std::chrono::steady_clock;
  check(PyErr_CheckSignals());
  // A waiting thread asks for the lock only after a whole switch interval, which each release would start again.
  constexpr auto turn = std::chrono::milliseconds(10);
  thread_local Clock::time_point last_turn;
  if (Clock::now() - last_turn < turn) return;
  PyEval_RestoreThread(PyEval_SaveThread());
  last_turn = Clock::now();
}

}  // namespace tympan::runtime
