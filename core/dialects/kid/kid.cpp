#include "dialects/kid/kid.hpp"

#include <algorithm>
#include <array>
#include <unordered_map>
#include <unordered_set>

#include "dialects/kid/code.hpp"
#include "dialects/kid/match.hpp"
#include "dialects/kid/names.hpp"
#include "dialects/kid/start_tag.hpp"
#include "ir/elements.hpp"
#include "python/tuples.hpp"
#include "source/limits.hpp"
#include "source/recovery.hpp"
#include "syntax/expression.hpp"
#include "xml/reader.hpp"

namespace tympan::kid {
namespace {

using python::Code;
using python::quote;
using xml::EventKind;
using xml::Method;
using NodeKind = xml::Node::Kind;

constexpr std::string_view kid_namespace = "http://purl.org/kid/ns#";

constexpr xml::Style kid_style(Method method) {
  return {.method = method,
          .void_elements = xml::trait::void_in_html4,
          .empty_tag_end = " />",
          .shortens_any_element = method == Method::Xml,
          .tidies_space = true,
          .has_raw_text = method == Method::Html,
          .spells_html4 = method == Method::Html,
          .adds_content_type = method != Method::Xml};
}
constexpr std::array kid_styles{kid_style(Method::Xml), kid_style(Method::Xhtml), kid_style(Method::Html),
                                xml::as_html5(kid_style(Method::Html))};

constexpr std::array<std::string_view, 3> prologs{
    "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n",
    "<!DOCTYPE html PUBLIC \"-//W3C//DTD XHTML 1.0 Transitional//EN\" "
    "\"http://www.w3.org/TR/xhtml1/DTD/xhtml1-transitional.dtd\">\n",
    "<!DOCTYPE HTML PUBLIC \"-//W3C//DTD HTML 4.01 Transitional//EN\" \"http://www.w3.org/TR/html4/loose.dtd\">\n",
};

Code required_expression(const xml::Attribute& directive) {
  Code code = expression(directive);
  if (code.empty()) throw SyntaxError("'" + directive.name->local + "' needs an expression", directive.span);
  return code;
}

bool is_true(const Code& code) {
  return syntax::parse_expression(code, syntax::Grammar::Single).is(syntax::Kind::Singleton, "True");
}

void add_value(ir::Block& block, Code value) {
  if (value.empty()) return;
  const Span span = python::span_of(value);
  block.push_back({span, ir::Content{ir::ContentRule::Flatten, std::move(value)}});
}

/// Each step takes one directive and passes the element on to the next, from `add_defined` to `add_element`.
class Lowering {
 public:
  Lowering(xml::Target target, ir::Module& module)
      : target_(target),
        module_(module),
        elements_(kid_styles.at(target.style_index()), target.escapes_by_context, kid_namespace, "py", module) {}

  void lower(const std::vector<xml::Node>& nodes) {
    root_ = &*std::ranges::find_if(nodes, &xml::Node::is_element);
    if (elements_.directive(*root_, "extends") != nullptr || has_match(*root_)) find_sections(*root_, 0);
    ir::Block body = ir::block_of(prolog());
    for (const xml::Node& node : nodes) {
      if (is_code(node)) {
        Recovery::attempt([&] { module_.setup.body.push_back(ir::statements(node.span, statements(node))); });
      } else if (node.kind != NodeKind::Text) {
        add(body, node);
      }
    }
    if (const auto* extends = elements_.directive(*root_, "extends")) {
      module_.setup.body.push_back(
          ir::statement(extends->span, "_tympan_bases = $0", bases(*extends, module_.references)));
    }
    const xml::Attribute* const layout = elements_.directive(*root_, "layout");
    if (layout != nullptr) Recovery::attempt([&] { use_layout(body, *layout); });
    module_.functions.push_back({.name = "__body__",
                                 .names = ir::Names::Preloaded,
                                 .body = std::move(body),
                                 .place = elements_.document_place(),
                                 // A layout applies the page's match templates together with its own.
                                 .is_matched = layout == nullptr});
    module_.properties["matches"] = std::to_string(matches_);
    module_.imports_templates = true;
    ir::declare_comments(nodes, module_);
    ir::keep_last_of_each_name(module_.functions);
    route_names(module_);
  }

