#pragma once

#include "capi/boxed.hpp"
#include "output/escape.hpp"

namespace tympan::runtime {

/// What a Cheetah value passes through on its way out.
struct Filter {
  nb::object function;                         ///< Null for the default filter.
  const output::Escaping* escaping = nullptr;  ///< What escapes the result, or a value that skips the function.
  bool is_stock = true;                        ///< Unless it is given arguments, `escaping` does the function's job.

  static Filter of(nb::handle function, bool autoescape);
};

/// The state that the frames of one render share.
struct Scope {
  nb::object search_list;  ///< For lookups: the objects that hold names, in order.
  nb::object variables;    ///< The dict of `#set global`.
  nb::object context;      ///< For preloaded names: a dict.
  nb::object members;      ///< Behind the context: a dict of Functions to bind, and of callables that take the scope.
  nb::object matches;      ///< A tuple of match templates, if there are any.
  nb::object fills;        ///< A dict of what replaces each slot.
  nb::object owner;        ///< The template instance, if there is one.
  nb::object initial_filter;
  Filter filter;
  bool autoescape = false;

  static constexpr bool has_dict = true;

  void set_autoescape(bool on);
  [[nodiscard]] const output::Escaping* escaping() const { return autoescape ? &output::html_escaping : nullptr; }

  /// Gives a template instance a scope that searches its global variables, then it and `namespaces`.
  static Ref<Scope> attach(nb::handle instance, Arguments namespaces, bool instance_last);
  /// The scope of a template instance, which gets an empty one if it has none.
  static Ref<Scope> of(nb::handle instance);

  template <typename Visit>
  void each_reference(const Visit& visit) {
    for (const nb::object* each :
         {&search_list, &variables, &context, &members, &matches, &fills, &owner, &initial_filter, &filter.function})
      visit(*each);
  }
  static void define(nb::module_& module);
};

}  // namespace tympan::runtime
