#include "syntax/scopes.hpp"

#include <map>
#include <set>

#include "source/limits.hpp"
#include "source/text.hpp"
#include "syntax/literal.hpp"

namespace tympan::syntax {
namespace {

bool reads_frame(std::string_view name) {
  return is_one_of(name, {"locals", "vars", "globals", "dir", "eval", "super"});
}

bool takes_frame(std::string_view name) {
  return is_one_of(name, {"exec", "execfile", "_getframe", "currentframe", "breakpoint", "set_trace"});
}

/// The last name of what a call calls. Nothing for a method that only shares its name with a builtin.
std::string_view called_name(const Node& function) {
  if (!function.is(Kind::Lookup) && !function.is(Kind::Name) && !function.is(Kind::Attribute)) return "";
  const std::string_view name = std::string_view(function.text).substr(function.text.rfind('.') + 1);
  const std::string_view first = (function.is(Kind::Attribute) ? function[0] : function).variable();
  const bool is_method = first.data() != name.data() && !is_one_of(first, {"builtins", "__builtin__", "__builtins__"});
  return is_method && is_one_of(name, {"locals", "vars", "globals", "dir", "eval", "exec", "super"}) ? "" : name;
}

/// Whether this gives the dict of the frame's variables.
bool gives_locals(const Node& node) {
  const bool is_bare_call = node.is(Kind::Call) && node.children.size() == 1;
  return is_one_of((is_bare_call ? node[0] : node).variable(), {"locals", "vars"}) &&
         (is_bare_call || node.is(Kind::Lookup));
}

/// A lambda, comprehension, function or class within the template's function.
struct InnerScope {
  Kind kind;
  std::map<std::string_view, std::size_t> bound{};  ///< Each with its number.
  std::set<std::string_view> global{};
  std::set<std::string_view> nonlocal{};
  std::size_t first_slot = 0;

  [[nodiscard]] bool is_loop() const { return kind == Kind::Comprehension || kind == Kind::Generator; }

  /// Notes what the code binds in this scope.
  void collect(const Node& code) {
    walk_scope(code, [this](const Node& node) {
      if (node.is(Kind::Global)) {
        for (const Node& name : node.children) (node.text == "global" ? global : nonlocal).insert(name.text);
      } else if (node.is(Kind::Name) && node.use != Use::Read) {
        bound.try_emplace(node.text, bound.size());
      } else if (node.is(Kind::Loop)) {
        for (const Node& part : std::span(node.children).subspan(1)) collect(part);
      }
      return !node.is(Kind::Loop);
    });
  }
};

class Resolver {
 public:
  Resolver(bool is_top_level, std::span<const std::string_view> frame_readers)
      : is_top_level_(is_top_level), frame_readers_(frame_readers) {}

  Variables run(Node& parameters, Node& body) {
    variables_.is_uncertain = parameters.is(Kind::Unknown);
    for (Node& each : parameters.children) {
      each.is(Kind::Parameter) ? add_parameter(each, &each == &parameters.children.back()) : visit(each);
    }
    visit(body);
    variables_.uses_keywords = variables_.uses_keywords || variables_.inspects_frame || variables_.is_uncertain;
    return std::move(variables_);
  }

 private:
  [[nodiscard]] bool reads_variables(std::string_view name) const {
    return reads_frame(name) || std::ranges::find(frame_readers_, name) != frame_readers_.end();
  }

  void add_parameter(Node& parameter, bool is_last) {
    Signature& signature = variables_.signature;
    const bool has_default = !parameter[1].is(Kind::Empty);
    const bool is_new = parameter[0].is(Kind::Name) && !variables_.slots.contains(parameter[0].text);
    visit(parameter[0]);
    signature.count = variables_.names.size();
    if (has_default) {
      signature.needs_prototype =
          signature.needs_prototype || !parameter[1].is(Kind::Singleton, "None") || !signature.is_plain;
      ++signature.none_defaults;
    }
    const bool may_be_plain = signature.is_plain && is_new && parameter[2].is(Kind::Empty);
    if (may_be_plain && parameter.text.empty() && (has_default || signature.none_defaults == 0)) {
      ++signature.positional;
    } else {
      signature.is_plain = signature.takes_keywords = may_be_plain && is_last && parameter.text == "**" && !has_default;
    }
  }

