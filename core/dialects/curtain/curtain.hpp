#pragma once

#include <string_view>

#include "ir/ir.hpp"
#include "xml/style.hpp"

namespace tympan::curtain {

/// Lowers a Curtain template to a module with the function `template`, and one more for each fill and slot.
/// The properties "fill NAME" and "slot NAME" name those that can run alone.
ir::Module parse(std::string_view source, xml::Target target);

}  // namespace tympan::curtain
