#include "dialects/cheetah/settings.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace tympan::cheetah {
namespace {

constexpr auto texts = std::to_array<std::pair<std::string_view, std::string Settings::*>>({
    {"cheetahVarStartToken", &Settings::placeholder_start},
    {"directiveStartToken", &Settings::directive_start},
    {"directiveEndToken", &Settings::directive_end},
    {"commentStartToken", &Settings::comment_start},
    {"multiLineCommentStartToken", &Settings::block_comment_start},
    {"multiLineCommentEndToken", &Settings::block_comment_end},
    {"PSPStartToken", &Settings::code_start},
    {"PSPEndToken", &Settings::code_end},
    {"EOLSlurpToken", &Settings::line_slurp},
    {"mainMethodName", &Settings::main_method},
    {"mainMethodNameForSubclasses", &Settings::main_method_of_subclasses},
    {"blockMarkerStart[0]", &Settings::before_start_marker},
    {"blockMarkerStart[1]", &Settings::after_start_marker},
    {"blockMarkerEnd[0]", &Settings::before_end_marker},
    {"blockMarkerEnd[1]", &Settings::after_end_marker},
    {"enabledDirectives", &Settings::enabled_directives},
    {"disabledDirectives", &Settings::disabled_directives},
    {"gettextTokens", &Settings::gettext_names},
});

constexpr auto flags = std::to_array<std::pair<std::string_view, bool Settings::*>>({
    {"useNameMapper", &Settings::use_name_mapper},
    {"useSearchList", &Settings::use_search_list},
    {"useAutocalling", &Settings::use_autocalling},
    {"useFilters", &Settings::use_filters},
    {"useErrorCatcher", &Settings::use_error_catcher},
    {"alwaysFilterNone", &Settings::always_filter_none},
    {"useLegacyImportMode", &Settings::hoist_imports},
    {"gobbleWhitespaceAroundMultiLineComments", &Settings::gobble_around_block_comments},
    {"allowWhitespaceAfterDirectiveStartToken", &Settings::allow_space_after_directive_start},
    {"includeBlockMarkers", &Settings::include_block_markers},
    {"includeRawExprInFilterArgs", &Settings::passes_spelling},
    {"allowNestedDefScopes", &Settings::nests_definitions},
});

Setting setting_from(std::string_view name, std::string_view value) {
  const std::string lower = to_lower(value);
  Setting setting{std::string(name), "", !is_one_of(lower, {"", "none", "false", "0", "0.0"})};
  for (std::size_t i = 0; i < value.size() && lower != "none"; ++i) {
    setting.text += value[i];
    if (value.substr(i).starts_with("%%")) ++i;
  }
  return setting;
}

/// Whether `word` is one of the words that spaces part in `list`.
bool lists(std::string_view list, std::string_view word) {
  for (Cursor words(list); !words.at_end(); words.advance()) {
    if (is_same(words.take_while([](char c) { return c != ' '; }), word)) return true;
  }
  return false;
}

}  // namespace

void Settings::apply(const std::vector<Setting>& settings) {
  for (const Setting& setting : settings) {
    for (const auto& [name, member] : texts) {
      if (name == setting.name) this->*member = setting.text;
    }
    for (const auto& [name, member] : flags) {
      if (name == setting.name) this->*member = setting.truth;
    }
  }
}

bool Settings::allows(std::string_view directive) const {
  return (enabled_directives.empty() || lists(enabled_directives, directive)) && !lists(disabled_directives, directive);
}

bool Settings::is_gettext_name(std::string_view name) const { return lists(gettext_names, name); }

std::vector<Setting> read_settings(Cursor lines) {
  std::vector<Setting> settings;
  for (lines.skip_space(); !lines.at_end(); lines.skip_space()) {
    const std::string_view line = lines.rest().substr(0, lines.line_end() - lines.position());
    if (!lines.at("#") && !lines.at(";") && !lines.at("[")) {
      const std::size_t separator = line.find_first_of("=:");
      if (separator == std::string_view::npos) lines.fail("expected a setting of the form 'name = value'");
      settings.push_back(setting_from(trim(line.substr(0, separator)), trim(line.substr(separator + 1))));
    }
    lines.advance(line.size());
  }
  return settings;
}

}  // namespace tympan::cheetah
