#pragma once

#include "calling/frame.hpp"

// A plan has no Python frame, so a tool that follows lines needs templates to run as Python code.
namespace tympan::runtime {

/// Whether any trace function wants templates' lines. Otherwise only a debugger gets them, so that a program's plain
/// coverage run is not handed files that it would take for Python.
inline bool traces_lines = false;

/// Whether this thread's trace function is that of pdb, or of another debugger built on bdb.
bool is_debugging();

inline bool is_tracing_lines() {
  return PyThreadState_Get()->c_tracefunc != nullptr && (traces_lines || is_debugging());
}

/// The globals of a function whose names are searched, and what its search list adds that its code cannot tell.
nb::object with_searched_names(const Frame& frame);

}  // namespace tympan::runtime
