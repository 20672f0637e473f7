#pragma once

#include "calling/scope.hpp"
#include "capi/boxed.hpp"
#include "writing/output.hpp"

namespace tympan::runtime {

/// The names that a render is given.
struct GivenNames {
  nb::handle mapping;  ///< Or None.
  nb::handle names;    ///< A dict that the render may keep, or null. It hides the mapping's names.
};

/// The native base of `tympan.Template`: starts a render with no Python frame in the way.
struct Renderer {
  nb::object entry;           ///< The function that is the template's body, or the class that has it as a method.
  nb::object members;         ///< For the function's scope.
  nb::object matches;         ///< Likewise.
  nb::object globals;         ///< The environment's dict, which the context hides.
  nb::object extend_globals;  ///< If set, `(globals, mapping, names)` gives the dict that one render has instead.
  bool autoescape = false;
  bool instance_last = false;   ///< The context is searched before the template's own members.
  std::size_t long_length = 0;  ///< Of the last long text that `render` gave, as a guess at the next.

  /// The scope for a function, or the instance for a class.
  [[nodiscard]] nb::object start(GivenNames context) const;
  /// Renders the whole template into `output`.
  Flow write(GivenNames context, Output& output, bool may_pause) const;

  template <typename Visit>
  void each_reference(const Visit& visit) {
    for (const nb::object* each : {&entry, &members, &matches, &globals, &extend_globals}) visit(*each);
  }

 private:
  /// Null if there are none.
  [[nodiscard]] nb::object globals_for(GivenNames context) const;
  [[nodiscard]] Ref<Scope> new_scope(GivenNames context) const;
  [[nodiscard]] nb::object new_instance(GivenNames context) const;
};

}  // namespace tympan::runtime
