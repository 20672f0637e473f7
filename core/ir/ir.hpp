#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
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

/// Keeps a large kind of content on the heap, or every node would have its size.
template <typename Kind>
class Large {
 public:
  Large(Kind content) : content_(std::make_unique<Kind>(std::move(content))) {}  // NOLINT(*-explicit-*)
  Large(const Large& other) : Large(*other.content_) {}
  Large(Large&&) noexcept = default;
  Large& operator=(Large other) noexcept {
    content_ = std::move(other.content_);
    return *this;
  }
  ~Large() = default;

  [[nodiscard]] Kind* get() const { return content_.get(); }

 private:
  std::unique_ptr<Kind> content_;
};

struct Node {
  Span span;
  std::variant<Text, Value, Statements, Compound, Large<Markup>, Content, Large<Composed>, Large<Attributes>, Divert,
               Section, Resume, Prolog>
      content;
  /// Of an include, or of a value that a directive writes: the blanks before its tag, if they are not output.
  std::shared_ptr<const std::string> indentation{};
  std::vector<Span> pieces{};  ///< Of fixed output: the parts of the source that it was joined from.

  template <typename Kind>
  [[nodiscard]] Kind* as() {
    return const_cast<Kind*>(std::as_const(*this).as<Kind>());  // NOLINT(*-const-cast)
  }
  template <typename Kind>
  [[nodiscard]] const Kind* as() const {
    if constexpr (std::is_same_v<Kind, Markup> || std::is_same_v<Kind, Composed> || std::is_same_v<Kind, Attributes>) {
      const auto* const large = std::get_if<Large<Kind>>(&content);
      return large != nullptr ? large->get() : nullptr;
    } else {
      return std::get_if<Kind>(&content);
    }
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
  Method,  ///< The first parameter gives the scope. It writes to the output that it is given, or to its own.
  Static,  ///< A Method whose scope is its keyword arguments.
};

/// When a function runs, as far as tools need to know.
enum class Role : std::uint8_t {
  Body,    ///< When its own template is rendered, and not one that extends it.
  Member,  ///< When it is called by its name, unless a template that extends this one overrides it.
  Part,    ///< A helper that sees the context, such as a match template's body.
  Apart,   ///< It never sees the context, as a match template's test does not.
};

struct Function {
  std::string name;
  Span span{};
  Names names = Names::Namespace;
  Protocol protocol = Protocol::Body;
  Code parameters{};
  Block body{};
  xml::PlacePtr place{};  ///< Where its markup assumes that it is written. Null if it writes text.
  Tags tags{};
  Role role = Role::Body;
  bool calls_base = false;    ///< It calls the member that it overrides.
  bool shows_output = false;  ///< Its code uses the output object, so it only writes to one that is passed in.
  bool is_matched = true;     ///< As a template's body, it passes the match templates.
  std::string_view output_parameter{};                ///< The argument by which a caller may give it an output.
  std::span<const std::string_view> frame_readers{};  ///< The dialect's functions that read their caller's variables.
};

/// A translatable message, for extraction.
struct MessageId {
  Span span;
  std::string id;
  std::optional<std::string> domain;
};

/// Another file, which a template names outright.
struct Reference {
  enum class Kind : std::uint8_t { Base, Layout, Include, RawInclude };
  /// When a variable of the module, if there is one of that name, comes before a file.
  enum class Variable : std::uint8_t { Never, IfClass, Always };
  Kind kind;
  Span span;
  std::string name;          ///< As the dialect's loader takes it.
  bool is_optional = false;  ///< The template may do without the file.
  Variable variable = Variable::Never;
  std::string_view class_name{};  ///< What a template's module calls its class. If empty, it has the module's name.
  std::string module{};           ///< The one that the variable is imported from, if any. Its file comes before `name`.
};

/// A named part of a template, for editors.
struct Definition {
  std::string kind;  ///< The dialect's word for it, such as "block".
  std::string name;
  Span span;  ///< Of its name.
  Span extent;
};

struct Comment {
  Span span;  ///< It ends on the comment's last line.
  std::string text;
};

/// What a dialect says of a template, besides its code.
struct Declarations {
  std::map<std::string, std::string> properties;  ///< For the dialect's loader.
  std::vector<Warning> warnings;
  std::vector<MessageId> messages;
  std::vector<Reference> references;
  std::vector<Definition> definitions;
  std::vector<Comment> comments;
  std::vector<std::string> supplied_names;  ///< Those that it adds to the context of its layout.
};

struct Module : Declarations {
  Function setup{"<module>"};     ///< Runs once, in the module's globals.
  Function members{"<members>"};  ///< Runs next, with the functions as its locals.
  std::vector<Function> functions;
  bool imports_templates = false;  ///< Whether `import` also finds templates.
};

/// Drops each function that a later one replaces.
void keep_last_of_each_name(std::vector<Function>& functions);

/// Calls `visit` with each piece of Python in this node, but not in the blocks under it.
void for_each_code(Node& node, const std::function<void(Code&)>& visit);
void for_each_code(const Node& node, const std::function<void(const Code&)>& visit);

/// Calls `visit` with each block directly under this node.
void for_each_block(Node& node, const std::function<void(Block&)>& visit);

/// Whether some piece of Python at any depth passes `test`.
bool has_code(const Block& block, const std::function<bool(const Code&)>& test);

/// Calls `visit` with each node at any depth, parents first.
void walk(Block& block, const std::function<void(Node&)>& visit);

}  // namespace tympan::ir
