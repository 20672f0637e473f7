#include "emit/emitter.hpp"

#include <algorithm>

#include "python/quote.hpp"
#include "source/limits.hpp"
#include "source/text.hpp"

namespace tympan::emit {
namespace {

using plan::Op;
using plan::Term;
using python::TokenKind;
using python::Tokens;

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

Term argument(std::size_t index, Span span) { return {.op = Op::Argument, .span = span, .index = index}; }

class Emitter {
 public:
  Emitter(plan::Planner* planner, const NodeSet* pauses) : planner_(planner), pauses_(pauses) {
    out_.sites.emplace_back();
  }

  Emitted top_level(const ir::Function& function) {
    body(function.body, function.span);
    return finish();
  }

  Emitted definition(const ir::Function& function, const passes::Variables& variables) {
    const Span span = function.span;
    word(concat({"def _(", frame_name, "):"}), span);
    ++indent_;
    new_line();
    // The frame must stay the only variable of the closure, also when the function names itself.
    word(concat({"global ", function.name}), span);
    new_line();
    word(concat({"def ", function.name, "("}), span);
    tokens(function.parameters);
    word("):", span);
    ++indent_;
    new_line();
    // The `if` ends the first block of instructions, all of which CPython would move once for each cell.
    word(concat({"if 1:", frame_name, "(0,lambda:(", joined(variables.names, ","), "))"}), span);
    body(function.body, span);
    if (!assigned_by_plans_.empty()) {
      new_line();
      word(concat({"if 0:", joined(assigned_by_plans_, "="), "0"}), span);
    }
    if (pauses_ != nullptr) {
      new_line();
      word("if 0:yield", span);
    }
    return finish();
  }

  Emitted snippets(std::span<const plan::Snippet> all, const std::string& name, const NameSet& locals,
                   std::size_t first_site) {
    out_.sites.clear();
    first_site_ = first_site;
    word(concat({"def _(", joined(locals, ","), "):"}), all.front().code.front().span);
    if (!locals.contains(name)) {
      indent_ = 1;
      new_line();
      word(concat({"global ", name}), all.front().code.front().span);
    }
    for (const plan::Snippet& each : all) snippet(each, name);
    return finish();
  }

 private:
  template <typename Names>
  static std::string joined(const Names& names, std::string_view terminator) {
    std::string all;
    for (const std::string& name : names) {
      if (name != "__debug__" && name != frame_name) all.append(name).append(terminator);
    }
    return all;
  }

  Emitted finish() {
    out_.source += '\n';
    return std::move(out_);
  }

  void new_line() {
    if (!out_.source.empty()) out_.source += '\n';
    out_.source.append(indent_, ' ');
    at_line_start_ = true;
  }

  void word(std::string_view text, Span span) {
    if (!std::exchange(at_line_start_, false)) out_.source += ' ';
    const auto begin = static_cast<std::uint32_t>(out_.source.size());
    out_.source += text;
    out_.map.add({begin, static_cast<std::uint32_t>(out_.source.size())}, span);
  }

  /// Writes `_tympan(n`, and leaves the arguments and the closing bracket to the caller.
  void open_site(Term site) {
    word(concat({frame_name, "(", std::to_string(first_site_ + out_.sites.size())}), site.span);
    out_.sites.push_back(std::move(site));
  }

  /// A lookup or intrinsic with its brackets. The site takes keyword arguments by position.
  void native(Tokens code) {
    const python::Token& token = code.front();
    limits::require_stack(token.span);
    Term site{token.kind == TokenKind::Lookup ? Op::Lookup : Op::Intrinsic, token.span, token.text};
    site.rule = token.rule;
    std::vector<Tokens> arguments = python::split_outer(code.subspan(2, code.size() - 3), ",");
    for (Tokens& each : arguments) {
      Term& operand = site.operands.emplace_back(argument(site.operands.size(), token.span));
      if (each.size() < 2 || !each[1].is("=")) continue;
      operand = plan::make_term(Op::Keyword, token.span, each[0].text, std::move(operand));
      each = each.subspan(2);
    }
    open_site(std::move(site));
    for (const Tokens each : arguments) {
      word(",", token.span);
      tokens(each);
    }
    word(")", code.back().span);
  }

