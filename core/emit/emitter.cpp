#include "emit/emitter.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "ir/build.hpp"
#include "ir/shared_names.hpp"
#include "source/limits.hpp"
#include "source/text.hpp"

namespace tympan::emit {
namespace {

using python::TokenKind;
using python::Tokens;
using syntax::Kind;
using syntax::Node;
using syntax::Owner;
using syntax::Runner;

/// A Python literal for `value` that holds only printable ASCII.
std::string string_literal(std::string_view value) {
  std::string literal = "'";
  while (!value.empty()) {
    const char32_t code = take_utf8(value);
    if (code >= ' ' && code < 0x7F && code != '\'' && code != '\\') {
      literal += static_cast<char>(code);
      continue;
    }
    const unsigned digits = code < 0x100 ? 2 : 8;
    literal += digits == 2 ? "\\x" : "\\U";
    for (unsigned i = digits; i-- > 0;) literal += std::string_view("0123456789abcdef")[(code >> (4 * i)) & 15U];
  }
  return literal + "'";
}

Node argument(std::size_t index, Span span) {
  return {.kind = Kind::Argument, .span = span, .index = static_cast<std::uint32_t>(index)};
}

template <typename Names>
std::string with_commas(const Names& variables) {
  std::string all;
  for (const std::string& name : variables) {
    if (name != "__debug__" && name != names::frame) all.append(name).append(",");
  }
  return all;
}

bool inspects_frame(const Node& snippet) {
  return syntax::contains(snippet, [](const Node& each) { return each.inspects_frame; });
}

/// Whether it is output with no code in it.
bool is_fixed(const ir::Node& node) {
  bool has_code = node.as<ir::Compound>() != nullptr;
  ir::for_each_code(node, [&](const python::Code&) { has_code = true; });
  return !has_code;
}

class Emitter {
 public:
  Emitter(const ir::Function& function, const syntax::Tree& tree, std::size_t first_site)
      : function_(function), tree_(tree), first_site_(first_site) {}

  Emitted whole() {
    const Span span = function_.span;
    out_.sites.emplace_back();
    syntax::walk(tree_.body, [this](const Node& node) {
      if (node.is(Kind::Output) && !node.children.empty() && node[0].is_only_written) written_[node.source] = &node[0];
      return node.is_statement();
    });
    if (function_.names != ir::Names::Namespace) {
      open_function();
      // The `if` ends the first block of instructions, all of which CPython would move once for each cell.
      line(concat({"if 1:", names::frame, "(0,lambda:(", with_commas(tree_.variables.names), "))"}), span);
    }
    add_aliases(function_.parameters);
    body(function_.body, span);
    return finish();
  }

  Emitted for_tracing(const Source& source) {
    traced_ = &source;
    // A template's body has no heading, so it starts where its first line does.
    for (auto node = function_.body.begin(); last_step_.end == 0 && node != function_.body.end(); ++node) {
      const std::vector<Span> lines = lines_of(*node);
      if (!lines.empty() || !is_fixed(*node)) last_step_ = lines.empty() ? node->span : lines.front();
    }
    return whole();
  }

  Emitted piece(const ir::Node& node, bool in_loop) {
    open_piece(node.span, in_loop);
    statement(node);
    return finish();
  }

  Emitted piece(Tokens header, std::string_view opening, bool in_loop) {
    open_piece(header.front().span, in_loop);
    if (!opening.empty()) line(opening, header.front().span);
    new_line();
    tokens(header);
    word(":pass", header.back().span);
    return finish();
  }

  Emitted binder() {
    open_function();
    const std::span parameters = std::span(tree_.variables.names).first(tree_.variables.signature.count);
    line(concat({"return (", with_commas(parameters), ")"}), function_.span);
    return finish();
  }

  Emitted top_level_snippet(const Node& snippet) {
    out_.is_expression = snippet.runner != Runner::StatementSnippet;
    if (!out_.is_expression) {
      statement_snippet(snippet);
      return finish();
    }
    const bool is_test = snippet.runner == Runner::ConditionSnippet;
    line(is_test ? "True if (" : "(", snippet.tokens.front().span);
    tokens(snippet.tokens);
    word(is_test ? ") else False" : ")", snippet.tokens.back().span);
    return finish();
  }

