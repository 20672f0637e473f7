#pragma once

#include <string_view>

#include "ir/ir.hpp"

namespace tympan::ptl {

/// Lowers a PTL template to a module with the one function `template`.
ir::Module parse(std::string_view source);

}  // namespace tympan::ptl