 private:
  [[nodiscard]] ir::Node prolog() const {
    if (target_.is_html5) return elements_.html5_doctype();
    return {{}, ir::Prolog{ir::Prolog::Part::Doctype, std::string(prologs.at(target_.style_index())), true}};
  }

  [[nodiscard]] bool has_match(const xml::Node& element) const {
    limits::require_stack(element.span);
    return elements_.directive(element, "match") != nullptr ||
           std::ranges::any_of(element.children, [&](const xml::Node& child) { return has_match(child); });
  }

  /// What a master page matches is near the root: `body`, or an element in it.
  void find_sections(const xml::Node& element, std::size_t depth) {
    constexpr std::size_t deepest = 2;
    const auto has = [&](std::string_view name) { return elements_.directive(element, name) != nullptr; };
    if (depth > deepest || has("for") || has("def") || has("match")) return;
    if (has("content") || std::ranges::any_of(element.children, &xml::Node::is_element)) sections_.insert(&element);
    for (const xml::Node& child : element.children) find_sections(child, depth + 1);
  }

  /// The page's body is still compiled, for its faults, but never runs.
  void use_layout(ir::Block& body, const xml::Attribute& layout) {
    const std::string_view name = trim(layout.text.value);
    const bool is_unquoted_file = name.ends_with(".kid") && name.find_first_of("'\" (") == std::string_view::npos;
    Code choice = is_unquoted_file ? python::text(layout.span, name) : required_expression(layout);
    module_.functions.push_back(
        {.name = "__page__",
         .names = ir::Names::Preloaded,
         .body = {std::make_move_iterator(body.begin() + 1), std::make_move_iterator(body.end())},
         .place = elements_.document_place(),
         .role = ir::Role::Apart});
    body.erase(body.begin() + 1, body.end());
    const Span span = python::span_of(choice);
    if (const std::optional<std::string> file = syntax::literal_text(choice))
      module_.references.push_back({ir::Reference::Kind::Layout, span, *file});
    if (const syntax::Node named = syntax::parse_expression(choice, syntax::Grammar::Single);
        named.is(syntax::Kind::Name)) {
      // A name that is not defined is a file's.
      const Code chosen = elements_.temporaries.make(span);
      const auto choose = [&](const Code& value) {
        return ir::block_of(ir::statement(span, "$0 = $1", chosen, value));
      };
      body.push_back(ir::compound(span, quote(span, "try"), choose(choice)));
      ir::add_clause(body.back(), quote(span, "except NameError"), choose(python::text(span, named.text)));
      choice = chosen;
    }
    body.push_back(
        {span, ir::Content{ir::ContentRule::Flatten, quote(span, "_tympan_layout(@scope(), ($0))", choice)}});
  }

  void add(ir::Block& block, const xml::Node& node) {
    elements_.recovering(block, node, [this](ir::Block& target, const xml::Node& each) { add_node(target, each); });
  }

  void add_node(ir::Block& block, const xml::Node& node) {
    if (node.is_element()) {
      elements_.within(node, [&] { add_defined(block, node); });
    } else if (node.kind == NodeKind::Text) {
      for_each_piece(
          node.text.cursor(),
          [&](std::string_view text) { ir::add_event(block, node.text.span_of(text), EventKind::Text, text); },
          [&](Code value) { add_value(block, std::move(value)); });
    } else if (node.kind == NodeKind::Comment) {
      add_comment(block, node);
    } else if (is_code(node)) {
      block.push_back(ir::statements(node.span, statements(node)));
    } else {
      ir::add_verbatim(block, node);
    }
  }

  static void add_comment(ir::Block& block, const xml::Node& comment) {
    const std::string_view text = trim(comment.text.value);
    if (text.starts_with('!')) return;
    if (!text.starts_with('[') && !text.starts_with("<![") && !text.ends_with("//")) {
      ir::add_verbatim(block, comment);
      return;
    }
    std::string fixed;
    if (std::vector<Code> pieces = pieces_of(comment.text, comment.span, fixed); !pieces.empty()) {
      // A comment in a script shows a list or None as Python prints it.
      for (Code& piece : pieces) {
        if (!ir::is_fixed(piece)) {
          piece = quote(python::span_of(piece), "_tympan_text(($0))", piece);
        }
      }
      block.push_back({comment.span, ir::Composed{nullptr, std::move(pieces)}});
    } else {
      ir::add_event(block, comment.span, EventKind::Comment, fixed);
    }
  }

