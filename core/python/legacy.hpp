#pragma once

#include "python/token.hpp"

// Python 2, rewritten as Python 3. The helpers that the results call are in the package's `python2` module.
namespace tympan::python {

/// Whether dicts, lists or iterators had a method of this name in Python 2 that is gone or gives something else now.
bool is_old_method(std::string_view name);

/// Rewrites backticks, `<>`, old literals, `lambda (a, b):` and `[x for x in 1, 2]`. None of them has a reading in
/// Python 3.
void modernize_tokens(Code& code);

/// Rewrites `except E, e`, `raise E, v`, `print x`, `exec x` and `def f((a, b)):`, which have none either.
void modernize_statements(Code& code);

}  // namespace tympan::python
