#pragma once

#include "boxed.hpp"
#include "output.hpp"

namespace tympan::runtime {

/// The native base of `tympan.Template`: starts a render with no Python frame in the way.
struct Renderer {
  nb::object entry;  ///< The function that is the template's body, or the class that has it as a method.
  bool autoescape = false;
  bool instance_last = false;  ///< The context is searched before the template's own members.

  /// Renders into `output`. `names`, a dict that this may keep, or null, hides `context`, a mapping or None.
  void run(nb::handle context, nb::handle names, Output& output) const;

  template <typename Visit>
  void each_reference(const Visit& visit) {
    visit(entry);
  }
  static void define(nb::module_& module);

 private:
  void run_function(nb::handle context, nb::handle names, Output& output) const;
  void run_class(nb::handle context, nb::handle names, Output& output) const;
};

}  // namespace tympan::runtime