  /// Resolves a name to a scope inside the function, and says whether one has it.
  bool resolve_inner(Node& node, std::string_view name) const {
    for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope) {
      // What a class binds is hidden from the functions in it.
      if ((scope->kind == Kind::Class && scope != scopes_.rbegin()) || scope->nonlocal.contains(name)) continue;
      const auto found = scope->bound.find(name);
      if (scope->global.contains(name)) {
        node.owner = Owner::Module;
      } else if (found == scope->bound.end()) {
        continue;
      } else {
        node.owner = scope->is_loop() ? Owner::Loop : Owner::Inner;
        node.index = static_cast<std::uint32_t>(scope->first_slot + found->second);
      }
      return true;
    }
    return false;
  }

  void resolve(Node& node) {
    const std::string_view name = node.variable();
    if (!is_stable_name(name)) variables_.is_uncertain = true;
    const bool is_inner = resolve_inner(node, name);
    // A class reads a name outside itself until it has bound it.
    if (is_inner && (node.owner != Owner::Inner || scopes_.back().kind != Kind::Class)) return;
    const Signature& signature = variables_.signature;
    if (signature.takes_keywords && name == variables_.names[signature.positional]) variables_.uses_keywords = true;
    if (node.is(Kind::Lookup)) return;
    if (!is_inner && (is_top_level_ || globals_.contains(name))) {
      node.owner = Owner::Module;
      if (!is_top_level_) return;
    }
    auto slot = variables_.slots.find(name);
    if (slot == variables_.slots.end()) {
      slot = variables_.slots.emplace(name, variables_.names.size()).first;
      variables_.names.emplace_back(name);
      variables_.is_local.push_back(false);
    }
    node.index = static_cast<std::uint32_t>(slot->second);
    // An inner function that assigns to it has declared it `nonlocal`, which does not make it a variable.
    if (node.use != Use::Read && node.owner == Owner::Function && definitions_ == 0)
      variables_.is_local[slot->second] = true;
  }

  void declare(Node& declaration) {
    for (Node& name : declaration.children) {
      if (definitions_ == 0 && !is_top_level_) {
        // CPython refuses `nonlocal` here, and a `global` that comes late.
        if (declaration.text != "global" || variables_.slots.contains(name.text)) variables_.is_uncertain = true;
        globals_.insert(name.text);
      }
      visit(name);
    }
  }

  void mark_inspection(Node& node, bool needs_one_frame) {
    node.inspects_frame = variables_.inspects_frame = true;
    variables_.calls_debugger = variables_.calls_debugger || is_one_of(called_name(node), {"breakpoint", "set_trace"});
    variables_.needs_one_frame = variables_.needs_one_frame || needs_one_frame || !scopes_.empty();
  }

  void visit_call(Node& call) {
    Node& function = call[0];
    const std::string_view name = called_name(function);
    if (function.is(Kind::Name)) {
      resolve(function);
    } else {
      visit(function);
    }
    // A debugger's takes the caller's frame only when it is given none.
    const bool is_given_frame = name == "set_trace" && call.children.size() > 1 && !call[1].is(Kind::Keyword) &&
                                !call[1].is(Kind::Star) && !call[1].is(Kind::Singleton);
    if (reads_variables(name) || (takes_frame(name) && !is_given_frame)) mark_inspection(function, takes_frame(name));
    for (Node& argument : std::span(call.children).subspan(1)) visit(argument);
  }

  void visit_variable(Node& node) {
    resolve(node);
    if (node.owner == Owner::Loop || node.owner == Owner::Inner) return;
    const std::string_view name = node.variable();
    if (const auto slot = variables_.slot_of(name); slot && variables_.is_local[*slot]) return;
    // A lookup calls what it finds. A function that is passed on may be called from anywhere in the frame.
    if (node.is(Kind::Name) ? is_one_of(name, {"eval", "exec", "locals"}) : takes_frame(name)) {
      mark_inspection(node, true);
    } else if (node.is(Kind::Lookup) && node.rule.kind == python::LookupRule::Kind::Mapper && reads_variables(name)) {
      mark_inspection(node, name != node.text && gives_locals(node));
    }
  }