  Emitted snippets(std::span<const Node* const> all) {
    NameSet locals;
    for (const Node* snippet : all) locals.merge(locals_in(*snippet));
    const Span span = all.front()->span;
    line(concat({"def _(", with_commas(locals), "):"}), span);
    indent_ = 1;
    // That gives it the name of the template's function, with no `_.<locals>` before it.
    if (!locals.contains(function_.name)) line("global " + function_.name, span);
    for (const Node* snippet : all) function_snippet(*snippet);
    return finish();
  }

 private:
  Emitted finish() {
    out_.source += '\n';
    return std::move(out_);
  }

  void new_line() {
    if (!out_.source.empty()) out_.source += '\n';
    out_.source.append(indent_, ' ');
    needs_space_ = false;
  }

  void word(std::string_view text, Span span) {
    if (traced_ != nullptr) {
      if (span != function_.span && span.end != 0) last_step_ = span;
      span = last_step_;
    }
    if (std::exchange(needs_space_, true)) out_.source += ' ';
    const auto begin = static_cast<std::uint32_t>(out_.source.size());
    out_.source += text;
    out_.map.add({begin, static_cast<std::uint32_t>(out_.source.size())}, span);
  }

  void line(std::string_view text, Span span) {
    new_line();
    word(text, span);
  }

  void open_piece(Span span, bool in_loop) {
    const auto open = [&](std::string_view heading) {
      line(heading, span);
      ++indent_;
    };
    if (function_.names != ir::Names::Namespace) open("def _():");
    if (in_loop) open("while 1:");
  }

  void open_function() {
    const Span span = function_.span;
    line(concat({"def _(", names::frame, "):"}), span);
    ++indent_;
    // The frame must stay the only variable of the closure, also when the function names itself.
    line("global " + function_.name, span);
    line(concat({"def ", function_.name, "("}), span);
    tokens(function_.parameters);
    word("):", span);
    ++indent_;
  }

  /// Writes `_tympan(n,`, and leaves the arguments and the closing bracket to the caller.
  void open_site(Node site, Span span) {
    word(concat({names::frame, "(", std::to_string(first_site_ + out_.sites.size()), ","}), span);
    out_.sites.push_back(std::move(site));
  }

  /// A lookup or an intrinsic, whose own brackets come next.
  void open_native(const python::Token& token, bool has_arguments) {
    Node site{.kind = token.kind == TokenKind::Lookup ? Kind::Lookup : Kind::Intrinsic,
              .span = token.span,
              .text = token.text,
              .rule = token.rule};
    if (site.is(Kind::Lookup) && has_arguments) site.add(argument(0, token.span));
    open_site(std::move(site), token.span);
  }

  void tokens(Tokens code) {
    for (std::size_t i = 0; i < code.size(); ++i) {
      const python::Token& token = code[i];
      if (token.kind == TokenKind::Newline) {
        new_line();
        out_.source += token.text;
      } else if (token.kind == TokenKind::Lookup || token.kind == TokenKind::Intrinsic) {
        open_native(token, !code[++i + 1].closes());
      } else if (token.kind == TokenKind::Text) {
        word(string_literal(token.text), token.span);
      } else {
        word(renamed_.contains(&token) ? concat({names::frame, "_0_", token.text}) : token.text, token.span);
        needs_space_ = !token.is_in_string();
      }
    }
  }

  /// A value that is only written goes through a site, which may give a deferred call in its place.
  void written_value(const Node& value) {
    if (!value.is_only_written) return tokens(value.tokens);
    if (value.is(Kind::Conditional)) {
      word("(", value.span);
      written_value(value[1]);
      word("if", value.span);
      tokens(value[0].tokens);
      word("else", value.span);
      written_value(value[2]);
      return word(")", value.span);
    }
    if (value.is(Kind::Lookup)) {
      const std::size_t site = out_.sites.size();
      tokens(value.tokens);
      out_.sites[site].is_only_written = true;
      return;
    }
    open_site({Kind::Intrinsic, value.span, "defer"}, value.span);
    for (const Node& part : value.children) {
      tokens(part.tokens);
      word(",", value.span);
    }
    word(")", value.span);
  }

