#include "xml/serializer.hpp"

#include <algorithm>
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
  return name.has(traits) && (style.method == Method::Html || !style.tidies_space ||
                              std::ranges::all_of(name.local, [](char c) { return c == to_lower(c); }));
}

}  // namespace

unsigned Serializer::place_traits(const Style& style) {
  // Whatever the method, the output may reach a browser as HTML.
  const unsigned text = trait::code | trait::text_only | trait::noscript;
  const unsigned raw = style.has_raw_text ? trait::forbids_raw_text : 0;
  return text | raw | (style.tidies_space && style.method != Method::Xml ? trait::preformatted : 0);
}

void Serializer::put(const Event& event) {
  switch (event.kind) {
    case EventKind::Start:
      start(*event.name);
      break;
    case EventKind::Attribute:
      attribute(**event.name, event.text, event.is_fixed);
      break;
    case EventKind::Open:
      open();
      break;
    case EventKind::End:
      end();
      break;
    case EventKind::Text:
      text(event);
      break;
    case EventKind::CData:
      cdata(event);
      break;
    case EventKind::Comment:
      add_content_type();
      drops_newline_ = false;
      write_comment(writer_, event.text, event.is_fixed ? 0 : within_, event.is_fixed && style_->is_html5);
      break;
    case EventKind::Instruction:
      add_content_type();
      if (style_->keeps_instructions) {
        drops_newline_ = false;
        write_instruction(writer_, event.text, event.is_fixed ? 0 : within_, style_->method == Method::Html);
      }
      break;
    case EventKind::Raw:
      keep_first_newline(event.text);
      writer_.write(event.text);
      break;
  }
}

inline void Serializer::keep_first_newline(const output::TextView& text) {
  if (!drops_newline_ || text.length == 0) [[likely]] {
    return;
  }
  if (text[0] == '\n') writer_.write_ascii("\n");
  drops_newline_ = false;
}

inline void Serializer::text(const Event& event) {
  keep_first_newline(event.text);
  if ((within_ & trait::anywhere) != 0 && (within_ & trait::raw_text) != 0 && !event.is_fixed) [[unlikely]] {
    raw_data_has_tag_ = raw_data_has_tag_ || event.text.to_utf8().find('<') != std::string::npos;
  }
  text_escaping(*style_, within_).write(writer_, event.text);
}

void Serializer::put_range(const Fragment& events, std::size_t begin, std::size_t end) {
  for (std::size_t i = begin; i < end; ++i) put(events[i]);
}

Place Serializer::place() const {
  Place here = start_;
  here.within = within_;
  std::erase_if(here.bindings, [&](const Binding& outer) { return bindings_.find(outer.prefix) != Bindings::none; });
  for (std::size_t i = 0; i < bindings_.size(); ++i) {
    if (bindings_.find(bindings_[i].prefix) == i) here.bindings.push_back(bindings_[i]);
  }
  return here;
}

void Serializer::bind(Binding binding, bool is_written, bool is_invented) {
  const std::size_t before = origins_.empty() ? 0 : origins_.back().invented_prefixes;
  origins_.push_back({is_written, is_invented, before + (is_invented && !binding.prefix.empty() ? 1 : 0)});
  bindings_.push(std::move(binding));
}

std::string_view Serializer::uri_of(std::string_view prefix) const {
  const std::size_t inner = bindings_.find(prefix);
  return inner != Bindings::none ? bindings_[inner].uri : xml::uri_of(start_.bindings, prefix);
}

/// A prefix that stands for the name's namespace here. Attributes cannot use the default one.
std::optional<std::string> Serializer::bound_prefix(const Name& name, bool is_element) const {
  if (const std::size_t inner = bindings_.find_uri(name.uri, is_element); inner != Bindings::none) {
    return bindings_[inner].prefix;
  }
  const auto outer = std::ranges::find_if(start_.bindings, [&](const Binding& binding) {
    return binding.uri == name.uri && (is_element || !binding.prefix.empty()) && uri_of(binding.prefix) == name.uri;
  });
  return outer == start_.bindings.end() ? std::nullopt : std::optional(outer->prefix);
}

/// A browser knows HTML, SVG and MathML by their plain names, and XLink by its usual prefix.
std::optional<std::string> Serializer::choose_html5_prefix(const Name& name, bool is_element) const {
  if (name.uri == xlink_namespace) return "xlink";
  if (is_element && (name.is_foreign || name.uri == xhtml_namespace)) {
    return name.prefix.empty() ? std::nullopt : std::optional<std::string>("");
  }
  return name.has_spelling ? std::nullopt : bound_prefix(name, false);
}