  [[nodiscard]] ir::Function new_function(ir::Role role, std::string name, const xml::Node& element, Span span,
                                          Code parameters) const {
    return {.name = std::move(name),
            .span = span,
            .names = ir::Names::Preloaded,
            .parameters = std::move(parameters),
            .place = elements_.function_place(&element),
            .role = role};
  }

  void add_defined(ir::Block& block, const xml::Node& element) {
    elements_.check_directives(
        element, {"attrs", "content", "def", "extends", "for", "if", "layout", "match", "omit", "replace", "strip"});
    for (const std::string_view name : {"extends", "layout"}) {
      if (const auto* misplaced = &element == root_ ? nullptr : elements_.directive(element, name)) {
        throw SyntaxError(concat({"'", name, "' can only stand on the root element"}), misplaced->span);
      }
    }
    const xml::Attribute* const definition = elements_.directive(element, "def");
    if (definition == nullptr) {
      add_match(block, element);
      return;
    }
    const Code signature = required_expression(*definition);
    const bool has_parameters =
        signature.size() > 1 && signature[1].is("(") && python::skip_group(signature, 1) == signature.size();
    if (signature[0].kind != python::TokenKind::Name || (signature.size() > 1 && !has_parameters)) {
      throw SyntaxError("expected a function's name and parameters", python::span_of(signature),
                        "write it as in Python, such as row(item, odd=False)");
    }
    ir::Function function = new_function(ir::Role::Member, signature[0].text, element, python::span_of(signature),
                                         has_parameters ? Code(signature.begin() + 2, signature.end() - 1) : Code{});
    ir::declare(module_, "def", function.name, signature[0].span, element);
    if (Code unpacking = python::unpack_parameters(function.parameters); !unpacking.empty())
      function.body.push_back(ir::statements(function.span, std::move(unpacking)));
    add_match(function.body, element);
    module_.functions.push_back(std::move(function));
  }

  void add_match(ir::Block& block, const xml::Node& element) {
    const xml::Attribute* const match = elements_.directive(element, "match");
    if (match == nullptr) {
      add_looped(block, element);
      return;
    }
    const std::string number = std::to_string(matches_++);
    const Code condition = required_expression(*match);
    const Span span = python::span_of(condition);
    ir::declare(module_, "match", std::string(trim(match->text.value)), span, element);
    ir::Function test = new_function(ir::Role::Apart, "__test" + number + "__", element, span, quote(span, "item"));
    test.body.push_back(ir::statement(span, "return True if ($0) else False", condition));
    ir::Function body = new_function(ir::Role::Part, "__match" + number + "__", element, span,
                                     quote(span, "item, apply, _tympan_original"));
    add_looped(body.body, element);
    const syntax::Tree test_tree = syntax::parse(test);
    const syntax::Tree body_tree = syntax::parse(body);
    if (const std::optional<Candidates> candidates = candidates_of(test_tree)) {
      std::string& tags = module_.properties["tags " + number];
      for (const std::string& tag : candidates->tags) tags += tag + '\n';
      if (candidates->tag_decides) module_.properties["decided " + number];
    }
    if (needs_real_element(test_tree) || needs_real_element(body_tree)) module_.properties["element " + number];
    mark_copied_attributes(body, body_tree);
    module_.functions.push_back(std::move(test));
    module_.functions.push_back(std::move(body));
  }

  void add_looped(ir::Block& block, const xml::Node& element) {
    const xml::Attribute* const loop = elements_.directive(element, "for");
    if (loop == nullptr) {
      add_conditional(block, element);
      return;
    }
    Code clause = required_expression(*loop);
    const std::size_t in = python::find_outer(clause, "in");
    if (in == 0 || in + 1 >= clause.size()) throw SyntaxError("expected 'name in items'", python::span_of(clause));
    ir::Block body;
    add_conditional(body, element);
    block.push_back(ir::compound(loop->span, quote(clause.front().span, "for $0", clause), std::move(body)));
  }