  /// The start of what fixed output has on each line, unless that is blank.
  [[nodiscard]] std::vector<Span> lines_of(const ir::Node& node) const {
    std::vector<Span> lines;
    std::size_t line_end = 0;
    const std::string_view text = traced_->text();
    for (const Span piece : node.pieces) {
      for (std::size_t at = std::max<std::size_t>(piece.begin, line_end); at < piece.end; ++at) {
        if (is_space(text[at])) continue;
        line_end = std::min(text.find_first_of("\r\n", at), text.size());
        lines.push_back({static_cast<std::uint32_t>(at), std::min(piece.end, static_cast<std::uint32_t>(line_end))});
        at = line_end;
      }
    }
    return lines;
  }

  void traced_output(const ir::Node& node) {
    for (const Span span : lines_of(node)) line("pass", span);
    new_line();
    open_site({.kind = Kind::Output, .span = node.span, .source = &node}, {});
    word(")", {});
  }

  /// Lets a debugger find a variable that the compiler has renamed.
  void add_aliases(Tokens code) {
    if (traced_ == nullptr || function_.names == ir::Names::Namespace) return;
    for (const python::Token& token : code) {
      if (token.kind != TokenKind::Name) continue;
      const std::string_view shown = ir::Temporaries::shown_name(token.text);
      if (shown.empty() || shown == token.text || tree_.variables.slot_of(shown) || python::is_keyword(shown)) continue;
      line(concat({shown, "=", token.text}), {});
    }
  }

  void output(const ir::Node& node) {
    Node site{.kind = Kind::Output, .span = node.span, .source = &node};
    ir::for_each_code(node, [&](const python::Code&) { site.add(argument(site.children.size(), node.span)); });
    open_site(std::move(site), node.span);
    const auto written = written_.find(&node);
    ir::for_each_code(node, [&](const python::Code& code) {
      word("(", node.span);
      written != written_.end() ? written_value(*written->second) : tokens(code);
      word("),", node.span);
    });
    word(")", node.span);
  }

  void statement(const ir::Node& node) {
    if (const auto* compound = node.as<ir::Compound>()) {
      limits::require_stack(node.span);
      for (const ir::Clause& clause : compound->clauses) {
        new_line();
        tokens(clause.header);
        word(":", clause.header.back().span);
        ++indent_;
        add_aliases(clause.header);
        body(clause.body, python::span_of(clause.header));
        --indent_;
      }
      // No later line of it is sure to have run.
      last_step_ = compound->clauses.front().header.front().span;
      return;
    }
    if (traced_ != nullptr && is_fixed(node)) return traced_output(node);
    const auto* statements = node.as<ir::Statements>();
    if (statements != nullptr && statements->code.empty()) return;
    new_line();
    statements != nullptr ? tokens(statements->code) : output(node);
    if (statements != nullptr) add_aliases(statements->code);
  }

  void body(const ir::Block& block, Span owner) {
    const std::size_t before = out_.source.size();
    for (const ir::Node& node : block) statement(node);
    if (out_.source.size() == before) line("pass", owner);
  }

  /// The function's variables that a snippet can see.
  [[nodiscard]] NameSet locals_in(const Node& snippet) const {
    const syntax::Variables& variables = tree_.variables;
    NameSet locals;
    const auto add = [&](std::size_t slot) {
      if (variables.is_local[slot]) locals.insert(variables.names[slot]);
    };
    for (std::size_t slot = inspects_frame(snippet) ? 0 : variables.names.size(); slot < variables.names.size(); ++slot)
      add(slot);
    syntax::walk(snippet, [&](const Node& node) {
      if (node.is(Kind::Name) && node.owner == Owner::Function) add(node.index);
    });
    return locals;
  }

