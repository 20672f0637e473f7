#pragma once

#include <algorithm>
#include <array>
#include <string_view>

// Every name that decides how a value is escaped. A `Word` can spell these and no others.
namespace tympan::escaping::vocabulary {

template <typename... Names>
constexpr auto list(Names... names) {
  return std::array{std::string_view(names)...};
}

/// Elements whose content a browser reads as text, up to their end tag.
inline constexpr auto text_elements = list("iframe", "noembed", "noframes", "textarea", "title", "xmp");
inline constexpr auto foreign_elements = list("math", "svg");
/// Elements that run what a `data:` URL holds.
inline constexpr auto loading_elements = list("embed", "frame", "iframe", "link", "object", "script");
/// SVG elements that can give another element its `href`.
inline constexpr auto animations = list("animate", "set");
inline constexpr auto animation_values = list("by", "from", "to", "values");

inline constexpr auto url_attributes =
    list("action", "background", "cite", "classid", "codebase", "data", "formaction", "href", "icon", "longdesc",
         "manifest", "poster", "profile", "src", "usemap", "xlink:href", "xml:base", "hx-delete", "hx-get", "hx-patch",
         "hx-post", "hx-put", "data-hx-delete", "data-hx-get", "data-hx-patch", "data-hx-post", "data-hx-put");
inline constexpr auto url_list_attributes = list("archive", "imagesrcset", "ping", "srcset");
/// The starts of HTML's event handlers, and of those of Alpine, Vue and htmx.
inline constexpr auto script_attribute_starts =
    list("on", "@", ":", "data-hx-on", "hx-on", "v-bind", "v-model", "v-on", "x-bind", "x-model", "x-on");
inline constexpr auto script_attributes =
    list("data-hx-headers", "data-hx-vals", "data-hx-vars", "hx-headers", "hx-vals", "hx-vars", "v-else-if", "v-for",
         "v-html", "v-if", "v-show", "v-text", "x-data", "x-effect", "x-for", "x-html", "x-if", "x-init", "x-show",
         "x-text");
/// The starts of the types that make a `script` hold text for other scripts to read.
inline constexpr auto inert_script_types =
    list("text/html", "text/ng-template", "text/plain", "text/template", "text/x-handlebars", "text/x-jquery-tmpl",
         "text/x-mustache", "text/x-template", "text/x-tmpl");

inline constexpr auto safe_schemes = list("http", "https", "mailto", "tel");
inline constexpr auto script_schemes = list("javascript", "vbscript");

/// After these, a slash starts a regular expression.
inline constexpr auto operator_keywords = list("await", "break", "case", "continue", "delete", "do", "else", "in",
                                               "instanceof", "new", "of", "return", "throw", "typeof", "void", "yield");
/// It also does after the parentheses that follow these.
inline constexpr auto condition_keywords = list("for", "if", "while", "with");

/// The names that code compares one by one.
inline constexpr auto single_names = list("content", "meta", "srcdoc", "style", "type", "url=", "<!--");

template <std::size_t Size>
constexpr bool has(const std::array<std::string_view, Size>& names, std::string_view name) {
  return std::ranges::find(names, name) != names.end();
}

template <std::size_t Size>
constexpr bool has_start_of(const std::array<std::string_view, Size>& starts, std::string_view name) {
  return std::ranges::any_of(starts, [&](std::string_view start) { return name.starts_with(start); });
}

template <typename... Lists>
constexpr auto sorted_union(const Lists&... lists) {
  std::array<std::string_view, (std::tuple_size_v<Lists> + ...)> names;
  auto* next = names.data();
  ((next = std::ranges::copy(lists, next).out), ...);
  std::ranges::sort(names);
  return names;
}

inline constexpr auto all =
    sorted_union(text_elements, foreign_elements, loading_elements, animations, animation_values, url_attributes,
                 url_list_attributes, script_attribute_starts, script_attributes, inert_script_types, safe_schemes,
                 script_schemes, operator_keywords, condition_keywords, single_names);

}  // namespace tympan::escaping::vocabulary
