#pragma once

#include "ir/ir.hpp"

namespace tympan::passes {

/// Brings all the function's code to Python 3, and with `python2` keeps its old meaning too.
void normalize_code(ir::Function& function, bool python2, bool imports_templates);

/// Joins adjacent text and adjacent markup, and drops what is empty.
void merge_text(ir::Block& block);

/// Marks the calls of methods whose text is only written, so that a long one need not be held whole.
void defer_calls(ir::Block& block);

/// Writes static markup out for the function's place, and tells the other output nodes theirs.
void serialize_markup(ir::Function& function);

/// Refuses nesting that CPython could not compile, so that plans accept the same templates as Python.
void check_nesting(ir::Block& block);

/// Makes the variables of comprehensions cells, by naming them in a lambda that is never made. In Python 3.13.0 to
/// 3.13.2, `locals()` crashes in a comprehension whose plain variable hides a cell, and a template's are all cells.
void enclose_loop_names(ir::Block& block);

}  // namespace tympan::passes