/// The prefix to write instead of the name's own, if any. Declares it if it must.
std::optional<std::string> Serializer::choose_prefix(const Name& name, bool is_element) {
  if (style_->is_html5) return choose_html5_prefix(name, is_element);
  if (name.declares_itself || (name.has_spelling && (style_->spells_html4 || !style_->repairs_namespaces))) return {};
  if (style_->spells_html4) return name.uri == xhtml_namespace ? std::nullopt : bound_prefix(name, false);
  if (name.uri.empty()) {
    // It takes the default namespace, unless that was only made up for an element around it.
    const std::size_t outer = is_element && !tidies_declarations(*style_) ? bindings_.find("") : Bindings::none;
    if (outer != Bindings::none && origins_[outer].is_invented && !bindings_[outer].uri.empty()) bind({}, false, true);
    return {};
  }
  if (name.has_spelling && uri_of(name.prefix) == name.uri) return {};
  if (!name.has_spelling || is_element) {
    if (std::optional<std::string> prefix = bound_prefix(name, is_element)) return prefix;
  }
  std::string prefix = name.prefix;
  // Binding a prefix anew could change the meaning of this element's other names.
  std::size_t count = origins_.empty() ? 0 : origins_.back().invented_prefixes;
  while (!is_element && (prefix.empty() || !uri_of(prefix).empty())) prefix = "ns" + std::to_string(++count);
  bind({prefix, name.uri}, false, !name.has_spelling);
  return prefix;
}

inline void Serializer::write_name(const Name& name, const std::optional<std::string>& prefix, bool keeps_case) {
  if (!prefix) [[likely]] {
    writer_.write(keeps_case ? name.qualified : name.html_spelling);
  } else {
    writer_.write_utf8(prefix->empty() ? name.local : *prefix + ':' + name.local);
  }
}

void Serializer::start(const NamePtr& name) {
  if (head_depth_ && !counts_as(*style_, *name, trait::meta)) add_content_type();
  Element& element = open_.emplace_back(name, bindings_.size(), within_);
  if (!bindings_.empty() || !name->uri.empty()) element.prefix = choose_prefix(*name, true);
  const bool is_foreign = name->is_foreign || ((within_ | name->traits) & (trait::svg | trait::math)) != 0;
  element.keeps_case = style_->is_html5 ? is_foreign : !style_->spells_html4;
  drops_newline_ = false;
  // In plain XML, `link` or `col` can be anything.
  element.is_void = counts_as(*style_, *name, style_->void_elements) &&
                    (style_->method != Method::Xml || !name->uri.empty() || uri_of("") == xhtml_namespace);
  element.may_shorten = style_->method != Method::Html && (style_->shortens_any_element || element.is_void);
  writer_.write(marks.start);
  write_name(*name, element.prefix, element.keeps_case);
}

/// Whether the attribute is boolean, whatever its value. A custom element may mean anything by its attributes.
bool Serializer::is_bare(const Name& name) const {
  if (!style_->is_html5) return style_->spells_html4 && name.has(trait::boolean_in_html4);
  if (!name.has(trait::boolean_in_html5) || name.has(trait::boolean_or_text) || open_.empty()) return false;
  const Element& element = open_.back();
  return !element.keeps_case && element.name->local.find('-') == std::string::npos && element.name->local != "marquee";
}

AttributeForm Serializer::begin_attribute(const Name& name) {
  if (style_->spells_html4 && (name.is_declaration || (name.local == "lang" && name.uri == xml_namespace))) {
    return AttributeForm::Dropped;
  }
  writer_.write(marks.space);
  write_name(name, name.is_declaration ? std::nullopt : choose_prefix(name, false),
             open_.empty() || open_.back().keeps_case);
  if (is_bare(name)) return AttributeForm::Bare;
  writer_.write(marks.value);
  return AttributeForm::Quoted;
}

void Serializer::attribute(const Name& name, const output::TextView& value, bool is_fixed) {
  if (name.is_declaration) {
    const std::string uri = value.to_utf8();
    const std::size_t inner = bindings_.find(name.declared_prefix());
    const bool is_pending = inner != Bindings::none && !origins_[inner].is_written && !open_.empty() &&
                            inner >= open_.back().outer_bindings;
    if (tidies_declarations(*style_) && style_->is_html5 && uri == xhtml_namespace) return;
    if (tidies_declarations(*style_) && !is_pending && !uri.empty() && uri_of(name.declared_prefix()) == uri) return;
    declare(name, value);
  }
  if (head_depth_ && to_lower(name.local) == "http-equiv" && to_lower(value.to_utf8()) == "content-type") {
    head_depth_.reset();
  }
  if (begin_attribute(name) != AttributeForm::Quoted) return;
  if (value.length == 0 && style_->is_html5 && name.has(trait::boolean_in_html5)) {
    writer_.truncate(writer_.size() - marks.value.length());
    return;
  }
  attribute_escaping(*style_, is_fixed ? within_ & ~trait::anywhere : within_).write(writer_, value);
  writer_.write(marks.quote);
}

void Serializer::declare(const Name& name, output::TextView uri) {
  // HTML has no declarations, but a name from data still takes the prefix of its namespace.
  if ((style_->spells_html4 && name.declared_prefix().empty()) || open_.empty()) return;
  bind({std::string(name.declared_prefix()), uri.to_utf8()}, true, false);
}

