#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "dialects/cheetah/builder.hpp"
#include "dialects/cheetah/cheetah.hpp"
#include "dialects/cheetah/expression.hpp"
#include "dialects/cheetah/method.hpp"
#include "python/structure.hpp"
#include "source/text.hpp"

namespace tympan::cheetah {

constexpr bool is_directive_name_part(char c) { return is_name_part(c) || c == '-' || c == '@'; }

/// Reads a template and lowers it as it goes. Its parts are in the files that the section comments name.
class Parser final : CodeObserver {
 public:
  Parser(const Source& source, const ParseOptions& options, Host& host);
  ir::Module parse();

 private:
  /// A directive's tag, read as far as the end of its name.
  struct Tag {
    std::string_view name;
    std::size_t begin = 0;
    std::size_t name_begin = 0;
    bool starts_line = false;  ///< Only blanks stand before it.
    Span span{};
  };
  using Handler = void (Parser::*)(const Tag&);

  /// An open `#call`.
  struct Call {
    python::Code mark;
    python::Code keywords;
    std::string argument{};  ///< The name of the current `#arg`.
  };

  struct ClosedBlock {
    std::string name;
    Span span;
  };

  // parser.cpp: text, comments and placeholders
  void content();
  void content_of(Cursor text);
  bool construct();
  [[nodiscard]] bool at_construct();
  void text();
  void line_comment();
  void block_comment();
  void note_comment(std::string_view comment);
  [[nodiscard]] bool at_line_slurp() const;
  void placeholder();
  [[nodiscard]] ir::Node value(Span span, python::Code code, std::string_view spelling = {}) const;
  void python_tag();
  void python_block(python::Code code, Span span, bool stays_open);

  // mistakes.cpp: what is wrong with a template, and what its author may have meant
  [[nodiscard]] std::string quoted(std::string_view directive) const;
  [[nodiscard]] std::string line_of(Span span) const;
  void warn(Warning::Kind kind, std::string message, Span span, std::string hint);
  void note_slip();
  void note_selector(const Placeholder& found);
  [[nodiscard]] std::string meant_by(std::string_view word, Cursor after) const;
  [[nodiscard]] std::string lookalike(Span region, std::string_view name, bool is_closer) const;
  [[nodiscard]] std::string missing_opener(std::string_view name, Span span) const;
  [[nodiscard]] SyntaxError unclosed(std::string_view name, Span span) const;
  [[nodiscard]] SyntaxError mismatched(std::string_view word, std::string_view name, Span span);
  void check_header(const Tag& tag, const python::Code& header) const;
  void check_clause(std::string_view keyword, Span span);
  void check_allowed(std::string_view name, Span span) const;

  // closing.cpp: how blocks end, and how the parser goes on after an error
  void end_directive(const Tag& tag);
  void close_block();
  void require_closed(std::size_t depth);
  bool recovering_construct();
  void stand_in_for(const Tag& tag, std::size_t depth, const std::string& open_name);

  // tags.cpp: what all directives share
  static Handler handler_of(std::string_view name);
  [[nodiscard]] std::optional<Tag> tag_at(Cursor cursor) const;
  void directive(Tag tag);
  [[nodiscard]] ExpressionReader reader() { return {cursor_, settings_, *this}; }
  void see_part(std::string_view kind, Span span) override;
  void see_expression(std::uint32_t begin, std::uint32_t end) { see_part("expression", {begin, end}); }
  void see_variable(std::string_view name) override;
  [[nodiscard]] bool starts_line() const { return starts_line(cursor_.since(0)); }
  [[nodiscard]] static bool starts_line(std::string_view before);
  [[nodiscard]] bool crossed_line(std::size_t begin) const;
  /// Says whether the blanks before the tag are dropped.
  bool end_tag(const Tag& tag);
  bool end_opening_tag(const Tag& tag);
  void one_line_body(bool with_newline);
  void skip_line();
  void skip_to_tag_end();
  Cursor unparsed_body(const Tag& tag, bool is_one_line);
  python::Code required_expression(const Tag& tag, Stop stop = Stop::Nothing);
  python::Code whole_directive(const Tag& tag, Stop stop = Stop::Nothing);
  python::Token identifier(std::string_view purpose);

