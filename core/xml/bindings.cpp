#include "xml/bindings.hpp"

#include <algorithm>

namespace tympan::xml {

Bindings::Bindings(const std::vector<Binding>& outer) {
  for (const Binding& binding : outer) push(binding);
}

void Bindings::push(Binding binding) {
  constexpr std::size_t few = 16;
  bindings_.push_back(std::move(binding));
  if (!index_ && size() <= few) return;
  const std::size_t first = index_ ? size() - 1 : 0;
  if (!index_) index_ = std::make_unique<Index>();
  for (std::size_t position = first; position < size(); ++position) {
    index_->prefixes[bindings_[position].prefix].push_back(position);
    index_->uris[bindings_[position].uri].push_back(position);
  }
}

void Bindings::pop() {
  if (index_) {
    index_->prefixes[bindings_.back().prefix].pop_back();
    index_->uris[bindings_.back().uri].pop_back();
  }
  bindings_.pop_back();
}

std::size_t Bindings::find(std::string_view prefix) const {
  if (index_) {
    const auto found = index_->prefixes.find(prefix);
    return found == index_->prefixes.end() || found->second.empty() ? none : found->second.back();
  }
  for (std::size_t position = size(); position-- > 0;) {
    if (bindings_[position].prefix == prefix) return position;
  }
  return none;
}

std::size_t Bindings::find_uri(std::string_view uri, bool allows_default) const {
  const auto serves = [&](std::size_t position) {
    const Binding& binding = bindings_[position];
    return binding.uri == uri && (allows_default || !binding.prefix.empty()) && uri_of(binding.prefix) == uri;
  };
  if (!index_) {
    for (std::size_t position = size(); position-- > 0;) {
      if (serves(position)) return position;
    }
  } else if (const auto found = index_->uris.find(uri); found != index_->uris.end()) {
    const auto innermost = std::find_if(found->second.rbegin(), found->second.rend(), serves);
    if (innermost != found->second.rend()) return *innermost;
  }
  return none;
}

std::string_view Bindings::uri_of(std::string_view prefix) const {
  if (prefix == "xml") return xml_namespace;
  const std::size_t position = find(prefix);
  return position == none ? std::string_view() : bindings_[position].uri;
}

}  // namespace tympan::xml
