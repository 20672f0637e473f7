#pragma once

#include "calling/function.hpp"
#include "writing/recording.hpp"

namespace tympan::runtime {

/// A call of a template function that runs when it is written, straight into that output.
struct Deferred {
  Deferred(Ref<Function> called, Ref<Scope> its_scope, bool filtered) noexcept
      : function(std::move(called)), scope(std::move(its_scope)), is_filtered(filtered) {}

  static Ref<Deferred> of(Ref<Function> function, Ref<Scope> scope, Arguments arguments);

  /// The call of a bound method with no arguments, if it can write to the frame's output with the same result as
  /// returning its text to the frame's filter, and if that helps. Otherwise null.
  static nb::object of_method(const Frame& frame, nb::handle callable);

  /// `place` is null for text.
  void write(Output& output, const xml::Place* place) const;
  /// Gives a Pump that does the writing, or does it now and gives null.
  nb::object start(Output& output, const xml::Place* place) const;
  [[nodiscard]] Arguments arguments() const;

  template <typename Visit>
  void each_reference(const Visit& visit) {
    for (const nb::handle each : std::initializer_list<nb::handle>{function, scope, values, keyword_names}) visit(each);
  }
  static void define(nb::module_& module);

  Ref<Function> function;
  Ref<Scope> scope;
  nb::object values;  ///< A tuple, or null.
  nb::object keyword_names;
  bool is_filtered;  ///< The scope's match templates apply to the result.

 private:
  /// Prepares `output` for markup at `place`. The caller restores it afterwards.
  void enter(Output& output, const xml::Place* place) const;
};

/// What the value's class says to write in its place, or null. Template instances do.
nb::object content_of(nb::handle value);

/// The events that writing a value gives. With `matches`, they pass the match templates of that scope.
Ref<Recording> record(nb::handle value, Scope* matches = nullptr);

}  // namespace tympan::runtime