  void add_conditional(ir::Block& block, const xml::Node& element) {
    const xml::Attribute* const condition = elements_.directive(element, "if");
    if (condition == nullptr) {
      add_element(block, element);
      return;
    }
    const Code test = required_expression(*condition);
    ir::Block body;
    add_element(body, element);
    block.push_back(ir::compound(condition->span, quote(python::span_of(test), "if ($0)", test), std::move(body)));
  }

  void add_element(ir::Block& block, const xml::Node& element) {
    if (const auto* replacement = elements_.directive(element, "replace")) {
      add_value(block, expression(*replacement));
      return;
    }
    const xml::Attribute* strip = elements_.directive(element, "strip");
    if (strip == nullptr) strip = elements_.directive(element, "omit");  // Its name before Kid 0.6.
    ir::ElementParts parts{
        .content = [&](ir::Block& content) { add_content(content, element); },
        .omits_tags = strip != nullptr ? expression(*strip) : Code{},
        .is_section = sections_.contains(&element),
        .content_may_jump = jump_in(element) != Jump::None,
    };
    if (elements_.is_directive(element)) {
      const std::string& directive = element.name->local;
      module_.warnings.push_back({Warning::Kind::MistypedDirective,
                                  "Kid has no elements of its own, so these tags are dropped", element.span,
                                  concat({"a directive is an attribute: write <div ", element.name->prefix, ":",
                                          is_one_of(directive, {"def", "for", "match", "replace"}) ? directive : "if",
                                          "=\"...\" ", element.name->prefix, ":strip=\"\">"})});
    }
    const bool is_stripped = strip != nullptr && (parts.omits_tags.empty() || is_true(parts.omits_tags));
    if (is_stripped || elements_.is_directive(element)) {
      parts.content(block);
      return;
    }
    StartTag tag(element, elements_);
    parts.attributes = [&](ir::Block& target) { tag.add_attributes(target); };
    parts.computes_names = tag.computes_names();
    parts.overrides_attributes = elements_.directive(element, "attrs") != nullptr;
    elements_.add_element(block, element, parts);
  }

  /// How far code under the element can jump past its end tag.
  [[nodiscard]] Jump jump_in(const xml::Node& element) {
    if (const auto known = jumps_.find(&element); known != jumps_.end()) return known->second;
    if (elements_.directive(element, "content") != nullptr) return Jump::None;
    limits::require_stack(element.span);
    Jump furthest = Jump::None;
    for (const xml::Node& child : element.children) {
      const auto has = [&](std::string_view name) { return elements_.directive(child, name) != nullptr; };
      if (is_code(child)) Recovery::attempt([&] { furthest = std::max(furthest, furthest_jump(child)); });
      if (!child.is_element() || has("def") || has("match") || has("replace")) continue;
      if (const Jump jump = jump_in(child); jump != Jump::OutOfLoop || !has("for")) furthest = std::max(furthest, jump);
    }
    return jumps_[&element] = furthest;
  }

  void add_content(ir::Block& block, const xml::Node& element) {
    if (const auto* content = elements_.directive(element, "content")) {
      add_value(block, expression(*content));
    } else {
      for (const xml::Node& child : element.children) add(block, child);
    }
  }

  xml::Target target_;
  ir::Module& module_;
  ir::ElementLowering elements_;
  const xml::Node* root_ = nullptr;
  std::size_t matches_ = 0;
  std::unordered_set<const xml::Node*> sections_;
  std::unordered_map<const xml::Node*, Jump> jumps_;
};

}  // namespace

ir::Module parse(std::string_view source, xml::Target target) {
  ir::Module module;
  const xml::ReadOptions options{
      .accepts_html = target.is_html5, .language = kid_namespace, .usual_prefix = "py", .has_substitutions = true};
  Lowering(target, module).lower(xml::read(source, options));
  return module;
}

}  // namespace tympan::kid
