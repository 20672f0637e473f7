#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "ir/markup.hpp"
#include "python/token.hpp"
#include "source/error.hpp"

// What every dialect lowers to: Python statements, with output between them.
namespace tympan::ir {

using python::Code;

struct Node;
using Block = std::vector<Node>;

/// Fixed output.
struct Text {
  std::string text;
};

/// How a value becomes output.
enum class Conversion : std::uint8_t {
  Str,       ///< `str(value)`, escaped under autoescape.
  Filtered,  ///< Through the frame's filter, then as Str.
  Verbatim,  ///< `str(value)`, never escaped.
};

/// Computed output.
struct Value {
  Conversion conversion = Conversion::Str;
  Code expression;
  bool skips_none = false;  ///< None gives nothing, and reaches no filter.
  Code filter_arguments{};  ///< An expression for the filter's `(args, kwargs)`, if it gets any.
  std::string spelling{};   ///< The template's own text for this value, which filters receive.
};

/// Python statements: one line, or a whole block with its own indentation.
struct Statements {
  Code code;
};

struct Clause {
  Code header;  ///< Such as `for x in y` or `except E`, without the colon.
  Block body;
};

/// A compound Python statement whose bodies are template.
struct Compound {
  std::vector<Clause> clauses;
};

struct Node {
  Span span;
  std::variant<Text, Value, Statements, Compound, Markup, Content, Composed, Attributes, Divert, Resume, Prolog>
      content;

  template <typename Kind>
  [[nodiscard]] Kind* as() {
    return std::get_if<Kind>(&content);
  }
  template <typename Kind>
  [[nodiscard]] const Kind* as() const {
    return std::get_if<Kind>(&content);
  }
};

/// Where a function finds the names that it does not bind.
enum class Names : std::uint8_t {
  Searched,   ///< Plain names are the module's globals. Only lookups reach the context.
  Preloaded,  ///< Each name starts as its value in the context, or else in the module.
  Namespace,  ///< As Preloaded, but run as top-level code in one dict.
};

/// How a function is called.
enum class Protocol : std::uint8_t {
  Body,    ///< The first argument gives the scope and is no parameter. Called from Python, it returns markup.
  Method,  ///< The first parameter gives the scope. It writes to `trans`, or to an output of its own.
  Static,  ///< A Method whose scope is its keyword arguments.
};

struct Function {
  std::string name;
  Span span{};
  Names names = Names::Namespace;
  Protocol protocol = Protocol::Body;
  Code parameters{};
  Block body{};
  xml::PlacePtr place{};  ///< Where its markup assumes that it is written. Null if it writes text.
};

/// A translatable message, for extraction.
struct MessageId {
  Span span;
  std::string id;
  std::optional<std::string> domain;
};

struct Module {
  Function setup{"<module>"};     ///< Runs once, in the module's globals.
  Function members{"<members>"};  ///< Runs next, with the functions as its locals.
  std::vector<Function> functions;
  std::map<std::string, std::string> properties;  ///< Facts for the dialect's loader.
  std::vector<Warning> warnings;
  std::vector<MessageId> messages;
  bool imports_templates = false;  ///< Whether `import` also finds templates.
};

/// Calls `visit` with each piece of Python in this node, but not in the blocks under it.
void for_each_code(Node& node, const std::function<void(Code&)>& visit);
void for_each_code(const Node& node, const std::function<void(const Code&)>& visit);

/// Calls `visit` with each block directly under this node.
void for_each_block(Node& node, const std::function<void(Block&)>& visit);

/// Calls `visit` with each node at any depth, parents first.
void walk(Block& block, const std::function<void(Node&)>& visit);

}  // namespace tympan::ir
