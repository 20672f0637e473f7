#pragma once

#include <optional>
#include <unordered_map>

#include "syntax/tree.hpp"

namespace tympan::syntax {

/// Changes to a function, which a pass notes as it walks the tree. They are made in the IR, which is then parsed again.
class Edits {
 public:
  void replace(python::Tokens old, python::Code code);
  /// What is added later stands closer to the node, so a walk that takes parents first nests rightly.
  void before(python::Tokens old, const python::Code& code);
  void after(python::Tokens old, const python::Code& code);

  /// These two put statements before and after a node of the IR.
  void around(const ir::Node& node, python::Code before, python::Code after);
  void with_cleanup(const ir::Node& node, python::Code before, python::Code cleanup);
  /// Puts a statement first in a body, which may be template or Python.
  void start_with(const Node& body, python::Code statement);
  /// Makes a handler give its exception to `target` by an assignment, which can set more than a name and outlives it.
  void assign_caught(const Node& handler, python::Code target);

  /// These make the changes and say whether there were any, which then outdate the tree.
  bool apply(ir::Function& function);
  bool apply(python::Code& code);

 private:
  struct Edit {
    python::Code before;
    std::optional<python::Code> replacement;
    python::Code after;
  };
  struct Surrounding {
    python::Code before;
    python::Code after;
    bool is_cleanup;  ///< What comes after runs also if the node fails.
  };

  void apply(ir::Block& block);

  std::unordered_map<const python::Token*, Edit> edits_;
  std::unordered_map<const ir::Node*, Surrounding> surroundings_;
  std::unordered_map<const ir::Block*, ir::Block> openings_;
};

}  // namespace tympan::syntax
