#pragma once

#include <optional>
#include <string>
#include <vector>

#include "syntax/function.hpp"

// What can be known about a `py:match` before it runs.
namespace tympan::kid {

struct Candidates {
  std::vector<std::string> tags;
  bool tag_decides;
};

/// The tags that can pass a test which starts `item.tag == '...'` or `item.tag in (...)`. Nothing for other tests.
std::optional<Candidates> candidates_of(const syntax::Tree& test);

/// Shows the matched element to each `py:attrs` that may copy from it, since its values have been escaped already.
/// This outdates the tree.
void mark_copied_attributes(ir::Function& function, const syntax::Tree& tree);

/// Whether the function does more with `item` than read its tag, text and attributes, or write it or its children.
bool needs_real_element(const syntax::Tree& tree);

}  // namespace tympan::kid
