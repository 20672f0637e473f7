#include "plan/describe.hpp"

#include <span>

#include "source/text.hpp"

namespace tympan::plan {
namespace {

std::string shown_string(std::string_view text) {
  std::string quoted = "'";
  for (const char c : text) {
    const std::size_t escape = std::string_view("\n\r\t\\'").find(c);
    if (escape != std::string_view::npos) quoted += '\\';
    quoted += escape == std::string_view::npos ? c : std::string_view("nrt\\'")[escape];
  }
  return quoted + "'";
}

std::string shown_expression(const Term& term);

std::string shown_list(std::span<const Term> terms, std::string_view separator = ", ") {
  std::string text;
  for (const Term& term : terms) text += concat({text.empty() ? "" : separator, shown_expression(term)});
  return text;
}

std::string shown_lookup(const Term& term) {
  const std::string name = term.rule.kind == python::LookupRule::Kind::Path ? "${" + term.text + "}" : "$" + term.text;
  return term.operands.empty() ? name : concat({name, "<", shown_list(term.operands), ">"});
}

std::string shown_snippet(python::Tokens code) {
  std::string text = "python{";
  for (const python::Token& token : code) {
    text += ' ';
    if (token.kind == python::TokenKind::Lookup) text += '$';
    if (token.kind == python::TokenKind::Intrinsic) text += '@';
    text += token.kind == python::TokenKind::Text ? shown_string(token.text) : token.text;
  }
  return text + " }";
}

std::string shown_expression(const Term& term) {
  const auto operand = [&](std::size_t index) { return shown_expression(term.operands[index]); };
  const std::span<const Term> all = term.operands;
  switch (term.op) {
    case Op::String:
      return shown_string(term.text);
    case Op::Argument:
      return "_" + std::to_string(term.index + 1);
    case Op::Attribute:
      return operand(0) + "." + term.text;
    case Op::Subscript:
      return operand(0) + "[" + operand(1) + "]";
    case Op::Slice:
      return shown_list(all, ":");
    case Op::Call:
      return operand(0) + "(" + shown_list(all.subspan(1)) + ")";
    case Op::Keyword:
      return term.text + "=" + operand(0);
    case Op::Tuple:
      return "(" + shown_list(all) + (all.size() == 1 ? ",)" : ")");
    case Op::List:
      return "[" + shown_list(all) + "]";
    case Op::Dict: {
      std::string items;
      for (std::size_t i = 0; i < all.size(); i += 2)
        items += (i > 0 ? ", " : "") + shown_list(all.subspan(i, 2), ": ");
      return "{" + items + "}";
    }
    case Op::Unary:
    case Op::Not:
      return concat({"(", term.text, term.op == Op::Not ? " " : "", operand(0), ")"});
    case Op::Binary:
    case Op::Compare:
    case Op::And:
    case Op::Or:
      return "(" + shown_list(all, " " + term.text + " ") + ")";
    case Op::Conditional:
      return "(" + operand(1) + " if " + operand(0) + " else " + operand(2) + ")";
    case Op::Lookup:
      return shown_lookup(term);
    case Op::Intrinsic:
      return "@" + term.text + "(" + shown_list(all) + ")";
    case Op::Snippet:
      return shown_snippet(term.snippet.code);
    default:
      return term.text;
  }
}

std::string shown_output(const Term& term) {
  const ir::Node& node = *term.node;
  if (const auto* text = node.as<ir::Text>()) return "write " + shown_string(text->text);
  if (const auto* markup = node.as<ir::Markup>()) return "write " + shown_string(markup->text);
  if (const auto* prolog = node.as<ir::Prolog>()) return "prolog " + shown_string(prolog->text);
  if (node.as<ir::Divert>() != nullptr) return "divert to events";
  if (node.as<ir::Resume>() != nullptr) return "resume";
  std::string kind = node.as<ir::Attributes>() != nullptr ? "attributes" : "value";
  if (const auto* composed = node.as<ir::Composed>())
    kind = composed->name ? "attribute " + composed->name->expanded + " =" : "comment";
  return kind + " " + shown_list(term.operands);
}

void show_statement(const Term& term, const std::string& indent, std::string& out) {
  const auto line = [&](const std::string& text) { out += indent + text + '\n'; };
  const auto clause = [&](const std::string& header, std::size_t body) {
    line(header + ":");
    if (term.operands[body].operands.empty()) line("    pass");
    show_statement(term.operands[body], indent + "    ", out);
  };
  const auto operand = [&](std::size_t index) { return shown_expression(term.operands[index]); };
  const std::size_t count = term.operands.size();
  switch (term.op) {
    case Op::Sequence:
      for (const Term& each : term.operands) show_statement(each, indent, out);
      break;
    case Op::If:
      for (std::size_t i = 0; i + 1 < count; i += 2) clause((i == 0 ? "if " : "elif ") + operand(i), i + 1);
      if (count % 2 == 1) clause("else", count - 1);
      break;
    case Op::For:
      clause("for " + operand(0) + " in " + operand(1), 2);
      if (count > 3) clause("else", 3);
      break;
    case Op::Try:
      clause("try", 0);
      for (std::size_t i = 1; i < count; i += 2) clause("except " + operand(i), i + 1);
      break;
    case Op::Output:
      line(shown_output(term));
      break;
    case Op::Assign:
    case Op::Evaluate:
      line(shown_list(term.operands, " = "));
      break;
    case Op::Return:
      line("return " + operand(0));
      break;
    case Op::Break:
    case Op::Continue:
      line(term.op == Op::Break ? "break" : "continue");
      break;
    default:
      line(shown_expression(term));
  }
}

}  // namespace

std::string describe(const Term& term) {
  std::string text;
  show_statement(term, "", text);
  return std::string(trim(text));
}

}  // namespace tympan::plan
