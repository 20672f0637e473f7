#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace tympan::python {

/// Operations on the running frame, which lowered code calls like functions: `@hold()`.
enum class Intrinsic : std::uint8_t {
  Output,     ///< `@output()`: the object that this frame writes to.
  Scope,      ///< `@scope()`: the state that the frames of one render share.
  Result,     ///< `@result()`: the text written so far, or "" if the output is the caller's.
  Drain,      ///< `@drain()`: the same, and the output starts again.
  Hold,       ///< `@hold()`: a mark in the output. What follows it can still be taken back.
  Release,    ///< `@release(mark)`: keeps what follows the mark, and gives up that mark and all later ones.
  Take,       ///< `@take(mark)`: the same, but removes what follows the mark and returns it.
  Filter,     ///< `@filter()`: the frame's filter, as a callable.
  SetFilter,  ///< `@set_filter(f)`: replaces the filter and returns the one before.
  Invoke,     ///< `@invoke(f, ...)`: calls `f`. A template function writes straight to this frame's output.
  Defer,      ///< `@defer(f, ...)`: calls `f`, but a template function may wait until it is written.
  Part,       ///< `@part(f, ...)`: the same for an unbound function of this module, with this frame's scope.
  Use,        ///< `@use(macro, fills)`: a deferred call of another template, which sees the context and these fills.
  Fill,       ///< `@fill(name)`: what replaces the slot of this name, or None.
  Shared,     ///< `@shared()`: the dict of the variables that all functions of a render find.
  Sized,      ///< `@sized(items)`: the items, which must have a length.
  Locals,     ///< `@locals()`: the context, updated with the frame's variables.
  Indent,     ///< `@indent(dropped)`: what follows keeps the indentation of this line, to which `dropped` is added.
  EndIndent,  ///< `@end_indent()`: ends the innermost of those.
};

inline constexpr auto intrinsic_names = std::to_array<std::string_view>(
    {"output", "scope", "result", "drain", "hold", "release", "take", "filter", "set_filter", "invoke", "defer", "part",
     "use", "fill", "shared", "sized", "locals", "indent", "end_indent"});

constexpr Intrinsic intrinsic_named(std::string_view name) {
  std::uint8_t index = 0;
  while (intrinsic_names.at(index) != name) ++index;
  return static_cast<Intrinsic>(index);
}

}  // namespace tympan::python
