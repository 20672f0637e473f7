#pragma once

#include <memory>
#include <vector>

#include "calling/frame.hpp"
#include "calling/snippets.hpp"
#include "calling/unit.hpp"

// The interfaces through which a function runs its body. nodes/ implements them.
namespace tympan::runtime {

class Statement {
 public:
  Statement() = default;
  Statement(const Statement&) = delete;
  Statement& operator=(const Statement&) = delete;
  virtual ~Statement() = default;

  virtual Flow run(Frame& frame) const = 0;
};

/// What generated code can ask its frame to do: write, look up a name, or run an intrinsic.
class Site {
 public:
  Site() = default;
  Site(const Site&) = delete;
  Site& operator=(const Site&) = delete;
  virtual ~Site() = default;

  virtual nb::object call(Frame& frame, Arguments arguments) const = 0;
};

using StatementPtr = std::unique_ptr<const Statement>;
using SitePtr = std::unique_ptr<const Site>;

/// What the nodes of one function are made with.
struct Linking {
  const Unit& unit;
  const syntax::Variables& variables;
  Snippets& snippets;
  bool is_inner_frame = false;  ///< Python would run these in the frame of a comprehension.
  bool is_site = false;         ///< Python code calls this node.
};

/// Makes the objects that run a syntax tree.
struct Linker {
  StatementPtr (*plan)(const syntax::Node&, const Linking&);
  SitePtr (*site)(const syntax::Node&, const Linking&);
};

/// One of a function's two forms, ready to run: a plan with its snippets, or Python code.
struct Form {
  StatementPtr plan;
  Snippets snippets;
  bool is_light = false;  ///< It is a plan, and no Python code sees its frame.
  nb::object code;
  std::vector<SitePtr> sites;
  std::vector<std::size_t> captured_slots;  ///< The slot of each cell that the capture site receives.
};

}  // namespace tympan::runtime
