#pragma once

#include <string_view>
#include <vector>

#include "xml/tree.hpp"

namespace tympan::xml {

struct ReadOptions {
  bool is_fragment = false;                 ///< Any number of roots, and text between them.
  bool html_entities_need_doctype = false;  ///< Otherwise `&nbsp;` and the like are always known.
  bool keeps_cdata = false;                 ///< Otherwise it is part of the text around it.
  std::vector<Binding> bindings{};          ///< Prefixes that need no declaration.
  bool accepts_html = false;  ///< What is not well-formed XML is read as HTML, and all of HTML5's entities are known.

  std::string_view language{};      ///< The namespace of the template's directives, which count even inside a script.
  std::string_view usual_prefix{};  ///< Its prefix, which even HTML must declare.
  bool has_substitutions = false;   ///< In HTML, no tag starts and no value ends within `${...}`.
};

/// The top-level nodes of UTF-8 XML, whatever encoding it declares. Nothing outside `source` is ever read.
std::vector<Node> read(std::string_view source, const ReadOptions& options);

/// Whether this can be the name of an attribute in HTML, such as `@click`.
bool is_html_name(std::string_view name);

/// Whether this is a name without a colon that an XML parser accepts.
bool is_local_name(std::string_view name);

}  // namespace tympan::xml
