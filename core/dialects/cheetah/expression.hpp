#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "dialects/cheetah/settings.hpp"
#include "python/scanner.hpp"

namespace tympan::cheetah {

/// Whether `token` is at the cursor with no backslash before it.
bool at_unescaped(const Cursor& cursor, std::string_view token);

/// The seconds in an interval such as `30s` or `1.5h`, as a Python expression. The default unit is minutes.
std::optional<std::string> interval_seconds(std::string_view interval);

/// A placeholder that stands in text.
struct Placeholder {
  Span span;
  std::string_view spelling;
  python::Code value{};
  python::Code filter_arguments{};
  bool is_silent = false;
  std::optional<std::string> cache_seconds{};  ///< For `$*x`, "None".
};

/// What ends a directive's expression, besides the end of its tag.
enum class Stop : std::uint8_t { Nothing, Colon, Assignment };

/// Is told where Python code stands in the text.
class CodeObserver {
 public:
  CodeObserver() = default;
  CodeObserver(const CodeObserver&) = delete;
  CodeObserver& operator=(const CodeObserver&) = delete;
  virtual ~CodeObserver() = default;

  /// `kind` is "code" for a whole piece, and "name" for a dotted name in it that is Cheetah's and not Python's.
  /// It is "enclosed" for what the brackets of a placeholder hold, whose first name is Cheetah's even with no `$`.
  /// An "expression" is the part of a piece of code that is left without its directive's own words.
  virtual void see_part(std::string_view kind, Span span) = 0;
  /// The name that a placeholder starts with, less any last step that is called or indexed.
  virtual void see_variable(std::string_view name) = 0;
};

/// Reads Python in which `$name` is a lookup.
class ExpressionReader {
 public:
  ExpressionReader(Cursor& cursor, const Settings& settings, CodeObserver& observer)
      : cursor_(cursor),
        settings_(settings),
        observer_(observer),
        uses_mapper_(settings.use_name_mapper),
        calls_(settings.use_autocalling) {}

  /// Makes `$name` a plain Python name.
  ExpressionReader& plain() {
    uses_mapper_ = false;
    return *this;
  }
  ExpressionReader& without_autocalling() {
    calls_ = false;
    return *this;
  }

  [[nodiscard]] bool at_placeholder() const;
  Placeholder placeholder();

  /// Whether `$name` is at the cursor.
  [[nodiscard]] bool at_variable() const;
  /// A name, with or without `$`, and its attributes, calls and subscripts.
  python::Code variable();

  /// The code up to the end of the tag.
  python::Code expression(Stop stop = Stop::Nothing);
  /// The bracket at the cursor, and all up to its closer.
  python::Code group();

 private:
  bool skip_ignored(bool in_brackets);
  void read_next(python::Code& code, python::Brackets& brackets);
  void read_to_closer(python::Code& code, python::Brackets& brackets);
  bool read_star_argument(python::Code& code);
  [[nodiscard]] bool at_keyword_argument() const;
  [[nodiscard]] bool at_leading_name() const;
  python::Code step(python::Code subject, std::size_t chain_begin);
  python::Token python_token();
  python::Code interpolated_string();
  void read_enclosed(Placeholder& placeholder);

  Cursor& cursor_;
  const Settings& settings_;
  CodeObserver& observer_;
  bool uses_mapper_;
  bool calls_;
  bool in_loop_target_ = false;
  std::size_t depth_ = 0;
};

}  // namespace tympan::cheetah
