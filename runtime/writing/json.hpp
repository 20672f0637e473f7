#pragma once

#include <cstddef>
#include <string>

#include "capi/cpython.hpp"

namespace tympan::runtime {

/// Appends a value as JSON that YAML 1.1 and 1.2 read as the same value, which `json.dumps` does not promise.
void append_json(std::string& out, nb::handle value, std::size_t depth = 0);

}  // namespace tympan::runtime
