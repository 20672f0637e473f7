#pragma once

#include "capi/cpython.hpp"

namespace tympan::runtime {

/// Adds `read_xml`, for adapters whose interface shows a parser's events.
void define_xml_reading(nb::module_& module);

}  // namespace tympan::runtime
