#include "facts/facts.hpp"

#include <optional>
#include <unordered_map>
#include <unordered_set>
#include <valarray>

#include "ir/build.hpp"
#include "source/text.hpp"

namespace tympan::facts {
namespace {

using syntax::Kind;
using syntax::Node;
using syntax::Owner;
using syntax::Use;

/// Whether each name is sure to be bound at some point. Nothing if no run gets there. Every branch copies it.
using Bound = std::optional<std::valarray<bool>>;

Bound common(Bound first, const Bound& second) {
  if (!first || !second) return first ? first : second;
  *first &= *second;
  return first;
}

std::string literal_source(const Node& node) {
  if (node.is(Kind::Binary, "+")) {
    const std::string left = literal_source(node[0]);
    const std::string right = literal_source(node[1]);
    return left.empty() || right.empty() ? "" : left + right;
  }
  std::string source;
  for (const python::Token& token : node.is(Kind::String) || node.is(Kind::Literal) ? node.tokens : python::Tokens()) {
    if (token.kind == python::TokenKind::String) source += token.text + ' ';
  }
  return source;
}

/// Whether a function is named as one of Python's own would be: alone, or after its module. A method of data is not.
bool may_be_pythons(const Node& function) {
  const bool is_attribute = function.is(Kind::Attribute);
  const std::string_view first = (is_attribute ? function[0] : function).variable();
  return (!is_attribute && first == function.text) ||
         is_one_of(first, {"builtins", "collections", "functools", "heapq", "itertools"});
}

/// Goes through the code in the order of its evaluation.
class Walk {
 public:
  Walk(const ir::Function& function, const syntax::Tree& tree)
      : searches_(function.names == ir::Names::Searched),
        evaluates_annotations_(function.names == ir::Names::Namespace) {
    const auto number = [this](const Node& node) {
      if (node.is(Kind::Name) && node.use == Use::Write && is_outer(node)) ever_bound_.insert(node.text);
      if (node.is(Kind::Name) && node.use != Use::Read) numbers_.emplace(node.text, numbers_.size());
      if (is_shared_variable(node)) numbers_.emplace(node[1].text, numbers_.size());
    };
    syntax::walk(tree.parameters, number);
    syntax::walk(tree.body, number);
    bound_.emplace(false, numbers_.size());
    for (const Node& parameter : tree.parameters.children) {
      if (parameter.is(Kind::Parameter)) visit(parameter[0]);
    }
    visit(tree.body);
  }

  Facts facts;

 private:
  static bool is_outer(const Node& node) { return node.owner == Owner::Function || node.owner == Owner::Module; }
  static bool is_shared_variable(const Node& node) {
    return node.is(Kind::Subscript) && node[0].is(Kind::Intrinsic, "shared");
  }

  [[nodiscard]] bool is_bound(const std::string& name) const {
    const auto number = numbers_.find(name);
    return !bound_ || (number != numbers_.end() && (*bound_)[number->second]);
  }

  void set_bound(const std::string& name, bool value) {
    if (bound_) (*bound_)[numbers_.at(name)] = value;
  }

  void bind(const std::string& name, Span span, bool is_shared) {
    set_bound(name, true);
    items_.erase(name);
    if (const std::string_view shown = ir::Temporaries::shown_name(name); !shown.empty())
      facts.bindings.push_back({span, std::string(shown), is_shared});
  }

  /// The steps of a lookup, from where its first name's value came if that is a loop's item.
  [[nodiscard]] std::vector<std::string> path_of(const Node& lookup) const {
    const std::vector<std::string_view> steps = split(lookup.text, lookup.rule.separator());
    const auto item = items_.find(std::string(steps.front()));
    std::vector<std::string> path = item != items_.end() ? item->second : std::vector{std::string(steps.front())};
    path.insert(path.end(), steps.begin() + 1, steps.end());
    return path;
  }

