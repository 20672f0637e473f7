#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "dialects/cheetah/settings.hpp"
#include "ir/ir.hpp"
#include "source/source.hpp"

// "CT3" in this folder is the original engine, Cheetah 3, by the name of its package.
namespace tympan::cheetah {

/// Runs the Python that a template needs while it is parsed. Each call throws a SyntaxError at `span` if it fails.
class Host {
 public:
  Host() = default;
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;
  virtual ~Host() = default;

  /// The names that these statements assign.
  virtual std::vector<Setting> run_settings(std::string_view statements, Span span) = 0;
  virtual void define_macro(std::string_view name, std::string_view parameters, std::string_view body, Span span) = 0;
  virtual std::string expand_macro(std::string_view name, std::string_view arguments, std::string_view body,
                                   Span span) = 0;
};

struct ParseOptions {
  std::vector<Setting> settings{};
  std::vector<std::string> macros{};  ///< The macros that the host knows from the start.
  bool follows_guide = false;         ///< A directive after text takes the newline, as the language's guide says.
  bool translates = false;            ///< `#i18n` asks for a translation.
  /// How a message names another line. A template that is embedded in a file has that file's numbers.
  std::function<std::string(std::uint32_t)> cite_line = [](std::uint32_t line) {
    return "line " + std::to_string(line);
  };
};

/// Lowers a Cheetah template to a module with one function for each method of its class.
/// The property "main" names the method that holds the template's body, and "python2" is there if the
/// template has a token of Python 2. With the setting "listCode", the property "code" has a line `kind begin end` for
/// each part that a `CodeObserver` sees.
ir::Module parse(const Source& source, const ParseOptions& options, Host& host);

}  // namespace tympan::cheetah