  /// Makes the snippet's assignments reach the variables outside it.
  void declare_targets(const Node& snippet) {
    NameSet declared;
    syntax::walk_scope(snippet, [&](const Node& node) {
      const bool is_outer = node.owner == Owner::Function || node.owner == Owner::Module;
      if (node.is(Kind::Name) && node.use != syntax::Use::Read && is_outer && declared.insert(node.text).second)
        line((node.owner == Owner::Module ? "global " : "nonlocal ") + node.text, snippet.span);
      return true;
    });
  }

  void statement_snippet(const Node& snippet) {
    if (snippet.tokens.empty()) {
      statement(*snippet.source);
      return;
    }
    // Its later lines have the indentation that they had in their block.
    if (snippet.index > 0) line("if 1:", snippet.span);
    new_line();
    out_.source.append(snippet.index, ' ');
    tokens(snippet.tokens);
  }

  void function_snippet(const Node& snippet) {
    const NameSet locals = locals_in(snippet);
    // Python 3.12 and 3.13 can confuse a comprehension's variable with a free variable of the same name.
    syntax::walk(snippet, [&](const Node& node) {
      if (!node.is(Kind::Name) || node.owner != Owner::Loop || !locals.contains(node.text)) return;
      renamed_.insert(&node.name_token());
    });
    indent_ = 1;
    line(concat({"def ", function_.name, "(", names::frame, "):"}), snippet.span);
    ++indent_;
    declare_targets(snippet);
    if (inspects_frame(snippet)) line(concat({"if 0:(", with_commas(locals), ")"}), snippet.span);
    if (snippet.runner == Runner::StatementSnippet) {
      statement_snippet(snippet);
      return;
    }
    const Span last = snippet.tokens.back().span;
    line(snippet.runner == Runner::ConditionSnippet ? "if" : "return", snippet.tokens.front().span);
    // CPython's parser is slow in brackets.
    const bool needs_brackets =
        snippet.runner == Runner::OutputSnippet &&
        (snippet.is(Kind::Generator) || snippet.is(Kind::NamedValue) || snippet.is(Kind::Tuple));
    if (needs_brackets) word("(", snippet.tokens.front().span);
    written_value(snippet);
    if (needs_brackets) word(")", last);
    if (snippet.runner == Runner::ConditionSnippet) word(":return True", last);
  }

  const ir::Function& function_;
  const syntax::Tree& tree_;
  std::size_t first_site_;
  const Source* traced_ = nullptr;
  Span last_step_ = function_.span;  // While tracing, this stands for code that has no place of its own.
  Emitted out_;
  std::unordered_map<const ir::Node*, const Node*> written_;
  std::unordered_set<const python::Token*> renamed_;
  std::size_t indent_ = 0;
  bool needs_space_ = false;
};

}  // namespace

Emitted emit_for_tracing(const ir::Function& function, const syntax::Tree& tree, const Source& source) {
  return Emitter(function, tree, 0).for_tracing(source);
}

Emitted emit_piece(const ir::Function& function, const syntax::Tree& tree, const ir::Node& node, bool in_loop) {
  return Emitter(function, tree, 0).piece(node, in_loop);
}

Emitted emit_piece(const ir::Function& function, const syntax::Tree& tree, const ir::Clause& clause,
                   std::string_view opening, bool in_loop) {
  return Emitter(function, tree, 0).piece(clause.header, opening, in_loop);
}

Emitted emit_function(const ir::Function& function, const syntax::Tree& tree) {
  return Emitter(function, tree, 0).whole();
}

Emitted emit_binder(const ir::Function& function, const syntax::Tree& tree) {
  return Emitter(function, tree, 0).binder();
}

Emitted emit_snippets(const ir::Function& function, const syntax::Tree& tree, std::span<const Node* const> snippets,
                      std::size_t first_site) {
  Emitter emitter(function, tree, first_site);
  return function.names == ir::Names::Namespace ? emitter.top_level_snippet(*snippets.front())
                                                : emitter.snippets(snippets);
}

}  // namespace tympan::emit
