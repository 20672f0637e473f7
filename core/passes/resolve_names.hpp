#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ir/ir.hpp"
#include "python/structure.hpp"

namespace tympan::passes {

/// A function's parameters, as far as native code can bind them.
struct Signature {
  std::size_t positional = 0;     ///< The leading plain parameters. They take the first slots.
  std::size_t none_defaults = 0;  ///< How many default to None.
  bool takes_keywords = false;    ///< A `**name` follows, in the next slot.
  bool is_plain = true;           ///< There is nothing else, such as `*args`.
  bool needs_prototype = false;   ///< Python must evaluate the defaults.
};

/// The plain names that a function mentions. Each gets a slot in its frames.
struct Variables {
  std::vector<std::string> names;
  std::map<std::string, std::size_t, std::less<>> slots;
  Signature signature;
  bool inspects_frame = false;   ///< It may call `locals()`, `eval()` or the like, which need a Python frame.
  bool declares_global = false;  ///< Some of its names are not the frame's at all.
  bool is_generator = false;
  bool only_writes = true;     ///< Its result is always the text that it wrote.
  bool uses_keywords = false;  ///< The body may look at the `**` parameter.

  [[nodiscard]] std::optional<std::size_t> slot_of(std::string_view name) const;
  bool add(std::string_view name);
};

/// The plain names that some code mentions.
std::vector<std::string> names_in(python::Tokens code);

Variables resolve_names(ir::Function& function);

}  // namespace tympan::passes
