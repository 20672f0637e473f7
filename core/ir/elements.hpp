#pragma once

#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "ir/build.hpp"
#include "source/recovery.hpp"
#include "xml/tree.hpp"

// What the XML dialects share in lowering.
namespace tympan::ir {

/// Appends one fixed event.
void add_event(Block& block, Span span, xml::EventKind kind, std::string_view text = {},
               const xml::NamePtr& name = nullptr);

/// Appends a node that has no directives in or under it.
void add_verbatim(Block& block, const xml::Node& node);

/// Declares an element as a definition, whose name is at `span`.
void declare(Module& module, std::string kind, std::string name, Span span, const xml::Node& element);

/// Declares the comments in and under these nodes.
void declare_comments(const std::vector<xml::Node>& nodes, Module& module);

/// The pieces of an element.
struct ElementParts {
  std::function<void(Block&)> attributes;
  std::function<void(Block&)> content;
  Code omits_tags{};                  ///< A condition under which only the content is written.
  bool computes_names = false;        ///< The attributes include an Attributes node.
  bool overrides_attributes = false;  ///< A directive may replace those that the tag spells out.
  bool is_section = false;            ///< Match templates may meet it, and it is large enough to matter.
  bool content_may_jump = false;      ///< Its Python code has a `break` or `continue` for a loop outside it.
};

/// Follows the namespaces that are declared while a dialect walks its tree, and lowers elements.
class ElementLowering {
 public:
  /// `language` is the dialect's own namespace, which never reaches the output.
  ElementLowering(const xml::Style& style, bool escapes_by_context, std::string_view language,
                  std::string_view usual_prefix, Module& module)
      : style_(style),
        escapes_by_context_(escapes_by_context),
        language_(language),
        usual_prefix_(usual_prefix),
        module_(module) {}

  /// Lowers a node by `step`. If that fails under a Recovery, its children are lowered in its place.
  template <typename XmlNode, typename Step>
  void recovering(Block& block, XmlNode& node, const Step& step) {
    if (!Recovery::is_on()) return step(block, node);
    const std::size_t outer = bindings_.size();
    Block lowered;
    if (Recovery::attempt([&] { step(lowered, node); })) return append(block, std::move(lowered));
    bindings_.resize(outer);
    lowered.clear();
    within(node, [&] {
      for (XmlNode& child : node.children) recovering(lowered, child, step);
    });
    // The faulty directive may have been a loop.
    block.push_back(compound(node.span, python::quote(node.span, "while None"), std::move(lowered)));
  }
  /// Runs `body` with the element's declarations in force.
  void within(const xml::Node& element, const std::function<void()>& body);
  [[nodiscard]] const std::vector<xml::Binding>& bindings() const { return bindings_; }
  /// The place that a function defined here assumes: most are called where the same prefixes are bound.
  /// The declarations of `own`, the element that the function starts with, are its own to write.
  [[nodiscard]] xml::PlacePtr function_place(const xml::Node* own = nullptr) const;
  [[nodiscard]] xml::PlacePtr document_place() const { return std::make_shared<const xml::Place>(xml::Place{&style_}); }

  /// The directive of this name on the element, or null.
  [[nodiscard]] const xml::Attribute* directive(const xml::Node& element, std::string_view name) const {
    return element.find(language_, name);
  }
  [[nodiscard]] bool is_directive(const xml::Node& element) const { return element.name->uri == language_; }
  /// False for directives, and for the declaration of their namespace.
  [[nodiscard]] bool is_output(const xml::Attribute& attribute) const;
  /// Warns of each directive on the element that is not among `known`, or whose namespace is wrong.
  void check_directives(const xml::Node& element, std::initializer_list<std::string_view> known);

  void add_element(Block& block, const xml::Node& element, const ElementParts& parts);

  [[nodiscard]] const xml::Style& style() const { return style_; }
  /// HTML5's DOCTYPE, on a line of its own.
  [[nodiscard]] Node html5_doctype() const;

  Temporaries temporaries;

 private:
  void check_namespace(const xml::Name& name, Span span);
  void add_start_tag(Block& block, const xml::Node& element, const ElementParts& parts) const;
  [[nodiscard]] bool is_code(const xml::Node& element) const;
  [[nodiscard]] bool needs_events(const xml::Node& element, const ElementParts& parts) const;

  const xml::Style& style_;
  bool escapes_by_context_;
  std::string_view language_;
  std::string_view usual_prefix_;
  NameSet wrong_namespaces_;
  Module& module_;
  std::vector<xml::Binding> bindings_;
};

}  // namespace tympan::ir
