#pragma once

#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "xml/bindings.hpp"
#include "xml/reader.hpp"

namespace tympan::xml {

/// Gives the elements and attributes of a document their names, by the declarations in force.
class Resolver {
 public:
  /// With `is_html`, a name whose prefix is not declared is a plain name with a colon in it, such as `x-on:click`.
  Resolver(const ReadOptions& options, bool is_html)
      : options_(options), is_html_(is_html), bindings_(options.bindings) {}

  /// Names an element whose attributes have their values. Its declarations are in force until `close`.
  void open(Node& element, std::string_view name, std::span<const std::string_view> attribute_names);
  void close();

  [[nodiscard]] std::string_view uri_of(std::string_view prefix) const { return bindings_.uri_of(prefix); }

 private:
  NamePtr resolve(std::string_view qualified, Span span, bool is_element);

  const ReadOptions& options_;
  bool is_html_;
  Bindings bindings_;
  std::vector<std::size_t> outer_sizes_;
  std::unordered_map<std::string, NamePtr> names_;
  std::string key_;  // Kept for its memory.
};

}  // namespace tympan::xml
