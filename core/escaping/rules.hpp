#pragma once

#include <string>
#include <string_view>

#include "escaping/context.hpp"
#include "escaping/value.hpp"

namespace tympan::escaping {

/// All that escaping knows of one language.
struct Rules {
  std::string_view name;  ///< For errors.
  void (*follow)(Syntax& syntax, char c);
  /// The text that stands for `value` here. It is only asked where `accepts` gives a form.
  /// It throws `std::invalid_argument` if nothing can stand for this one value.
  std::string (*escape)(const Syntax& syntax, const Value& value);
  Form (*accepts)(const Syntax& syntax);
};

const Rules& rules_of(Language language);

extern const Rules url_rules;
extern const Rules url_list_rules;
extern const Rules meta_content_rules;
extern const Rules script_rules;
extern const Rules script_type_rules;
extern const Rules inert_script_rules;
extern const Rules css_rules;
extern const Rules document_rules;
extern const Rules json_rules;
extern const Rules csv_rules;
extern const Rules shell_rules;

// What one language needs of another.
void follow_url(Syntax& syntax, char c);
std::string escape_in_url(const Syntax& syntax, const Value& value);
std::string escape_html(std::string_view text);
/// With its quotes.
void append_json_string(std::string& out, std::string_view text);

/// `pattern` is for `snprintf`, and takes the character's code.
void append_code(std::string& out, const char* pattern, char32_t code);

}  // namespace tympan::escaping