/// Whether a browser takes the element's content as it is written, with no references.
bool Serializer::reads_raw(const Element& element) const {
  const Name& name = *element.name;
  // Inside a script, a browser sees another one as text. So the outer one alone decides, and is sealed as a whole.
  if (!style_->has_raw_text || document_.raw_begin != Document::nowhere) return false;
  if (!style_->is_html5) {
    // To a browser, `h:script` is no script.
    const bool has_prefix = !style_->spells_html4 && !element.prefix.value_or(name.prefix).empty();
    return name.has(trait::raw_text) && !has_prefix && (within_ & trait::forbids_raw_text) == 0;
  }
  if (name.has(trait::raw_in_html5)) return (within_ & (trait::forbids_raw_text | trait::anywhere)) == 0;
  const unsigned harmless = trait::noscript | (name.has(trait::preformatted) ? trait::select : 0);
  return name.has(trait::raw_text) && (within_ & trait::forbids_raw_text & ~harmless) == 0;
}

void Serializer::open() {
  Element& element = open_.back();
  for (std::size_t i = element.outer_bindings; i < bindings_.size(); ++i) {
    const Binding& binding = bindings_[i];
    if (origins_[i].is_written || bindings_.find(binding.prefix) != i) continue;
    writer_.write_utf8(binding.prefix.empty() ? " xmlns=\"" : " xmlns:" + binding.prefix + "=\"");
    attribute_escaping(*style_, within_).write(writer_, output::Literal(binding.uri).view());
    writer_.write(marks.quote);
  }
  // In SVG, `link` is not void but `br` is. The slash is right for both.
  if (element.is_void && style_->is_html5 && element.keeps_case) writer_.write_ascii("/");
  writer_.write(marks.close);
  if (element.may_shorten) document_.open_end = writer_.size();
  within_ &= ~trait::raw_text;
  if (const Name& name = *element.name; name.traits != 0) {
    element.starts_raw_text = name.has(trait::raw_text | trait::raw_in_html5) && reads_raw(element);
    const unsigned unless_lower_case = counts_as(*style_, name, trait::preformatted) ? 0 : trait::preformatted;
    within_ |=
        (name.traits & place_traits(*style_) & ~unless_lower_case) | (element.starts_raw_text ? trait::raw_text : 0);
    if (element.starts_raw_text) document_.raw_begin = writer_.size();
    if (style_->is_html5 && name.has(trait::leaves_svg)) within_ &= ~trait::svg;
    drops_newline_ = style_->is_html5 && name.has(trait::drops_first_newline);
    if (drops_newline_) within_ |= place_traits(*style_) & trait::preformatted;
  }
  if (style_->adds_content_type && counts_as(*style_, *element.name, trait::head) &&
      !std::exchange(document_.has_head, true)) {
    head_depth_ = open_.size();
  }
}

void Serializer::close_raw_text(const Element& element) {
  const std::size_t begin = std::min(std::exchange(document_.raw_begin, Document::nowhere), writer_.size());
  const std::string name = to_lower(element.name->local);
  if (std::exchange(raw_data_has_tag_, false)) defuse_raw_text(writer_, begin, name);
  seal_raw_text(writer_, begin, name, element.outer_within);
}

void Serializer::end() {
  if (open_.empty()) return;
  if (head_depth_ == open_.size()) add_content_type();
  const Element& element = open_.back();
  if (element.starts_raw_text) close_raw_text(element);
  drops_newline_ = false;
  if (element.may_shorten && document_.reopen_empty_tag(style_->tidies_space)) {
    writer_.write_ascii(style_->empty_tag_end);
  } else if (!element.is_void || style_->method != Method::Html) {
    writer_.write(marks.end);
    write_name(*element.name, element.prefix, element.keeps_case);
    writer_.write(marks.close);
  }
  within_ = element.outer_within;
  bindings_.pop_to(element.outer_bindings);
  origins_.resize(element.outer_bindings);
  open_.pop_back();
}

void Serializer::cdata(const Event& event) {
  if (!style_->keeps_cdata) {
    text(event);
    return;
  }
  // Only a parser makes this event, so the text has no `]]>`.
  const bool is_marked = style_->method != Method::Html;
  writer_.write_ascii(is_marked ? "<![CDATA[" : "");
  writer_.write(event.text);
  writer_.write_ascii(is_marked ? "]]>" : "");
}

void Serializer::add_content_type() {
  if (!head_depth_) return;
  const Element& head = open_[*std::exchange(head_depth_, std::nullopt) - 1];
  const std::string prefix = style_->spells_html4 ? "" : head.prefix.value_or(head.name->prefix);
  writer_.write_utf8(prefix.empty() ? "<" : "<" + prefix + ':');
  writer_.write_ascii(R"(meta content="text/html; charset=utf-8" http-equiv="content-type")");
  writer_.write_ascii(style_->method == Method::Html ? ">" : style_->empty_tag_end);
  writer_.write_ascii("\n");
}

}  // namespace tympan::xml
