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
};

/// The top-level nodes of UTF-8 XML, whatever encoding it declares. Nothing outside `source` is ever read.
std::vector<Node> read(std::string_view source, const ReadOptions& options);

/// Whether this is a name without a colon that an XML parser accepts.
bool is_local_name(std::string_view name);

}  // namespace tympan::xml