  void tokens(Tokens code) {
    for (std::size_t i = 0; i < code.size(); ++i) {
      const python::Token& token = code[i];
      if (token.kind == TokenKind::Newline) {
        new_line();
        out_.source += token.text;
      } else if (token.kind == TokenKind::Lookup || token.kind == TokenKind::Intrinsic) {
        const std::size_t end = python::skip_group(code, i + 1);
        native(code.subspan(i, end - i));
        i = end - 1;
      } else {
        word(token.kind == TokenKind::Text ? string_literal(token.text) : token.text, token.span);
      }
    }
  }

  void output(const ir::Node& node) {
    Term site{.op = Op::Output, .span = node.span, .node = &node};
    ir::for_each_code(node,
                      [&](const python::Code&) { site.operands.push_back(argument(site.operands.size(), node.span)); });
    open_site(std::move(site));
    ir::for_each_code(node, [&](const python::Code& code) {
      word(",(", node.span);
      tokens(code);
      word(")", node.span);
    });
    word(")", node.span);
  }

  void snippet(const plan::Snippet& snippet, const std::string& name) {
    using Role = plan::Snippet::Role;
    const Span first = snippet.code.front().span;
    const Span last = snippet.code.back().span;
    indent_ = 1;
    new_line();
    word(concat({"def ", name, "(", frame_name, "):"}), first);
    ++indent_;
    new_line();
    word(snippet.role == Role::Condition ? "if" : "return", first);
    if (snippet.role == Role::Output) word("(", first);
    tokens(snippet.code);
    if (snippet.role == Role::Output) word(")", last);
    if (snippet.role == Role::Condition) word(":return True", last);
  }

  void clause(const ir::Clause& clause, bool pauses) {
    const Span span = python::span_of(clause.header);
    limits::require_stack(span);
    new_line();
    tokens(clause.header);
    word(":", clause.header.back().span);
    // An inner function has variables of its own, which plans cannot reach.
    plan::Planner* const planner = planner_;
    if (python::starts_definition(clause.header.front())) planner_ = nullptr;
    ++indent_;
    if (pauses) {
      new_line();
      word("if", span);
      tokens(python::quote(span, "@drained(): yield"));
    }
    body(clause.body, span);
    --indent_;
    planner_ = planner;
  }

  void statement(const ir::Node& node) {
    const bool pauses = pauses_ != nullptr && pauses_->contains(&node);
    if (const auto* compound = node.as<ir::Compound>()) {
      for (const ir::Clause& each : compound->clauses) clause(each, pauses);
      return;
    }
    const auto* statements = node.as<ir::Statements>();
    if (statements != nullptr && statements->code.empty()) return;
    new_line();
    if (pauses) word("yield from", node.span);
    const std::size_t site = out_.sites.size();
    if (statements != nullptr) {
      tokens(statements->code);
    } else {
      output(node);
    }
    if (pauses) out_.sites[site].delegates = true;
  }

  void flush(Term& run) {
    if (run.operands.empty()) return;
    plan::collect_assigned(run, assigned_by_plans_);
    const Span span = run.span = run.operands.front().span;
    new_line();
    open_site(std::exchange(run, {}));
    word(")", span);
  }

  void body(const ir::Block& block, Span owner) {
    const std::size_t before = out_.source.size();
    Term run;
    for (const ir::Node& node : block) {
      if (std::optional<Term> plan = planner_ != nullptr ? planner_->plan_statement(node) : std::nullopt) {
        std::ranges::move(plan->operands, std::back_inserter(run.operands));
      } else {
        flush(run);
        statement(node);
      }
    }
    flush(run);
    if (out_.source.size() == before) {
      new_line();
      word("pass", owner);
    }
  }

  plan::Planner* planner_;
  const NodeSet* pauses_;
  Emitted out_;
  NameSet assigned_by_plans_;
  std::size_t first_site_ = 0;
  std::size_t indent_ = 0;
  bool at_line_start_ = true;
};

}  // namespace

Emitted emit_function(const ir::Function& function, const passes::Variables& variables, plan::Planner* planner,
                      const NodeSet* pauses) {
  if (function.names == ir::Names::Namespace) return Emitter(nullptr, nullptr).top_level(function);
  return Emitter(planner, pauses).definition(function, variables);
}

Emitted emit_snippets(std::span<const plan::Snippet> snippets, const std::string& name, const NameSet& locals,
                      std::size_t first_site) {
  return Emitter(nullptr, nullptr).snippets(snippets, name, locals, first_site);
}

}  // namespace tympan::emit
