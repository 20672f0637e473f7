#pragma once

#include <string>
#include <vector>

#include "syntax/function.hpp"

// What a function's syntax tree says of it, for tools. The dialect's own knowledge is in `ir::Declarations`.
namespace tympan::facts {

/// A name that may be read where the function has not bound it, so that it must come from outside.
struct Need {
  Span span;
  std::vector<std::string> path;  ///< The name, and the attributes or steps that follow it.
  bool is_function = false;       ///< It is called, or stands where only a function or a class makes sense.
  bool is_guarded = false;        ///< It stands in the body of a `try`.
};

/// A place that gives a name a value.
struct Binding {
  Span span;
  std::string name;
  bool is_shared = false;  ///< The other functions of a render find it too.
};

/// A call with a literal text among its arguments.
struct Call {
  Span span;
  std::string name;                    ///< The last one of what is called.
  std::vector<std::string> arguments;  ///< The source of each that is a literal text, and "" for any other.
};

/// Each list is in the order of evaluation.
struct Facts {
  std::vector<Need> needs;
  /// What is read of the items of a path: `$row.name` in `#for $row in $rows` has the steps `rows`, `[]` and `name`.
  std::vector<Need> item_needs;
  std::vector<Binding> bindings;
  std::vector<Call> calls;
};

Facts facts_of(const ir::Function& function, const syntax::Tree& tree);

}  // namespace tympan::facts
