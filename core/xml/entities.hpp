#pragma once

#include <string>
#include <string_view>

namespace tympan::xml {

/// DTD declarations for the HTML entities that `text` seems to use. Declaring all would cost more than most parses.
std::string declare_html_entities(std::string_view text);

}  // namespace tympan::xml
