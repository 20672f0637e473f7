#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ir/message.hpp"

namespace tympan::cheetah {

/// A directive's body, while it is being read.
struct OpenBlock {
  std::string name;  ///< The word after `#end`.
  Span span;
  std::function<void(ir::Block)> finish;  ///< Takes the body once it is no longer the current block.
  bool takes_clauses = false;             ///< `#else` and the like may continue it.
  bool is_doubtful = false;               ///< An error was listed for it, so whether it is closed is not known.
  ir::Block body{};
  /// Where the last piece of text begins in the body's last node, while that piece can still lose its last line.
  std::optional<std::size_t> loose_text{};
  /// The body's size after the last statement that the template opened. One that was generated takes no clauses.
  std::optional<std::size_t> statement_end{};
  bool is_message = false;
  std::vector<ir::Message::Part> placeholders{};  ///< Those of a message, which a translation may move.
};

/// Collects IR nodes into nested blocks.
class Builder {
 public:
  Builder() { open_.emplace_back(); }

  void add(ir::Node node);
  void add(ir::Block nodes);
  void add_text(std::string_view text, Span span);
  /// Takes back the indentation of a directive that fills its line.
  void drop_indentation();
  /// Puts the text so far out of reach of `drop_indentation`.
  void fix_text() { open_.back().loose_text.reset(); }

  void open(OpenBlock block);
  /// Opens the body of a new compound statement.
  void open_statement(std::string name, Span span, python::Code header);
  /// Opens the body of another clause for the statement that the current block ends with.
  void open_clause(std::string name, Span span, python::Code header);
  [[nodiscard]] bool ends_with_statement() const;
  void close();

  [[nodiscard]] std::size_t depth() const { return open_.size() - 1; }
  [[nodiscard]] OpenBlock& current() { return open_.back(); }
  [[nodiscard]] bool is_inside(std::string_view name) const;
  /// The outermost block, once all others are closed.
  ir::Block finish() { return std::move(open_.front().body); }

 private:
  std::vector<OpenBlock> open_;
};

}  // namespace tympan::cheetah
