#include "emit/emitter.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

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
    body(function_.body, span);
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
    if (std::exchange(needs_space_, true)) out_.source += ' ';
    const auto begin = static_cast<std::uint32_t>(out_.source.size());
    out_.source += text;
    out_.map.add({begin, static_cast<std::uint32_t>(out_.source.size())}, span);
  }

  void line(std::string_view text, Span span) {
    new_line();
    word(text, span);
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
        body(clause.body, python::span_of(clause.header));
        --indent_;
      }
      return;
    }
    const auto* statements = node.as<ir::Statements>();
    if (statements != nullptr && statements->code.empty()) return;
    new_line();
    statements != nullptr ? tokens(statements->code) : output(node);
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
    const auto declare = [&](const Node& node) {
      const bool is_outer = node.owner == Owner::Function || node.owner == Owner::Module;
      if (node.is(Kind::Name) && node.use != syntax::Use::Read && is_outer && declared.insert(node.text).second)
        line((node.owner == Owner::Module ? "global " : "nonlocal ") + node.text, snippet.span);
    };
    syntax::walk(snippet, [&](const Node& node) {
      declare(node.is_definition() ? node[0] : node);
      return !node.is_definition();
    });
  }

  void statement_snippet(const Node& snippet) {
    if (snippet.source != nullptr) {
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
      renamed_.insert(&*std::ranges::find(node.tokens, TokenKind::Name, &python::Token::kind));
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
    if (snippet.runner == Runner::OutputSnippet) word("(", snippet.tokens.front().span);
    snippet.is_only_written ? written_value(snippet) : tokens(snippet.tokens);
    if (snippet.runner == Runner::OutputSnippet) word(")", last);
    if (snippet.runner == Runner::ConditionSnippet) word(":return True", last);
  }

  const ir::Function& function_;
  const syntax::Tree& tree_;
  std::size_t first_site_;
  Emitted out_;
  std::unordered_map<const ir::Node*, const Node*> written_;
  std::unordered_set<const python::Token*> renamed_;
  std::size_t indent_ = 0;
  bool needs_space_ = false;
};

}  // namespace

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