  void visit_definition(Node& node) {
    visit(node[1]);
    InnerScope scope{node.kind};
    for (Node& parameter : node[2].children) {
      for (Node& part : std::span(parameter.children).subspan(parameter.children.empty() ? 0 : 1)) visit(part);
      if (parameter.is(Kind::Parameter)) scope.collect(parameter[0]);
    }
    if (node[2].is(Kind::Unknown)) visit(node[2]);
    visit(node[0]);
    scope.collect(node[3]);
    scopes_.push_back(std::move(scope));
    ++definitions_;
    for (Node& parameter : node[2].children) {
      if (parameter.is(Kind::Parameter)) visit(parameter[0]);
    }
    visit(node[3]);
    --definitions_;
    scopes_.pop_back();
  }

  void visit_comprehension(Node& node) {
    const std::span loops = std::span(node.children).subspan(1);
    // The first iterable is evaluated outside.
    visit(loops.front()[1]);
    InnerScope scope{.kind = node.kind, .first_slot = open_loop_slots_};
    for (const Node& loop : loops) scope.collect(loop[0]);
    open_loop_slots_ += scope.bound.size();
    variables_.loop_slots = std::max(variables_.loop_slots, open_loop_slots_);
    scopes_.push_back(std::move(scope));
    for (Node& loop : loops) {
      for (Node& part : loop.children) {
        if (&part != &loops.front()[1]) visit(part);
      }
    }
    visit(node[0]);
    open_loop_slots_ = scopes_.back().first_slot;
    scopes_.pop_back();
  }

  void visit_children(Node& node) {
    if (node.is(Kind::Sequence)) limits::require_stack(node.span);
    if (node.is(Kind::Unknown)) variables_.is_uncertain = true;
    if (node.is(Kind::Yield) && definitions_ == 0) variables_.is_generator = true;
    if (node.is(Kind::Intrinsic, "hold")) variables_.holds_output = true;
    if (node.is(Kind::Return) && definitions_ == 0 && !node[0].is(Kind::Intrinsic, "result"))
      variables_.returns_value = true;
    // The dict must be the same one each time if it is kept or changed.
    const bool may_keep = node.is(Kind::Assign) || node.is(Kind::Attribute) || node.is(Kind::Lookup) ||
                          (node.is(Kind::Subscript) && node.use != Use::Read);
    for (Node& child : node.children) {
      if (may_keep && gives_locals(child)) variables_.needs_one_frame = true;
      visit(child);
    }
    if (node.is(Kind::Unknown)) {
      for (Node& name : node.children) {
        if (may_inspect_frame(name.variable())) mark_inspection(name, true);
      }
    }
  }

  void visit(Node& node) {
    variables_.kinds.set(static_cast<std::size_t>(node.kind));
    if (!node.variable().empty()) {
      visit_variable(node);
    } else if (node.is(Kind::Call)) {
      visit_call(node);
    } else if (node.is_definition()) {
      visit_definition(node);
    } else if (node.is(Kind::Comprehension) || node.is(Kind::Generator)) {
      visit_comprehension(node);
    } else if (node.is(Kind::Global)) {
      declare(node);
    } else {
      visit_children(node);
    }
  }

  bool is_top_level_;
  std::span<const std::string_view> frame_readers_;
  Variables variables_;
  NameSet globals_;
  std::vector<InnerScope> scopes_;
  std::size_t definitions_ = 0;  // How many of `scopes_` are no comprehensions.
  std::size_t open_loop_slots_ = 0;
};

}  // namespace

bool may_inspect_frame(std::string_view name) { return reads_frame(name) || takes_frame(name); }

std::optional<std::size_t> Variables::slot_of(std::string_view name) const {
  const auto found = slots.find(name);
  return found == slots.end() ? std::nullopt : std::optional(found->second);
}

Variables resolve_names(Node& parameters, Node& body, bool is_top_level,
                        std::span<const std::string_view> frame_readers) {
  return Resolver(is_top_level, frame_readers).run(parameters, body);
}

}  // namespace tympan::syntax
