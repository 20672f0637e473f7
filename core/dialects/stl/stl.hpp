#pragma once

#include <string_view>
#include <vector>

#include "ir/ir.hpp"
#include "xml/style.hpp"

namespace tympan::stl {

/// Lowers an STL template to a module with the one function `template`. `bindings` need no declaration.
ir::Module parse(std::string_view source, xml::Target target, std::vector<xml::Binding> bindings = {});

}  // namespace tympan::stl
