#pragma once

#include <span>
#include <string>
#include <vector>

#include "emit/source_map.hpp"
#include "source/source.hpp"
#include "syntax/function.hpp"

namespace tympan::emit {

/// Python source. Its output, lookups and intrinsics stay native: each is a site, which it calls by number.
struct Emitted {
  std::string source;
  SourceMap map;
  std::vector<syntax::Node> sites;
  bool is_expression = false;
};

/// A whole function. Names::Namespace gives top-level code. Any other is defined inside a wrapper that is never run,
/// and only makes the frame a free variable. Site 0 takes a lambda whose closure holds the function's variables, which
/// gives native code their cells.
Emitted emit_function(const ir::Function& function, const syntax::Tree& tree);

/// The same for a debugger or a profiler: each line of fixed output is a step, code that the template does not spell
/// out is none, and variables go by the template's names too.
Emitted emit_for_tracing(const ir::Function& function, const syntax::Tree& tree, const Source& source);

/// A simple node as a program of its own, with just enough around it to be valid.
Emitted emit_piece(const ir::Function& function, const syntax::Tree& tree, const ir::Node& node, bool in_loop);
/// The same for the header of a clause, which may need an `opening` clause before it.
Emitted emit_piece(const ir::Function& function, const syntax::Tree& tree, const ir::Clause& clause,
                   std::string_view opening, bool in_loop);

/// A function with the same parameters, which gives their values as a tuple.
Emitted emit_binder(const ir::Function& function, const syntax::Tree& tree);

/// Each snippet as a function that takes the frame, all in one wrapper that makes the variables their free variables.
/// Their sites are numbered from `first_site`. Names::Namespace takes one snippet at a time, and gives top-level code.
Emitted emit_snippets(const ir::Function& function, const syntax::Tree& tree,
                      std::span<const syntax::Node* const> snippets, std::size_t first_site);

}  // namespace tympan::emit
