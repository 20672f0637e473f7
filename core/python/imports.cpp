#include "python/imports.hpp"

#include "python/quote.hpp"
#include "python/structure.hpp"

namespace tympan::python {
namespace {

/// One assignment for each `name` or `name as alias`. `module` is empty for a plain `import`.
std::optional<Code> assignments(Span span, const std::string& module, Tokens entries) {
  Code code;
  for (const Tokens entry : split_outer(entries, ",")) {
    const std::size_t as = find_outer(entry, "as");
    const bool has_alias = as + 2 == entry.size() && entry.back().kind == TokenKind::Name;
    const std::string imported = dotted_name(has_alias ? entry.first(as) : entry);
    if (imported.empty() || (!module.empty() && as != 1)) return std::nullopt;
    Code target{has_alias ? entry.back() : entry.front()};
    const char* pattern = "$0 = _tympan_import.member($2, $1)";
    if (module.empty()) pattern = has_alias ? "$0 = _tympan_import.module($1)" : "$0 = _tympan_import.package($1)";
    if (!code.empty()) append(code, quote(span, ";"));
    append(code, quote(span, pattern, std::move(target), text(span, imported), text(span, module)));
  }
  return code.empty() ? std::nullopt : std::optional(std::move(code));
}

std::optional<Code> route(Tokens statement) {
  const Span span = span_of(statement);
  if (statement.front().is("import")) return assignments(span, "", statement.subspan(1));
  const std::size_t keyword = statement.front().is("from") ? find_outer(statement, "import") : statement.size();
  if (keyword + 1 >= statement.size()) return std::nullopt;
  const std::string module = dotted_name(statement.subspan(1, keyword - 1));
  if (module.empty()) return std::nullopt;
  // Every future of Python 2 is the present.
  if (module == "__future__") return quote(span, "pass");
  Tokens entries = statement.subspan(keyword + 1);
  if (entries.size() == 1 && entries.front().is("*")) {
    return quote(span, "_tympan_import.everything($0)", text(span, module));
  }
  if (entries.front().is("(") && skip_group(entries, 0) == entries.size()) {
    entries = entries.subspan(1, entries.size() - 2);
  }
  return assignments(span, module, entries);
}

}  // namespace

void route_imports(Code& code) { rewrite_statements(code, route); }

}  // namespace tympan::python
