#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "names/name.hpp"

namespace tympan::xml {

/// The namespace declarations in force, the innermost last. Data may bring thousands, so many are indexed.
class Bindings {
 public:
  static constexpr std::size_t none = SIZE_MAX;

  Bindings() = default;
  explicit Bindings(const std::vector<Binding>& outer);

  [[nodiscard]] std::size_t size() const { return bindings_.size(); }
  [[nodiscard]] bool empty() const { return bindings_.empty(); }
  [[nodiscard]] const Binding& operator[](std::size_t position) const { return bindings_[position]; }

  void push(Binding binding);
  void pop_to(std::size_t size) {
    while (bindings_.size() > size) pop();
  }

  /// The position of the innermost binding of this prefix, or `none`.
  [[nodiscard]] std::size_t find(std::string_view prefix) const;
  /// The same for a binding to this URI that no other hides. Only with `allows_default` may its prefix be "".
  [[nodiscard]] std::size_t find_uri(std::string_view uri, bool allows_default) const;
  /// What the prefix stands for, or "". The prefix `xml` is always bound.
  [[nodiscard]] std::string_view uri_of(std::string_view prefix) const;

 private:
  using Positions = std::map<std::string, std::vector<std::size_t>, std::less<>>;
  struct Index {
    Positions prefixes;
    Positions uris;
  };

  void pop();

  std::vector<Binding> bindings_;
  std::unique_ptr<Index> index_;  // Null while a search from the end is quicker.
};

}  // namespace tympan::xml
