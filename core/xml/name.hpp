#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "output/writer.hpp"

namespace tympan::xml {

inline constexpr std::string_view xhtml_namespace = "http://www.w3.org/1999/xhtml";
inline constexpr std::string_view xml_namespace = "http://www.w3.org/XML/1998/namespace";
inline constexpr std::string_view declaration_namespace = "http://www.w3.org/2000/xmlns/";

/// What HTML makes of a name.
namespace trait {
inline constexpr unsigned void_in_html4 = 1U << 0U;
inline constexpr unsigned void_in_html5 = 1U << 1U;
inline constexpr unsigned preformatted = 1U << 2U;
inline constexpr unsigned raw_text = 1U << 3U;
inline constexpr unsigned forbids_raw_text = 1U << 4U;  ///< A browser does not read a script in it as raw text.
inline constexpr unsigned head = 1U << 5U;
inline constexpr unsigned meta = 1U << 6U;
inline constexpr unsigned boolean_attribute = 1U << 7U;
}  // namespace trait

/// The name of an element or attribute. A namespace declaration is an attribute too.
struct Name {
  /// With no `prefix`, the serializer chooses one. `declares_itself` says that the name's own tag binds the prefix.
  Name(std::string_view uri, std::optional<std::string_view> prefix, std::string_view local,
       bool declares_itself = false);

  [[nodiscard]] bool has(unsigned trait) const { return (traits & trait) != 0; }
  /// For `xmlns` "", and for `xmlns:p` "p".
  [[nodiscard]] std::string_view declared_prefix() const { return prefix.empty() ? std::string_view() : local; }

  std::string uri;
  std::string prefix;
  std::string local;
  std::string expanded;  ///< `{uri}local`, as ElementTree writes it.
  output::Literal qualified;
  output::Literal html_spelling;
  unsigned traits = 0;
  bool has_spelling;
  bool declares_itself;
  bool is_declaration;
};

using NamePtr = std::shared_ptr<const Name>;

/// A prefix, or "" for the default namespace, and its URI.
struct Binding {
  std::string prefix;
  std::string uri;

  friend bool operator==(const Binding&, const Binding&) = default;
};

/// What the last of `bindings` for this prefix says, or "". The prefix `xml` is always bound.
std::string_view uri_of(const std::vector<Binding>& bindings, std::string_view prefix);

}  // namespace tympan::xml