  void loop(const Node& node) {
    visit(node[1]);
    Bound before = bound_;
    const bool has_path = node[0].is(Kind::Name) && node[1].is(Kind::Lookup) && node[1].children.empty();
    std::vector<std::string> path = has_path ? path_of(node[1]) : std::vector<std::string>();
    visit(node[0]);
    path.emplace_back("[]");
    if (has_path) items_[node[0].text] = std::move(path);
    visit(node[2]);
    items_.erase(node[0].text);
    bound_ = std::move(before);
    maybe(node[3]);
  }

  /// `attributes` follow the variable, the last one first.
  void read(const Node& variable, const Node& whole, const std::vector<std::string>& attributes = {}) {
    const std::string name(variable.variable());
    // Where lookups reach the context, plain names do not.
    if (!is_outer(variable) || variable.is(Kind::Lookup) != searches_ || ir::Temporaries::shown_name(name) != name)
      return;
    if (items_.contains(name)) facts.item_needs.push_back({whole.span, path_of(variable), false, attempts_ > 0});
    // An inner function runs later, when the names around it may all be bound.
    if (is_bound(name) || (functions_ > 0 && ever_bound_.contains(name))) return;
    Need& need = facts.needs.emplace_back(
        Need{whole.span, {}, classes_ > 0 || as_functions_.contains(&variable), attempts_ > 0});
    for (const std::string_view step : split(variable.text, variable.rule.separator())) need.path.emplace_back(step);
    need.path.insert(need.path.end(), attributes.rbegin(), attributes.rend());
  }

  void name(const Node& node) {
    if (node.use != Use::Write) read(node, node);
    if (!is_outer(node)) return;
    if (node.use == Use::Write) bind(node.text, node.span, false);
    if (node.use == Use::Delete) set_bound(node.text, false);
  }

  void attribute(const Node& node) {
    std::vector<std::string> attributes;
    const Node* object = &node;
    for (; object->is(Kind::Attribute); object = &(*object)[0]) attributes.push_back(object->text);
    object->is(Kind::Name) ? read(*object, node, attributes) : visit(*object);
  }

  void call(const Node& node) {
    const std::string name = node[0].text.substr(node[0].text.rfind('.') + 1);
    as_functions_.insert(&node[0]);
    const bool is_pythons = may_be_pythons(node[0]);
    const bool takes_key =
        name == "sort" || (is_pythons && is_one_of(name, {"groupby", "max", "min", "nlargest", "nsmallest", "sorted"}));
    Call found{node.span, name};
    for (const Node& argument : std::span(node.children).subspan(1)) {
      const std::size_t position = found.arguments.size();
      found.arguments.push_back(literal_source(argument));
      if (takes_key && argument.is(Kind::Keyword, "key")) as_functions_.insert(&argument[0]);
      if (!is_pythons) continue;
      if (position == 0 && is_one_of(name, {"defaultdict", "filter", "map", "partial", "reduce"}))
        as_functions_.insert(&argument);
      if (position == 1 && is_one_of(name, {"isinstance", "issubclass"}))
        syntax::walk(argument, [this](const Node& each) { as_functions_.insert(&each); });
    }
    if (std::ranges::any_of(found.arguments, [](const std::string& each) { return !each.empty(); }))
      facts.calls.push_back(std::move(found));
    visit_all(node.children);
  }

  void visit_classes(const Node& node) {
    ++classes_;
    visit(node);
    --classes_;
  }

  void definition(const Node& node) {
    visit_classes(node[1]);
    for (const Node& parameter : node[2].children) {
      if (!parameter.is(Kind::Parameter)) continue;
      visit(parameter[1]);
      visit_classes(parameter[2]);
    }
    visit(node[0]);
    const std::size_t outer = std::exchange(functions_, functions_ + (node.is(Kind::Def) ? 1 : 0));
    const bool evaluated = std::exchange(evaluates_annotations_, node.is(Kind::Class));
    maybe(node[3]);
    evaluates_annotations_ = evaluated;
    functions_ = outer;
  }