  // flow.cpp: statements and control flow
  void see_operand(python::Tokens code);
  void flow_directive(const Tag& tag);
  bool conditional_output(const Tag& tag, const python::Code& header);
  void clause_directive(const Tag& tag);
  void continue_statement(python::Code header, Span span, bool is_one_line);
  void statement_directive(const Tag& tag);
  void silent_directive(const Tag& tag);
  void del_directive(const Tag& tag);
  void stop_directive(const Tag& tag);
  void set_directive(const Tag& tag);

  // definitions.cpp: the class and its module
  void def_directive(const Tag& tag);
  void open_method(const Tag& tag, Method method);
  void open_closure(const Tag& tag, const Method& method);
  void declare(const Tag& tag, const python::Token& name);
  void add_method(const Method& method, ir::Block body);
  python::Code parameters();
  void decorator_directive(const Tag& tag);
  void attr_directive(const Tag& tag);
  void import_directive(const Tag& tag);
  void extends_directive(const Tag& tag);
  void implements_directive(const Tag& tag);
  void super_directive(const Tag& tag);
  ir::Module finish_module();

  // regions.cpp: directives that produce or redirect output
  void open_region(const Tag& tag, std::function<void(ir::Block)> finish);
  void add_in_place_of(const Tag& tag, ir::Node node);
  void echo_directive(const Tag& tag);
  void slurp_directive(const Tag& tag);
  void raw_directive(const Tag& tag);
  void include_directive(const Tag& tag);
  void filter_directive(const Tag& tag);
  void transform_directive(const Tag& tag);
  void error_catcher_directive(const Tag& tag);
  void cache_directive(const Tag& tag);
  ir::Block cached(Span span, python::Code options, ir::Block body);
  void call_directive(const Tag& tag);
  void arg_directive(const Tag& tag);
  void capture_directive(const Tag& tag);
  void indent_directive(const Tag& tag);
  bool indent_line();

  // meta.cpp: directives that steer the parser
  void compiler_directive(const Tag& tag);
  void compiler_settings_directive(const Tag& tag);
  void ignored_line_directive(const Tag& tag);
  [[nodiscard]] bool at_unicode_line() const;
  void breakpoint_directive(const Tag& tag);
  void defmacro_directive(const Tag& tag);
  void macro_call(const Tag& tag);
  void i18n_directive(const Tag& tag);
  ir::Block translated(Cursor body, ir::Message message, ir::Block original);
  void configure(const std::vector<Setting>& settings, bool from_defaults = false);

  const Source& source_;
  const ParseOptions& options_;
  Host& host_;
  Cursor cursor_;
  Settings settings_;
  std::array<bool, 256> may_start_construct_{};
  NameSet macros_;
  std::size_t macro_depth_ = 0;
  std::size_t outer_depth_ = 0;  // Blocks that were open before the text being read, which it cannot close.
  bool uses_indent_ = false;
  std::size_t indented_line_ = std::string_view::npos;  // Where the last line that `#indent` changed starts.
  bool lists_code_ = std::ranges::count(options_.settings, "listCode", &Setting::name) > 0;
  bool at_breakpoint_ = false;
  bool writes_conditionals_ = false;          // Its text has had a `#if` or the like, for a C preprocessor.
  std::optional<ClosedBlock> last_one_line_;  // The last block with a one-line body, for hints.

  Builder builder_;
  ir::Temporaries temporaries_;
  std::vector<Method> methods_;  // The main method, then those being read.
  std::vector<python::Code> decorators_;
  std::vector<Call> calls_;
  std::map<std::string, std::uint32_t> caught_at_;  // Where each spelling of a placeholder first met a catcher.
  std::map<std::string, ir::Node> decorations_;     // For each method, the statement that applies its decorators.
  ir::Block attributes_;
  std::optional<ir::Node> bases_;
  ir::Module module_;
};

}  // namespace tympan::cheetah
