#pragma once

#include <memory>
#include <span>

#include "escaping/context.hpp"
#include "passes/program.hpp"

namespace tympan::passes {

using Routines = std::span<const std::shared_ptr<const Routine>>;

/// Follows a function's text from `start`, through every branch and into the `siblings` that it calls. Throws a
/// SyntaxError where branches end in different states, or with `checks_values`, at a name that nothing can make safe.
///
/// It only finds faults early. What is written never depends on it, since a render follows its own output.
void check_contexts(const Routine& routine, const escaping::Context& start, Routines siblings, bool checks_values);

}  // namespace tympan::passes
