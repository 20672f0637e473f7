#pragma once

#include <string_view>

namespace tympan::python {

/// What to write instead, if the text of a path lookup reads like the syntax of some other language. Otherwise "".
std::string_view advice_on_path(std::string_view path);

}  // namespace tympan::python
