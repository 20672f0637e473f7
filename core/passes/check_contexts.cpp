#include "passes/check_contexts.hpp"

#include <map>
#include <set>
#include <stdexcept>

#include "escaping/value.hpp"
#include "source/limits.hpp"

namespace tympan::passes {
namespace {

using escaping::Context;
using syntax::Kind;

/// The contexts that the output may be in. None, where the code cannot be reached.
using Contexts = std::vector<Context>;

void add(Contexts& contexts, const Contexts& more) {
  constexpr std::size_t most = 16;
  for (const Context& context : more) {
    if (contexts.size() < most && std::ranges::find(contexts, context) == contexts.end()) contexts.push_back(context);
  }
}

/// The first state of `these` that `those` lack, or "".
std::string state_not_in(const Contexts& these, const Contexts& those) {
  for (const Context& context : these) {
    std::string state = context.describe();
    if (std::ranges::none_of(those, [&](const Context& other) { return other.describe() == state; })) return state;
  }
  return "";
}

void join(Contexts& contexts, const Contexts& branch, Span span) {
  if (!contexts.empty() && !branch.empty() && contexts != branch) {
    const std::string one = state_not_in(contexts, branch);
    const std::string other = state_not_in(branch, contexts);
    if (!one.empty() || !other.empty()) {
      throw SyntaxError(concat({"one way through this ends in ", one.empty() ? contexts[0].describe() : one,
                                ", and another in ", other.empty() ? branch[0].describe() : other}),
                        span, "close in each branch what it opens, such as a tag or a quote");
    }
  }
  add(contexts, branch);
}

/// Writes a harmless value. Where only some values are refused, a render decides.
bool refuses_any_value(const escaping::Escaper& escaper) {
  try {
    return escaper.write({"/a"}) == escaping::Outcome::Refused;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

class ContextChecker {
 public:
  ContextChecker(const Routines& siblings, bool checks_values) : checks_values_(checks_values), siblings_(siblings) {}

  Contexts function(const Routine& routine, const Contexts& start) {
    if (!running_.insert(&routine).second) return start;
    Frame outer = std::exchange(frame_, {&routine});
    Contexts end = statement(routine.tree.body, start);
    add(end, std::exchange(frame_, std::move(outer)).returned);
    running_.erase(&routine);
    return end;
  }

 private:
  struct Frame {
    const Routine* routine = nullptr;
    Contexts returned{};
    Contexts jumped{};  ///< By `break` or `continue`, in the innermost loop.
    std::map<std::string, Contexts> marks{};
  };

  Contexts statement(const syntax::Node& node, Contexts contexts) {
    // Loops and calls visit their bodies more than once. With no context left, nothing more is checked.
    if (contexts.empty() || steps_left_ == 0 || limits::stack_is_low()) return {};
    --steps_left_;
    switch (node.kind) {
      case Kind::Output:
        return output(node, std::move(contexts));
      case Kind::If:
        return condition(node, contexts);
      case Kind::For:
      case Kind::While:
        return loop(node, std::move(contexts));
      case Kind::Try:
        return attempt(node, contexts);
      case Kind::Break:
      case Kind::Continue:
      case Kind::Return:
        add(node.is(Kind::Return) ? frame_.returned : frame_.jumped, contexts);
        return {};
      case Kind::Raise:
        return {};
      case Kind::Sequence:
      case Kind::Finally:
      case Kind::With:
      case Kind::Handler:
        for (const syntax::Node& child : node.children) {
          if (child.is_statement()) contexts = statement(child, std::move(contexts));
        }
        return contexts;
      default:
        return node.is_definition() ? contexts : intrinsics(node, std::move(contexts));
    }
  }

  Contexts condition(const syntax::Node& node, const Contexts& start) {
    const std::size_t count = node.children.size();
    Contexts end;
    for (std::size_t body = 1; body < count; body += 2) join(end, statement(node[body], start), node.span);
    join(end, count % 2 == 1 ? statement(node[count - 1], start) : start, node.span);
    return end;
  }

  Contexts loop(const syntax::Node& node, Contexts contexts) {
    const std::size_t count = node.children.size();
    Contexts outer = std::exchange(frame_.jumped, {});
    for (std::size_t pass = 0, known = 0; pass < 2 && known < contexts.size(); ++pass) {
      known = contexts.size();
      Contexts end = statement(node[count - 2], contexts);
      join(end, std::exchange(frame_.jumped, {}), node.span);
      join(contexts, end, node.span);
    }
    frame_.jumped = std::move(outer);
    return statement(node[count - 1], std::move(contexts));
  }

  Contexts attempt(const syntax::Node& node, const Contexts& start) {
    Contexts end = statement(node[1], statement(node[0], start));
    for (const syntax::Node& handler : std::span(node.children).subspan(2))
      join(end, statement(handler, start), node.span);
    return end;
  }

  /// Text that is taken back takes its state with it, and a block writes in place.
  Contexts intrinsics(const syntax::Node& root, Contexts contexts) {
    syntax::walk(root, [&](const syntax::Node& node) {
      if (node.is(Kind::Assign) && node.children.back().is(Kind::Intrinsic, "hold"))
        frame_.marks[node[0].text] = contexts;
      if (!node.is(Kind::Intrinsic) || node.children.empty()) return;
      if (node.text == "take" && frame_.marks.contains(node[0].text)) contexts = frame_.marks[node[0].text];
      if (const Routine* const block = node.text == "invoke" ? sibling(node[0]) : nullptr)
        contexts = function(*block, contexts);
    });
    return contexts;
  }

  /// The function that a lookup, a member of the method's receiver or a call of either names, or null.
  [[nodiscard]] const Routine* sibling(const syntax::Node& node) const {
    if (node.is(Kind::Call)) return sibling(node[0]);
    const bool is_attribute = node.is(Kind::Attribute) && node[0].is(Kind::Name);
    const std::string_view first = (is_attribute ? node[0] : node).variable();
    if (first.empty() || node.is(Kind::Name)) return nullptr;
    const syntax::Variables& variables = frame_.routine->tree.variables;
    const auto slot = variables.slot_of(first);
    const bool is_receiver = slot == 0 && frame_.routine->function.protocol == ir::Protocol::Method;
    // Any other variable hides the function of its name.
    if (!is_receiver && (is_attribute || (slot && variables.is_local[*slot]))) return nullptr;
    std::string_view name = node.text;
    if (is_receiver && !is_attribute) name.remove_prefix(std::min(first.size() + 1, name.size()));
    const auto found = siblings_.find(name);
    return found != siblings_.end() && found->second->returns_text ? found->second.get() : nullptr;
  }

  Contexts output(const syntax::Node& node, Contexts contexts) {
    const auto* const text = node.source->as<ir::Text>();
    if (text == nullptr) {
      contexts = intrinsics(node, std::move(contexts));
      if (node.source->as<ir::Value>()->conversion == ir::Conversion::Verbatim) return contexts;
      if (const Routine* const called = sibling(node[0])) return function(*called, contexts);
    }
    Contexts after;
    for (Context& context : contexts) {
      output::Writer unused;
      std::size_t scheme_begin = 0;
      const escaping::Escaper escaper{unused, context, scheme_begin};
      if (text != nullptr) {
        steps_left_ -= std::min(steps_left_, text->text.size() / characters_per_step);
        escaper.write_fixed(text->text);
      } else if (refuses_any_value(escaper) && checks_values_ && is_data(node[0])) {
        const escaping::Refusal refusal = escaping::refusal_in(context);
        throw SyntaxError(refusal.message, node.span, refusal.hint);
      }
      add(after, {context});
    }
    return after;
  }

  /// Otherwise it may give the template's own text, and a render decides.
  static bool is_data(const syntax::Node& value) {
    return !syntax::contains(value, [](const syntax::Node& node) {
      return node.is(Kind::Call) || node.is(Kind::Conditional) || node.is(Kind::And) || node.is(Kind::Or);
    }) && !value.is(Kind::String);
  }

  static constexpr std::size_t characters_per_step = 16;

  bool checks_values_;
  const Routines& siblings_;
  std::set<const Routine*> running_;
  Frame frame_;
  std::size_t steps_left_ = 1'000'000;
};

}  // namespace

Routines by_name(std::span<const std::shared_ptr<const Routine>> routines) {
  Routines named;
  for (const auto& each : routines) named[each->function.name] = each;
  return named;
}

void check_contexts(const Routine& routine, const Context& start, const Routines& siblings, bool checks_values) {
  ContextChecker(siblings, checks_values).function(routine, {start});
}

}  // namespace tympan::passes
