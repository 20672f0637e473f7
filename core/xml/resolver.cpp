#include "xml/resolver.hpp"

#include <set>

#include "source/limits.hpp"

namespace tympan::xml {

void Resolver::open(Node& element, std::string_view name, std::span<const std::string_view> attribute_names) {
  if (outer_sizes_.size() == limits::elements) throw SyntaxError("more than 1000 nested elements", element.span);
  limits::require_stack(element.span);
  outer_sizes_.push_back(bindings_.size());
  for (std::size_t i = 0; i < attribute_names.size(); ++i) {
    const std::string_view spelling = attribute_names[i];
    if (spelling != "xmlns" && !spelling.starts_with("xmlns:")) continue;
    bindings_.push(
        {std::string(spelling.substr(std::min<std::size_t>(spelling.size(), 6))), element.attributes[i].text.value});
  }
  element.name = resolve(name, element.span, true);
  std::set<std::string_view> seen;
  for (std::size_t i = 0; i < attribute_names.size(); ++i) {
    Attribute& attribute = element.attributes[i];
    attribute.name = resolve(attribute_names[i], attribute.span, false);
    // Expat has compared the spellings.
    if ((is_html_ || !attribute.name->prefix.empty()) && !seen.insert(attribute.name->expanded).second) {
      throw SyntaxError("duplicate attribute", attribute.span);
    }
  }
  // What a `foreignObject` holds is HTML again, with no declaration.
  if (is_html_ && element.name->has(trait::leaves_svg)) bindings_.push({});
}

void Resolver::close() {
  bindings_.pop_to(outer_sizes_.back());
  outer_sizes_.pop_back();
}

NamePtr Resolver::resolve(std::string_view qualified, Span span, bool is_element) {
  const std::size_t colon = qualified.find(':');
  std::string_view prefix = colon == std::string_view::npos ? "" : qualified.substr(0, colon);
  std::string_view local = qualified.substr(colon + 1);
  const bool is_declaration = !is_element && (prefix == "xmlns" || qualified == "xmlns");
  const bool is_undeclared = prefix.empty() || (!is_declaration && uri_of(prefix).empty());
  if (is_html_ && is_undeclared && (prefix.empty() || prefix != options_.usual_prefix)) {
    prefix = "";
    local = qualified;
  } else if (colon != std::string_view::npos && (prefix.empty() || !is_local_name(local))) {
    throw SyntaxError(concat({"'", qualified, "' is not a valid name"}), span);
  }
  std::string_view uri = is_declaration ? declaration_namespace : "";
  bool declares_itself = false;
  if (!is_declaration && (is_element || !prefix.empty())) {
    uri = uri_of(prefix);
    const std::size_t position = bindings_.find(prefix);
    declares_itself = position != Bindings::none && position >= outer_sizes_.back();
  }
  if (uri.empty() && !prefix.empty()) {
    const bool is_usual = prefix == options_.usual_prefix;
    throw SyntaxError(concat({"the prefix '", prefix, "' is not declared"}), span,
                      is_usual ? concat({"add xmlns:", prefix, "=\"", options_.language, "\" to the root element"})
                               : concat({"add an xmlns:", prefix, " attribute to the root element"}));
  }
  NamePtr& name = names_[key_.assign(declares_itself ? "+" : "-").append(qualified).append(" ").append(uri)];
  if (!name) name = std::make_shared<const Name>(uri, prefix, local, declares_itself);
  return name;
}

}  // namespace tympan::xml
