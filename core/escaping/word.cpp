#include "escaping/word.hpp"

#include "escaping/vocabulary.hpp"
#include "source/text.hpp"

namespace tympan::escaping {

static_assert(vocabulary::all.size() <= UINT8_MAX);

Word Word::of(std::string_view name) {
  Word word;
  for (const char c : name) word.add(to_lower(c));
  return word;
}

Word Word::of_attribute(const xml::Name& name) {
  if (name.is_declaration) return of("xmlns");
  const bool is_known = name.uri == xml::xlink_namespace || name.uri == xml::xhtml_namespace;
  return of(is_known || name.prefix.empty() ? name.local : name.prefix + ':' + name.local);
}

std::string_view Word::known_start() const { return vocabulary::all.at(first_).substr(0, length_); }

void Word::add(char c) {
  if (is_longer_) return;
  const std::string_view start = known_start();
  const auto* const found = std::partition_point(
      vocabulary::all.begin() + first_, vocabulary::all.end(),
      [&](std::string_view name) { return name.starts_with(start) && (name.size() == length_ || name[length_] < c); });
  is_longer_ = found == vocabulary::all.end() || !found->starts_with(start) || (*found)[length_] != c;
  if (is_longer_) return;
  first_ = static_cast<std::uint8_t>(found - vocabulary::all.begin());
  ++length_;
}

}  // namespace tympan::escaping
