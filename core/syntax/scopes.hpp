#pragma once

#include <bitset>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "syntax/tree.hpp"

namespace tympan::syntax {

/// A function's parameters, as far as native code can bind them. All that have names take the first slots, in order.
struct Signature {
  std::size_t count = 0;          ///< Of those that have names.
  std::size_t positional = 0;     ///< Of the leading plain ones.
  std::size_t none_defaults = 0;  ///< How many default to None.
  bool takes_keywords = false;    ///< A `**name` follows the plain ones.
  bool is_plain = true;           ///< There is nothing else, such as `*args`.
  bool needs_prototype = false;   ///< Python must evaluate the defaults.
};

/// The names that a function mentions and no scope inside it binds. Each has a slot in the function's frames.
struct Variables {
  std::vector<std::string> names;
  std::vector<bool> is_local;  ///< For each slot, whether the function binds it.
  std::unordered_map<std::string, std::size_t, TextHash, std::equal_to<>> slots;
  std::size_t loop_slots = 0;  ///< How many more its comprehensions need at once.
  Signature signature;
  bool uses_keywords = false;  ///< The body may look at the `**` parameter.
  bool is_generator = false;
  bool inspects_frame = false;   ///< It calls `locals`, `eval` or the like, which read its frame.
  bool needs_one_frame = false;  ///< It may keep or change what it finds in its frame, as `exec` does.
  bool calls_debugger = false;   ///< It names `breakpoint` or `set_trace`.
  bool is_uncertain = false;     ///< It has code whose names only CPython can resolve.
  bool holds_output = false;     ///< It calls `@hold()`.
  bool returns_value = false;    ///< It may return something other than its text.
  /// Of all its nodes, so that a pass with nothing to do need not walk them.
  std::bitset<static_cast<std::size_t>(Kind::OtherStatement) + 1> kinds;

  [[nodiscard]] std::optional<std::size_t> slot_of(std::string_view name) const;
  template <typename... Kinds>
  [[nodiscard]] bool has_any(Kinds... sought) const {
    return (kinds[static_cast<std::size_t>(sought)] || ...);
  }
};

/// Whether a function of this name may look at its caller's frame.
bool may_inspect_frame(std::string_view name);

/// Gives each name under `body` its owner, and marks what inspects the frame. With `is_top_level`, the names that
/// would be the function's are the module's. `frame_readers` are the dialect's own functions like `locals`.
Variables resolve_names(Node& parameters, Node& body, bool is_top_level,
                        std::span<const std::string_view> frame_readers = {});

}  // namespace tympan::syntax
