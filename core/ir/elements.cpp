#include "ir/elements.hpp"

#include <algorithm>
#include <array>

#include "source/limits.hpp"

namespace tympan::ir {
namespace {

using python::quote;
using xml::EventKind;

xml::Fragment& last_markup(Block& block, Span span) {
  if (block.empty() || block.back().as<Markup>() == nullptr) block.push_back({span, Markup{}});
  return block.back().as<Markup>()->events;
}

/// Adds what `fill` makes, under `condition` if there is one.
void add_when(Block& block, const Code& condition, const std::function<void(Block&)>& fill) {
  if (condition.empty()) {
    fill(block);
    return;
  }
  Block body;
  fill(body);
  block.push_back(compound(condition.front().span, quote(condition.front().span, "if $0", condition), std::move(body)));
}

/// The known directive that a word is a slip for, or that does its job in this dialect.
std::string_view meant_directive(std::string_view word, std::initializer_list<std::string_view> known) {
  static const std::array<std::vector<std::string_view>, 5> synonyms{{
      {"if", "cond", "condition", "when", "choose", "otherwise", "else"},
      {"for", "loop", "repeat", "foreach", "each"},
      {"content", "cont"},
      {"attrs", "attr", "attributes"},
      {"strip", "skip", "omit-tag"},
  }};
  for (const auto& same : synonyms) {
    const auto found = std::ranges::find_first_of(same, known);
    if (found != same.end() && std::ranges::count(same, word) > 0) return *found;
  }
  return nearest(word, {known.begin(), known.size()});
}

/// Tells the computed attributes among these nodes what their values are to a browser.
void mark_contexts(std::span<Node> nodes, escaping::Word element) {
  for (Node& node : nodes) {
    if (auto* const attributes = node.as<Attributes>()) attributes->element = element;
    auto* const composed = node.as<Composed>();
    if (composed == nullptr) continue;
    const auto syntax = escaping::Syntax::of_attribute(element, escaping::Word::of_attribute(*composed->name));
    if (syntax.language != escaping::Language::Text) composed->syntax = syntax;
  }
}

escaping::Syntax syntax_of_content(const xml::Node& element, const ElementParts& parts) {
  const auto type = std::ranges::find_if(
      element.attributes, [](const xml::Attribute& attribute) { return to_lower(attribute.name->expanded) == "type"; });
  // A directive may change the type, and then only escaping for a script is sure to be safe.
  const bool is_known = type != element.attributes.end() && !parts.computes_names && !parts.overrides_attributes;
  return escaping::Syntax::of_content(escaping::Word::of(element.name->local), is_known ? type->text.value : "");
}

}  // namespace

void add_event(Block& block, Span span, EventKind kind, std::string_view text, const xml::NamePtr& name) {
  last_markup(block, span).add(kind, text, name);
  // These have the span of their start tag.
  if (kind != EventKind::Open && kind != EventKind::End) block.back().pieces.push_back(span);
}

void add_verbatim(Block& block, const xml::Node& node) {
  node.record(last_markup(block, node.span));
  block.back().pieces.push_back(node.span);
}

void declare(Module& module, std::string kind, std::string name, Span span, const xml::Node& element) {
  const xml::Node* last = &element;
  while (!last->children.empty()) last = &last->children.back();
  module.definitions.push_back({std::move(kind), std::move(name), span, join(join(element.span, span), last->span)});
}

void declare_comments(const std::vector<xml::Node>& nodes, Module& module) {
  for (const xml::Node& node : nodes) {
    if (node.kind == xml::Node::Kind::Comment) module.comments.push_back({node.span, node.text.value});
    declare_comments(node.children, module);
  }
}

void ElementLowering::within(const xml::Node& element, const std::function<void()>& body) {
  limits::require_stack(element.span);
  const std::size_t outer = bindings_.size();
  for (const xml::Attribute& attribute : element.attributes) {
    if (attribute.name->is_declaration && is_output(attribute)) {
      bindings_.push_back({std::string(attribute.name->declared_prefix()), attribute.text.value});
    }
  }
  body();
  bindings_.resize(outer);
}

xml::PlacePtr ElementLowering::function_place(const xml::Node* own) const {
  const auto is_binding = [&](const xml::Attribute& each) { return each.name->is_declaration && is_output(each); };
  const auto own_count =
      static_cast<std::size_t>(own != nullptr ? std::ranges::count_if(own->attributes, is_binding) : 0);
  xml::Place place{&style_};
  for (const xml::Binding& binding : std::span(bindings_).first(bindings_.size() - own_count)) {
    std::erase_if(place.bindings, [&](const xml::Binding& outer) { return outer.prefix == binding.prefix; });
    if (!style_.spells_html4 || !binding.prefix.empty()) place.bindings.push_back(binding);
  }
  return std::make_shared<const xml::Place>(std::move(place));
}

bool ElementLowering::is_output(const xml::Attribute& attribute) const {
  return (attribute.name->is_declaration ? attribute.text.value : attribute.name->uri) != language_;
}

/// Under a wrong namespace a directive is only written out, and so is all that it should hide.
void ElementLowering::check_namespace(const xml::Name& name, Span span) {
  const bool is_meant = name.prefix == usual_prefix_ || !nearest(name.uri, std::array{language_}).empty();
  if (!is_meant || name.is_declaration || !wrong_namespaces_.insert(name.uri).second) return;
  module_.warnings.push_back(
      {Warning::Kind::WrongNamespace,
       concat({"'", name.prefix, ":", name.local, "' is only written out, since its namespace is '", name.uri, "'"}),
       span, concat({"write xmlns:", name.prefix, "=\"", language_, "\""})});
}

void ElementLowering::check_directives(const xml::Node& element, std::initializer_list<std::string_view> known) {
  const auto is_astray = [&](const xml::Name& name) {
    return !name.prefix.empty() && name.uri != language_ && is_one_of(name.local, known);
  };
  if (is_astray(*element.name)) check_namespace(*element.name, element.span);
  for (const xml::Attribute& attribute : element.attributes) {
    const xml::Name& name = *attribute.name;
    if (is_astray(name)) check_namespace(name, attribute.span);
    if (name.uri != language_ || is_one_of(name.local, known)) continue;
    const std::string_view near = meant_directive(name.local, known);
    module_.warnings.push_back({Warning::Kind::MistypedDirective,
                                concat({"'", name.prefix, ":", name.local, "' is not a directive, and is ignored"}),
                                attribute.span,
                                near.empty() ? "" : concat({"did you mean '", name.prefix, ":", near, "'?"})});
  }
}

Node ElementLowering::html5_doctype() const {
  return {{},
          Prolog{.part = Prolog::Part::Doctype, .text = concat({xml::html5_doctype, "\n"}), .html5_style = &style_}};
}

bool ElementLowering::is_code(const xml::Node& element) const {
  return escapes_by_context_ && element.name->has(xml::trait::code);
}

bool ElementLowering::needs_events(const xml::Node& element, const ElementParts& parts) const {
  const xml::Name& name = *element.name;
  if (style_.adds_content_type && name.has(xml::trait::head)) return true;
  if (style_.has_raw_text && name.has(xml::trait::raw_text)) return true;
  if (style_.is_html5 && name.has(xml::trait::raw_in_html5 | xml::trait::drops_first_newline)) return true;
  if (is_code(element)) return true;
  if (parts.omits_tags.empty()) return false;
  // Whether the tag is there, with any declaration that it needs, decides how its content is written.
  return xml::Serializer::changes_place(style_, name) || !name.uri.empty() ||
         std::ranges::any_of(element.attributes, [&](const xml::Attribute& attribute) {
           return !attribute.name->uri.empty() && is_output(attribute);
         });
}

void ElementLowering::add_start_tag(Block& block, const xml::Node& element, const ElementParts& parts) const {
  if (parts.computes_names) block.push_back({element.span, Divert{}});
  add_event(block, element.span, EventKind::Start, {}, element.name);
  const std::size_t first = block.size();
  parts.attributes(block);
  if (escapes_by_context_) mark_contexts(std::span(block).subspan(first), escaping::Word::of(element.name->local));
  add_event(block, element.span, EventKind::Open);
  if (parts.computes_names) block.push_back({element.span, Resume{}});
}

void ElementLowering::add_element(Block& block, const xml::Node& element, const ElementParts& parts) {
  const Span span = element.span;
  const bool diverts = needs_events(element, parts);
  Code keeps_tags;
  if (!parts.omits_tags.empty()) {
    keeps_tags = temporaries.make(span);
    block.push_back(statement(python::span_of(parts.omits_tags), "$0 = not ($1)", keeps_tags, parts.omits_tags));
  }
  const auto finish = [&](Block& target) {
    if (is_code(element)) target.push_back({span, Resume{}});
    add_when(target, keeps_tags, [&](Block& tag) { add_event(tag, span, EventKind::End); });
    if (diverts) target.push_back({span, Resume{}});
  };
  if (diverts) block.push_back({span, Divert{}});
  add_when(block, keeps_tags, [&](Block& tag) { add_start_tag(tag, element, parts); });
  if (is_code(element)) block.push_back({span, Divert{.code = syntax_of_content(element, parts)}});
  if (!parts.content_may_jump) {
    const bool is_section = parts.is_section && !diverts && keeps_tags.empty();
    if (is_section) block.push_back({span, Section{}});
    parts.content(block);
    if (is_section) block.push_back({span, Resume{}});
    finish(block);
    return;
  }
  Block content;
  Block cleanup;
  parts.content(content);
  finish(cleanup);
  block.push_back(compound(span, quote(span, "try"), std::move(content)));
  add_clause(block.back(), quote(span, "finally"), std::move(cleanup));
}

}  // namespace tympan::ir
