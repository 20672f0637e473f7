#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "source/cursor.hpp"

namespace tympan::cheetah {

/// A compiler setting as a template or an application gives it. Tokens use the text, and flags the truth.
struct Setting {
  std::string name;
  std::string text;
  bool truth = false;
};

struct Settings {
  std::string placeholder_start = "$";
  std::string directive_start = "#";
  std::string directive_end = "#";
  std::string comment_start = "##";
  std::string block_comment_start = "#*";
  std::string block_comment_end = "*#";
  std::string code_start = "<%";
  std::string code_end = "%>";
  std::string line_slurp = "#";
  std::string main_method = "respond";
  std::string main_method_of_subclasses = "writeBody";
  std::string before_start_marker = "\n<!-- START BLOCK: ";
  std::string after_start_marker = " -->\n";
  std::string before_end_marker = "\n<!-- END BLOCK: ";
  std::string after_end_marker = " -->\n";
  std::string enabled_directives;  ///< Names between spaces. Empty means all.
  std::string disabled_directives;
  std::string gettext_names = "_ N_ ngettext";

  bool use_name_mapper = true;
  bool use_search_list = true;
  bool use_autocalling = true;
  bool use_filters = true;
  bool use_error_catcher = false;
  bool always_filter_none = true;
  bool hoist_imports = true;
  bool gobble_around_block_comments = true;
  bool allow_space_after_directive_start = false;
  bool include_block_markers = false;
  bool passes_spelling = true;
  bool nests_definitions = true;

  /// Settings of other names have no effect.
  void apply(const std::vector<Setting>& settings);
  [[nodiscard]] bool allows(std::string_view directive) const;
  [[nodiscard]] bool is_gettext_name(std::string_view name) const;
};

/// Reads lines of `name = value` or `name: value`.
std::vector<Setting> read_settings(Cursor lines);

}  // namespace tympan::cheetah
