#pragma once

#include <string>
#include <string_view>

namespace tympan::xml {

/// DTD declarations for the HTML entities that `text` seems to use. Declaring all would cost more than most parses.
std::string declare_html_entities(std::string_view text, bool is_html5);

/// Removes the character reference at the start of `text` by HTML's rules, and returns what it stands for.
/// An `&` that starts none stands for itself.
std::string take_reference(std::string_view& text, bool is_in_attribute);

std::string decode_references(std::string_view text);

}  // namespace tympan::xml
