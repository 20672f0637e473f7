#pragma once

#include <Python.h>

// The extension keeps its types, and the package's classes, in static variables, which are the fastest to read. A
// process may import the package more than once: mod_wsgi does so in an interpreter for each application. Then each
// import gets a copy of the whole library, with static variables of its own.
namespace tympan::runtime {

/// Loads a new copy of this library, and gives the result of its function `entry`, or null with an ImportError.
PyObject* start_copy(const char* entry) noexcept;

/// A name that no other copy has.
const char* name_of_this_copy();

}  // namespace tympan::runtime
