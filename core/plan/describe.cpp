#include "plan/describe.hpp"

#include <span>

#include "source/text.hpp"

namespace tympan::plan {
namespace {

using python::TokenKind;
using syntax::Kind;
using syntax::Node;

std::string shown_string(std::string_view text) {
  std::string quoted = "'";
  for (const char c : text) {
    const std::size_t escape = std::string_view("\n\r\t\\'").find(c);
    if (escape != std::string_view::npos) quoted += '\\';
    quoted += escape == std::string_view::npos ? c : std::string_view("nrt\\'")[escape];
  }
  return quoted + "'";
}

std::string shown_lookup(std::string_view path, python::LookupRule rule) {
  return rule.kind == python::LookupRule::Kind::Path ? concat({"${", path, "}"}) : concat({"$", path});
}

bool is_spaced(const python::Token& before, const python::Token& token) {
  if (before.opens() || before.is(".") || before.is_in_string() || token.kind == TokenKind::FieldMark || token.closes())
    return false;
  const bool is_native = before.kind == TokenKind::Lookup || before.kind == TokenKind::Intrinsic;
  const bool is_trailer =
      (token.is("(") || token.is("[") || token.is(".")) && (python::ends_operand(before) || is_native);
  return !is_trailer && !token.is(",") && !token.is(":");
}

std::string shown_code(python::Tokens code) {
  std::string text;
  for (std::size_t i = 0; i < code.size(); ++i) {
    const python::Token& token = code[i];
    if (token.kind == TokenKind::Newline) return text + " ...";
    if (i > 0 && is_spaced(code[i - 1], token)) text += ' ';
    if (token.kind == TokenKind::Intrinsic) text += '@';
    if (token.kind == TokenKind::Lookup) {
      text += shown_lookup(token.text, token.rule);
      if (code[i + 2].closes()) i += 2;
    } else {
      text += token.kind == TokenKind::Text ? shown_string(token.text) : token.text;
    }
  }
  return text;
}

std::string shown(const Node& node);

std::string shown_list(std::span<const Node> nodes) {
  std::string text;
  for (const Node& node : nodes) text += concat({text.empty() ? "" : ", ", shown(node)});
  return text;
}

/// An expression or a simple statement.
std::string shown(const Node& node) {
  if (node.is(Kind::Argument)) return "_" + std::to_string(node.index + 1);
  if (node.runner != syntax::Runner::Plan && !node.is_guarded) {
    const bool holds_output = node.tokens.empty();
    return concat({"python{ ",
                   shown_code(holds_output ? node.source->as<ir::Compound>()->clauses[0].header : node.tokens),
                   holds_output ? ": ... }" : " }"});
  }
  if (!node.tokens.empty() || node.is(Kind::Empty)) return shown_code(node.tokens);
  if (node.is(Kind::Intrinsic)) return "@" + node.text + "(...)";
  return node.is(Kind::Lookup) ? shown_lookup(node.text, node.rule) + (node.children.empty() ? "" : "(_1)") : node.text;
}

std::string shown_output(const Node& output) {
  const ir::Node& node = *output.source;
  if (const auto* text = node.as<ir::Text>()) return "write " + shown_string(text->text);
  if (const auto* markup = node.as<ir::Markup>()) return "write " + shown_string(markup->text);
  if (const auto* prolog = node.as<ir::Prolog>()) return "prolog " + shown_string(prolog->text);
  if (node.as<ir::Divert>() != nullptr) return "divert to events";
  if (node.as<ir::Section>() != nullptr) return "section";
  if (node.as<ir::Resume>() != nullptr) return "resume";
  std::string kind = node.as<ir::Attributes>() != nullptr ? "attributes" : "value";
  if (const auto* composed = node.as<ir::Composed>())
    kind = composed->name ? "attribute " + composed->name->expanded + " =" : "comment";
  return kind + " " + shown_list(output.children);
}

/// The header of the clause whose body is this child of a compound statement.
std::string header_of(const Node& node, std::size_t child) {
  const auto with_target = [&] { return shown(node[0]) + (node[1].is(Kind::Empty) ? "" : " as " + shown(node[1])); };
  if (node.is(Kind::Finally)) return child == 0 ? "try" : "finally";
  if (node.is(Kind::Try) && child == 0) return "try";
  if (node.is(Kind::If) && child % 2 == 1) return (child == 1 ? "if " : "elif ") + shown(node[child - 1]);
  if (node.is(Kind::For) && child == 2) return "for " + shown(node[0]) + " in " + shown(node[1]);
  if (node.is(Kind::While) && child == 1) return "while " + shown(node[0]);
  if (node.is(Kind::Handler)) return node[0].is(Kind::Empty) ? "except" : "except " + with_target();
  return node.is(Kind::With) ? "with " + with_target() : "else";
}

void show_statement(const Node& node, const std::string& indent, std::string& out) {
  const auto show_child = [&](std::size_t child) {
    if (node[child].is(Kind::Sequence)) out += indent + header_of(node, child) + ":\n";
    if (node[child].is(Kind::Sequence) && node[child].children.empty()) out += indent + "    pass\n";
    if (node[child].is_statement())
      show_statement(node[child], node[child].is(Kind::Handler) ? indent : indent + "    ", out);
  };
  const bool is_compound = node.kind >= Kind::If && node.kind <= Kind::With;
  if (node.is(Kind::Sequence)) {
    for (const Node& each : node.children) show_statement(each, indent, out);
  } else if (is_compound) {
    for (std::size_t child = 0; child < node.children.size(); ++child) {
      if (!node.is(Kind::Try) || child != 1) show_child(child);
    }
    if (node.is(Kind::Try)) show_child(1);
  } else if (node.is(Kind::Return)) {
    out += indent + "return " + shown(node[0]) + '\n';
  } else {
    out += indent + (node.is(Kind::Output) ? shown_output(node) : shown(node)) + '\n';
  }
}

}  // namespace

std::string describe(const Node& node) {
  std::string text;
  show_statement(node, "", text);
  return std::string(trim(text));
}

}  // namespace tympan::plan
