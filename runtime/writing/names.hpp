#pragma once

#include <vector>

#include "capi/cpython.hpp"
#include "xml/name.hpp"

namespace tympan::runtime {

/// Raises the package's TemplateError.
[[noreturn]] void throw_template_error(const std::string& message);

/// A name that comes from data: `local`, `{uri}local`, `prefix:local` or a QName.
/// Raises TemplateError unless it is valid and, without `any_prefix`, its prefix is among `bindings`.
xml::NamePtr name_from_data(nb::handle name, const std::vector<xml::Binding>& bindings, bool any_prefix);

/// Raises TemplateError unless a declaration that comes from data is one that XML allows.
void check_declaration(const xml::Name& name, std::string_view uri);

}  // namespace tympan::runtime
