#include "passes/passes.hpp"

namespace tympan::passes {

void merge_text(ir::Block& block) {
  std::size_t kept = 0;
  for (ir::Node& node : block) {
    ir::for_each_block(node, merge_text);
    const auto* text = node.as<ir::Text>();
    auto* previous = kept > 0 ? block[kept - 1].as<ir::Text>() : nullptr;
    if (text != nullptr && previous != nullptr) {
      previous->text += text->text;
    } else if (text == nullptr || !text->text.empty()) {
      if (&node != &block[kept]) block[kept] = std::move(node);
      ++kept;
    }
  }
  block.erase(block.begin() + static_cast<std::ptrdiff_t>(kept), block.end());
}

}  // namespace tympan::passes
