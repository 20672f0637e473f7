#include "xml/serializer.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "source/text.hpp"
#include "xml/delimited.hpp"

namespace tympan::xml {
namespace {

/// The punctuation, in the form that is quickest to write.
struct Marks {
  output::Literal start{"<"};
  output::Literal end{"</"};
  output::Literal close{">"};
  output::Literal space{" "};
  output::Literal value{"=\""};
  output::Literal quote{"\""};
};
const Marks marks;

/// A style that tidies white space tidies namespaces too: it repeats no declaration, and makes up no `xmlns=""`.
bool tidies_declarations(const Style& style) { return style.tidies_space; }

/// Whether the name has one of these traits. To a tidy style that keeps letter case, `BR` is not `br`.
[[gnu::always_inline]] inline bool counts_as(const Style& style, const Name& name, unsigned traits) {
  return name.has(traits) && (style.spells_html4 || !style.tidies_space ||
                              std::ranges::all_of(name.local, [](char c) { return c == to_lower(c); }));
}

}  // namespace

unsigned Serializer::place_traits(const Style& style) {
  const unsigned raw = style.has_raw_text ? trait::raw_text | trait::forbids_raw_text : 0;
  return raw | (style.tidies_space && style.method != Method::Xml ? trait::preformatted : 0);
}

void Serializer::put(const Event& event) {
  switch (event.kind) {
    case EventKind::Start:
      start(*event.name);
      break;
    case EventKind::Attribute:
      attribute(**event.name, event.text);
      break;
    case EventKind::Open:
      open();
      break;
    case EventKind::End:
      end();
      break;
    case EventKind::Text:
      text_escaping(style_, within_).write(writer_, event.text);
      break;
    case EventKind::CData:
      cdata(event.text);
      break;
    case EventKind::Comment:
      add_content_type();
      write_comment(writer_, event.text);
      break;
    case EventKind::Instruction:
      add_content_type();
      if (style_.keeps_instructions) write_instruction(writer_, event.text, style_.method == Method::Html);
      break;
    case EventKind::Raw:
      writer_.write(event.text);
      break;
  }
}

void Serializer::put_range(const Fragment& events, std::size_t begin, std::size_t end) {
  for (std::size_t i = begin; i < end; ++i) put(events[i]);
}

Place Serializer::place() const {
  Place here = start_;
  here.within = within_;
  for (const Declared& each : bindings_) {
    std::erase_if(here.bindings, [&](const Binding& outer) { return outer.prefix == each.binding.prefix; });
    here.bindings.push_back(each.binding);
  }
  return here;
}

const Serializer::Declared* Serializer::declared(std::string_view prefix) const {
  for (auto each = bindings_.rbegin(); each != bindings_.rend(); ++each) {
    if (each->binding.prefix == prefix) return &*each;
  }
  return nullptr;
}

std::string_view Serializer::uri_of(std::string_view prefix) const {
  if (const Declared* inner = declared(prefix)) return inner->binding.uri;
  return xml::uri_of(start_.bindings, prefix);
}

/// A prefix that stands for the name's namespace here. Attributes cannot use the default one.
std::optional<std::string> Serializer::bound_prefix(const Name& name, bool is_element) const {
  const auto serves = [&](const Binding& binding) {
    return binding.uri == name.uri && (is_element || !binding.prefix.empty()) && uri_of(binding.prefix) == name.uri;
  };
  for (auto each = bindings_.rbegin(); each != bindings_.rend(); ++each) {
    if (serves(each->binding)) return each->binding.prefix;
  }
  const auto outer = std::ranges::find_if(start_.bindings, serves);
  return outer == start_.bindings.end() ? std::nullopt : std::optional(outer->prefix);
}

/// The prefix to write instead of the name's own, if any. Declares it if it must.
std::optional<std::string> Serializer::choose_prefix(const Name& name, bool is_element) {
  if (name.declares_itself || (name.has_spelling && (style_.spells_html4 || !style_.repairs_namespaces))) return {};
  if (style_.spells_html4) return name.uri == xhtml_namespace ? std::nullopt : bound_prefix(name, false);
  if (name.uri.empty()) {
    // It takes the default namespace, unless that was only made up for an element around it.
    const Declared* const outer = is_element && !tidies_declarations(style_) ? declared("") : nullptr;
    if (outer != nullptr && outer->is_invented && !outer->binding.uri.empty()) bindings_.push_back({{}, false, true});
    return {};
  }
  if (name.has_spelling && uri_of(name.prefix) == name.uri) return {};
  if (!name.has_spelling || is_element) {
    if (std::optional<std::string> prefix = bound_prefix(name, is_element)) return prefix;
  }
  std::string prefix = name.prefix;
  // Binding a prefix anew could change the meaning of this element's other names.
  auto count = std::ranges::count_if(
      bindings_, [](const Declared& each) { return each.is_invented && !each.binding.prefix.empty(); });
  while (!is_element && (prefix.empty() || !uri_of(prefix).empty())) prefix = "ns" + std::to_string(++count);
  bindings_.push_back({{prefix, name.uri}, false, !name.has_spelling});
  return prefix;
}

inline void Serializer::write_name(const Name& name, const std::optional<std::string>& prefix) {
  if (!prefix) [[likely]] {
    writer_.write(style_.spells_html4 ? name.html_spelling : name.qualified);
  } else {
    writer_.write_utf8(prefix->empty() ? name.local : *prefix + ':' + name.local);
  }
}

void Serializer::start(const NamePtr& name) {
  if (head_depth_ && !counts_as(style_, *name, trait::meta)) add_content_type();
  Element& element = open_.emplace_back(name, bindings_.size(), within_);
  if (!bindings_.empty() || !name->uri.empty()) element.prefix = choose_prefix(*name, true);
  // In plain XML, `link` or `col` can be anything.
  element.is_void = counts_as(style_, *name, style_.void_elements) &&
                    (style_.method != Method::Xml || !name->uri.empty() || uri_of("") == xhtml_namespace);
  element.may_shorten = style_.method != Method::Html && (style_.shortens_any_element || element.is_void);
  writer_.write(marks.start);
  write_name(*name, element.prefix);
}

AttributeForm Serializer::begin_attribute(const Name& name) {
  if (style_.spells_html4 && (name.is_declaration || (name.local == "lang" && name.uri == xml_namespace))) {
    return AttributeForm::Dropped;
  }
  writer_.write(marks.space);
  write_name(name, name.is_declaration ? std::nullopt : choose_prefix(name, false));
  if (style_.spells_html4 && name.has(trait::boolean_attribute)) return AttributeForm::Bare;
  writer_.write(marks.value);
  return AttributeForm::Quoted;
}

void Serializer::attribute(const Name& name, const output::TextView& value) {
  if (name.is_declaration) {
    const std::string uri = value.to_utf8();
    const Declared* const inner = declared(name.declared_prefix());
    const bool is_pending = inner != nullptr && !inner->is_written && !open_.empty() &&
                            inner >= bindings_.data() + open_.back().outer_bindings;
    if (tidies_declarations(style_) && !is_pending && !uri.empty() && uri_of(name.declared_prefix()) == uri) return;
    declare(name, value);
  }
  if (head_depth_ && to_lower(name.local) == "http-equiv" && to_lower(value.to_utf8()) == "content-type") {
    head_depth_.reset();
  }
  if (begin_attribute(name) != AttributeForm::Quoted) return;
  // Inside noscript and its kin, a browser looks for the end tag in attributes too. So there `<` is escaped.
  attribute_escaping((within_ & trait::forbids_raw_text) != 0 ? Style{} : style_).write(writer_, value);
  writer_.write(marks.quote);
}

void Serializer::declare(const Name& name, output::TextView uri) {
  // HTML has no declarations, but a name from data still takes the prefix of its namespace.
  if ((style_.spells_html4 && name.declared_prefix().empty()) || open_.empty()) return;
  const auto own = bindings_.begin() + static_cast<std::ptrdiff_t>(open_.back().outer_bindings);
  const auto same_prefix = [&](const Declared& each) { return each.binding.prefix == name.declared_prefix(); };
  bindings_.erase(std::remove_if(own, bindings_.end(), same_prefix), bindings_.end());
  bindings_.push_back({{std::string(name.declared_prefix()), uri.to_utf8()}, true, false});
}

void Serializer::open() {
  Element& element = open_.back();
  for (const auto& [binding, is_written, is_invented] : std::span(bindings_).subspan(element.outer_bindings)) {
    if (is_written) continue;
    writer_.write_utf8(binding.prefix.empty() ? " xmlns=\"" : " xmlns:" + binding.prefix + "=\"");
    attribute_escaping(style_).write(writer_, output::Literal(binding.uri).view());
    writer_.write(marks.quote);
  }
  writer_.write(marks.close);
  if (element.may_shorten) document_.open_end = writer_.size();
  within_ &= ~trait::raw_text;
  if (counts_as(style_, *element.name, place_traits(style_))) within_ |= element.name->traits & place_traits(style_);
  // Inside a script, a browser sees another one as text. So the outer one alone decides, and is sealed as a whole.
  if ((within_ & trait::forbids_raw_text) != 0 || document_.raw_begin != Document::nowhere) within_ &= ~trait::raw_text;
  element.starts_raw_text = (within_ & trait::raw_text) != 0;
  if (element.starts_raw_text) document_.raw_begin = writer_.size();
  if (style_.adds_content_type && counts_as(style_, *element.name, trait::head) &&
      !std::exchange(document_.has_head, true)) {
    head_depth_ = open_.size();
  }
}

void Serializer::end() {
  if (open_.empty()) return;
  if (head_depth_ == open_.size()) add_content_type();
  const Element& element = open_.back();
  if (element.starts_raw_text) {
    const std::size_t begin = std::min(std::exchange(document_.raw_begin, Document::nowhere), writer_.size());
    seal_raw_text(writer_, begin, to_lower(element.name->local) == "script");
  }
  if (element.may_shorten && document_.reopen_empty_tag(style_.tidies_space)) {
    writer_.write_ascii(style_.empty_tag_end);
  } else if (!element.is_void || style_.method != Method::Html) {
    writer_.write(marks.end);
    write_name(*element.name, element.prefix);
    writer_.write(marks.close);
  }
  within_ = element.outer_within;
  while (bindings_.size() > element.outer_bindings) bindings_.pop_back();
  open_.pop_back();
}

void Serializer::cdata(output::TextView text) {
  if (!style_.keeps_cdata) {
    put({EventKind::Text, text});
    return;
  }
  // Only a parser makes this event, so the text has no `]]>`.
  const bool is_marked = style_.method != Method::Html;
  writer_.write_ascii(is_marked ? "<![CDATA[" : "");
  writer_.write(text);
  writer_.write_ascii(is_marked ? "]]>" : "");
}

void Serializer::add_content_type() {
  if (!head_depth_) return;
  const Element& head = open_[*std::exchange(head_depth_, std::nullopt) - 1];
  const std::string prefix = style_.spells_html4 ? "" : head.prefix.value_or(head.name->prefix);
  writer_.write_utf8(prefix.empty() ? "<" : "<" + prefix + ':');
  writer_.write_ascii(R"(meta content="text/html; charset=utf-8" http-equiv="content-type")");
  writer_.write_ascii(style_.method == Method::Html ? ">" : style_.empty_tag_end);
  writer_.write_ascii("\n");
}

}  // namespace tympan::xml
