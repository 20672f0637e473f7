#include "calling/fills.hpp"

#include "calling/in_place.hpp"
#include "calling/renderer.hpp"
#include "ir/shared_names.hpp"

namespace tympan::runtime {
namespace {

/// The module's finder is asked about anything but a template of the same dialect.
Ref<Function> macro_body(const Frame& frame, nb::handle macro) {
  static const nb::handle finder = constant(names::macro);
  if (PyObject_TypeCheck(macro.ptr(), Box<Renderer>::type) != 0) {
    const nb::handle entry = Box<Renderer>::content(macro).entry;
    if (entry.is_valid() && Box<Function>::holds(entry) &&
        find_item(Box<Function>::content(entry).globals(), finder).is_valid()) {
      return Ref<Function>::from(entry);
    }
  }
  return Ref<Function>::from(frame.function.globals()[finder](macro));
}

}  // namespace

nb::object use_macro(const Frame& frame, nb::handle macro, nb::handle fills) {
  auto scope = Ref<Scope>::make();
  scope->context = frame.scope->context;
  scope->owner = frame.scope->owner;
  scope->fills = nb::borrow(fills);
  const Ref<Function> body = macro_body(frame, macro);
  return InPlaceCall{&*body, std::move(scope)}.deferred({});
}

nb::object fill_for(const Scope& scope, nb::handle name) {
  nb::object found = scope.fills.is_valid() ? find_item(scope.fills, name) : nb::object();
  return found.is_valid() ? std::move(found) : nb::none();
}

}  // namespace tympan::runtime