  /// Visits code that need not run, and gives what is bound if it does.
  template <typename... Nodes>
  Bound maybe(const Nodes&... nodes) {
    Bound before = bound_;
    (visit(nodes), ...);
    return std::exchange(bound_, std::move(before));
  }

  void branches(const Node& node) {
    Bound after;
    std::size_t next = 0;
    for (; next + 1 < node.children.size(); next += 2) {
      visit(node[next]);
      after = common(std::move(after), maybe(node[next + 1]));
    }
    visit_all(std::span(node.children).subspan(next));
    bound_ = common(std::move(bound_), after);
  }

  void attempt(const Node& node) {
    ++attempts_;
    Bound after = maybe(node[0], node[1]);
    --attempts_;
    for (const Node& handler : std::span(node.children).subspan(2)) after = common(std::move(after), maybe(handler));
    bound_ = std::move(after);
  }

  void visit_all(std::span<const Node> nodes) {
    for (const Node& node : nodes) visit(node);
  }

  /// The last child first.
  void visit_from_value(const Node& node) {
    visit(node.children.back());
    visit_all(std::span(node.children).first(node.children.size() - 1));
  }

  void statement(const Node& node) {
    switch (node.kind) {
      case Kind::Assign:
        return visit_from_value(node);
      case Kind::Update:
        if (node[0].is(Kind::Name)) read(node[0], node[0]);
        return visit_from_value(node);
      case Kind::If:
        return branches(node);
      case Kind::For:
        return loop(node);
      case Kind::While:
        visit(node[0]);
        maybe(node[1]);
        maybe(node[2]);
        break;
      case Kind::Try:
        return attempt(node);
      case Kind::Finally: {
        const Bound after_body = maybe(node[0]);
        visit(node[1]);
        if (bound_ && after_body) *bound_ |= *after_body;
        break;
      }
      case Kind::Case: {
        const Bound before = bound_;
        visit_classes(node[0]);
        visit_all(std::span(node.children).subspan(1));
        bound_ = before;
        break;
      }
      case Kind::Global:
        break;
      case Kind::OtherStatement:
        if (node.text != ":") return visit_all(node.children);
        visit_all(std::span(node.children).first(2));
        if (evaluates_annotations_) visit_classes(node[2]);
        break;
      default:
        visit_all(node.children);
        if (node.is(Kind::Break) || node.is(Kind::Continue) || node.is(Kind::Return) || node.is(Kind::Raise))
          bound_.reset();
    }
  }

  void visit(const Node& node) {
    if (node.is_definition()) return definition(node);
    if (node.is_statement()) return statement(node);
    switch (node.kind) {
      case Kind::Name:
        return name(node);
      case Kind::Lookup:
        return node.children.empty() ? read(node, node) : visit_all(node.children);
      case Kind::Attribute:
        return attribute(node);
      case Kind::Call:
        return call(node);
      case Kind::Subscript:
        if (is_shared_variable(node)) return bind(node[1].text, node.span, true);
        return visit_all(node.children);
      case Kind::NamedValue:
        return visit_from_value(node);
      case Kind::Comprehension:
      case Kind::Generator:
        visit_all(std::span(node.children).subspan(1));
        return visit(node[0]);
      default:
        return visit_all(node.children);
    }
  }

  bool searches_;
  bool evaluates_annotations_;                            // Those of variables, which a function does not.
  std::unordered_map<std::string, std::size_t> numbers_;  // Each name's place in a Bound.
  Bound bound_;
  NameSet ever_bound_;
  std::unordered_map<std::string, std::vector<std::string>> items_;  // The path of each open loop's variable.
  std::unordered_set<const Node*> as_functions_;
  std::size_t functions_ = 0;  // The `def`s that are open.
  std::size_t attempts_ = 0;   // The bodies of `try` that are open.
  std::size_t classes_ = 0;    // Above zero where every name stands for a class or a decorator.
};

}  // namespace

Facts facts_of(const ir::Function& function, const syntax::Tree& tree) { return Walk(function, tree).facts; }

}  // namespace tympan::facts
