#pragma once

#include "capi/cpython.hpp"
#include "xml/bindings.hpp"
#include "xml/style.hpp"

namespace tympan::runtime {

/// Raises the package's TemplateError.
[[noreturn]] void throw_template_error(const std::string& message);

/// A name that comes from data: `local`, `{uri}local`, `prefix:local` or a QName.
/// Raises TemplateError unless it is valid in `style`. Only in html may its prefix be none of `bindings`.
xml::NamePtr name_from_data(nb::handle name, const xml::Bindings& bindings, const xml::Style& style, bool is_attribute);

/// Raises TemplateError unless a declaration that comes from data is one that XML allows.
void check_declaration(const xml::Name& name, std::string_view uri);

}  // namespace tympan::runtime
