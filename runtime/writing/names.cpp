#include "writing/names.hpp"

#include <unordered_map>

#include "source/text.hpp"
#include "xml/reader.hpp"

namespace tympan::runtime {
namespace {

[[noreturn]] void refuse_name(std::string_view name, std::string_view reason) {
  throw_template_error(
      concat({to_utf8(nb::repr(to_str(name))), " cannot be the name of an element or attribute", reason}));
}

/// A name whose meaning is the same everywhere.
xml::NamePtr absolute_name(std::string_view text) {
  const std::size_t brace = text.starts_with('{') ? text.rfind('}') : std::string_view::npos;
  const std::string_view uri = brace == std::string_view::npos ? "" : text.substr(1, brace - 1);
  const std::string_view local = text.substr(brace + 1);
  if (!xml::is_local_name(local) || uri == xml::declaration_namespace) refuse_name(text, "");
  if (uri.empty() && local == "xmlns") return std::make_shared<const xml::Name>(xml::declaration_namespace, "", local);
  return std::make_shared<const xml::Name>(uri, std::nullopt, local);
}

}  // namespace

void throw_template_error(const std::string& message) {
  static const nb::handle type = support("TemplateError");
  throw_error(type, message);
}

xml::NamePtr name_from_data(nb::handle name, const xml::Bindings& bindings, const xml::Style& style,
                            bool is_attribute) {
  static const nb::handle qname_text = constant("text");
  const nb::object spelling = PyUnicode_Check(name.ptr()) ? nb::borrow(name) : find_attribute(name, qname_text);
  if (!spelling.is_valid() || !PyUnicode_Check(spelling.ptr())) {
    throw_template_error(
        concat({"the name of an element or attribute must be a str, not ", Py_TYPE(name.ptr())->tp_name}));
  }
  const std::string text = to_utf8(spelling);
  const std::size_t colon = text.find(':');
  if (style.is_html5 && is_attribute && !text.starts_with('{') && !text.starts_with("xmlns") &&
      xml::is_html_name(text)) {
    const bool is_plain = colon == std::string::npos ? !xml::is_local_name(text)
                                                     : colon == 0 || bindings.uri_of(text.substr(0, colon)).empty();
    if (is_plain) return std::make_shared<const xml::Name>("", "", text);
  }
  if (text.starts_with('{') || colon == std::string::npos) {
    // Data repeats a few names many times.
    constexpr std::size_t most_names = 1000;
    constexpr std::size_t longest_name = 200;
    static std::unordered_map<std::string, xml::NamePtr> known;
    if (const auto found = known.find(text); found != known.end()) return found->second;
    xml::NamePtr made = absolute_name(text);
    if (known.size() == most_names) known.clear();
    if (text.size() <= longest_name) known.emplace(text, made);
    return made;
  }
  const std::string prefix = text.substr(0, colon);
  const std::string local = text.substr(colon + 1);
  if (!xml::is_local_name(prefix) || !xml::is_local_name(local)) refuse_name(text, "");
  const std::string_view uri = prefix == "xmlns" ? xml::declaration_namespace : bindings.uri_of(prefix);
  const bool is_listed = bindings.find(prefix) != xml::Bindings::none;
  if (uri.empty() && style.method != xml::Method::Html && !is_listed) refuse_name(text, ": its prefix is not declared");
  return std::make_shared<const xml::Name>(uri, prefix, local);
}

void check_declaration(const xml::Name& name, std::string_view uri) {
  const std::string_view prefix = name.declared_prefix();
  if (prefix == "xml" || prefix == "xmlns" || uri == xml::xml_namespace || uri == xml::declaration_namespace ||
      (uri.empty() && !prefix.empty())) {
    throw_template_error(concat({"the prefix '", prefix, "' cannot be bound to '", uri, "'"}));
  }
}

}  // namespace tympan::runtime
