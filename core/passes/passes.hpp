#pragma once

#include "ir/ir.hpp"
#include "syntax/edits.hpp"
#include "syntax/function.hpp"

namespace tympan::passes {

// These two work on fixed output, before the code around it is parsed.

/// Joins adjacent text and adjacent markup, and drops what is empty.
void merge_text(ir::Block& block);

/// Writes static markup out for the function's place, and tells the other output nodes theirs.
void serialize_markup(ir::Function& function);

// These read the syntax tree, and some of them edit the code.

/// Refuses nesting that CPython could not compile, so that plans accept the same templates as Python.
void check_nesting(const syntax::Node& body);

/// Releases the holds on the output that an exception, `break` or `continue` would leave behind.
void release_holds(const syntax::Node& body, syntax::Edits& edits);

/// Gives all lines of each value and include the indentation of the line where it stands.
void keep_indent(const syntax::Node& body, syntax::Edits& edits);

/// Turns import statements into calls of the module's importer, which also finds templates.
void route_imports(const syntax::Node& body, syntax::Edits& edits);

/// Gives `/`, the old methods and the name of a caught exception their Python 2 meaning. It obeys
/// `from __future__ import division`.
void emulate_python2(const syntax::Node& body, syntax::Edits& edits);

/// Makes a lookup start from the variable of the lambda or comprehension around it, which the frame cannot see.
void bind_inner_lookups(const syntax::Node& body, syntax::Edits& edits);

/// Makes the variables of comprehensions cells, by naming them in a lambda that is never made. In Python 3.13.0 to
/// 3.13.2, `locals()` crashes in a comprehension whose plain variable hides a cell, and a template's are all cells.
void enclose_loop_names(const syntax::Node& body, syntax::Edits& edits);

/// Where a base goes by a variable of the module, follows that to its import. It drops the reference if only running
/// the module could tell the value.
void resolve_bases(ir::Function& setup, std::vector<ir::Reference>& references);

/// Marks the calls and lookups whose result is only written, so that a template's function can write in place.
void mark_written_calls(syntax::Tree& tree, ir::Names names);

}  // namespace tympan::passes
