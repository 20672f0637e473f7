#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "emit/pauses.hpp"
#include "emit/source_map.hpp"
#include "ir/ir.hpp"
#include "passes/resolve_names.hpp"
#include "plan/planner.hpp"
#include "source/text.hpp"

namespace tympan::emit {

/// The name by which generated code knows its frame. `_tympan(n, ...)` runs site `n` with those arguments.
inline constexpr std::string_view frame_name = "_tympan";

/// Site 0 takes a lambda whose closure holds the function's variables, which gives native code their cells.
inline constexpr std::size_t capture_site = 0;

/// A function as Python source.
///
/// Names::Namespace gives top-level code. Any other function is defined inside a wrapper that is never
/// run: it only makes the frame a free variable.
struct Emitted {
  std::string source;
  SourceMap map;
  std::vector<plan::Term> sites;
};

/// With a `planner`, each run of simple statements becomes one site.
/// With `pauses`, the function is a generator that yields at those whenever a chunk of output is ready.
Emitted emit_function(const ir::Function& function, const passes::Variables& variables, plan::Planner* planner,
                      const NodeSet* pauses = nullptr);

/// Each snippet as a function that takes the frame, all in one wrapper that makes `locals` their free variables.
/// They bear the `name` of the function that they are part of, and their sites are numbered from `first_site`.
Emitted emit_snippets(std::span<const plan::Snippet> snippets, const std::string& name, const NameSet& locals,
                      std::size_t first_site);

}  // namespace tympan::emit
