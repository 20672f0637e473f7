#include <algorithm>

#include "dialects/cheetah/parser.hpp"
#include "source/recovery.hpp"
#include "syntax/expression.hpp"

namespace tympan::cheetah {
namespace {

using python::Code;
using python::quote;

void require_function_name(const python::Token& name) {
  if (name.kind != python::TokenKind::Name) throw SyntaxError("'" + name.text + "' is a keyword of Python", name.span);
}

/// Whether Python 3 has no such token: `<>`, a backtick, `010`, `5L` or `ur""`.
bool is_python2_token(const python::Token& token) {
  const std::string_view text = token.text;
  if (token.kind == python::TokenKind::String) return to_lower(text[0]) == 'u' && to_lower(text[1]) == 'r';
  if (token.kind != python::TokenKind::Number) return token.is("<>") || token.is("`");
  const bool is_octal =
      text[0] == '0' && std::ranges::all_of(text, is_digit) && text.find_first_not_of('0') != std::string_view::npos;
  return is_octal || to_lower(text.back()) == 'l';
}

}  // namespace

/// A list of parameters in brackets, if there is one.
Code Parser::parameters() {
  if (cursor_.peek() != '(') return {};
  const Code group = reader().plain().group();
  cursor_.skip_blanks();
  return {group.begin() + 1, group.end() - 1};
}

void Parser::def_directive(const Tag& tag) {
  const python::Token name = identifier("a method");
  require_function_name(name);
  Method method{name.text, join(tag.span, name.span), parameters(), std::exchange(decorators_, {}),
                settings_.use_error_catcher};
  if (!method.parameters.empty() && method.parameters.front().is_name("self") && tag.name != "closure") {
    const std::size_t comma = python::find_outer(method.parameters, ",");
    method.parameters =
        python::copy(python::Tokens(method.parameters).subspan(std::min(comma + 1, method.parameters.size())));
  }
  // As in CT3, anything else in the tag is a remark.
  if (cursor_.peek() != ':') skip_to_tag_end();
  const bool is_one_line = end_opening_tag(tag);
  if (tag.name == "closure" || (tag.name == "def" && settings_.nests_definitions && builder_.is_inside("def"))) {
    open_closure(tag, method);
  } else {
    open_method(tag, std::move(method));
  }
  declare(tag, name);
  if (!is_one_line) return;
  one_line_body(false);
  end_tag(tag);
}

/// Lists the block that was just opened as a definition, which reaches to wherever the block is closed.
void Parser::declare(const Tag& tag, const python::Token& name) {
  auto& finish = builder_.current().finish;
  finish = [this, inner = std::move(finish), index = module_.definitions.size()](ir::Block body) {
    Span& extent = module_.definitions[index].extent;
    const std::string_view read = cursor_.since(0);
    extent = join(extent, cursor_.span(0, read.size() - (read.ends_with('\n') ? 1 : 0)));
    inner(std::move(body));
  };
  module_.definitions.push_back({std::string(tag.name), name.text, name.span, join(tag.span, name.span)});
}

void Parser::open_method(const Tag& tag, Method method) {
  methods_.push_back(std::move(method));
  const bool is_block = tag.name == "block";
  const bool has_markers = is_block && settings_.include_block_markers;
  const auto finish = [this, is_block, has_markers](ir::Block body) {
    const Method done = std::move(methods_.back());
    methods_.pop_back();
    if (has_markers) {
      body.insert(body.begin(),
                  {done.span, ir::Text{settings_.before_start_marker + done.name + settings_.after_start_marker}});
      body.push_back({done.span, ir::Text{settings_.before_end_marker + done.name + settings_.after_end_marker}});
    }
    add_method(done, std::move(body));
    if (is_block)
      builder_.add(ir::statement(done.span, "@invoke(self.$0, trans=@output())", python::name(done.span, done.name)));
  };
  builder_.open({std::string(tag.name), tag.span, finish});
}

void Parser::open_closure(const Tag& tag, const Method& method) {
  const auto finish = [this, method, searched = settings_.use_search_list](ir::Block body) {
    settings_.use_search_list = searched;
    Code header;
    for (const Code& decorator : method.decorators) {
      header.emplace_back(python::TokenKind::Operator, "@", method.span);
      python::append(header, decorator);
      header.emplace_back(python::TokenKind::Newline, "", method.span);
    }
    python::append(header, quote(method.span, "def $0($1)", python::name(method.span, method.name), method.parameters));
    builder_.add(ir::compound(method.span, std::move(header), std::move(body)));
  };
  settings_.use_search_list = false;
  builder_.open({std::string(tag.name), tag.span, finish});
}

/// Adds a method to the class, in place of any earlier one of its name.
void Parser::add_method(const Method& method, ir::Block body) {
  const auto is_python2 = [](const Code& code) { return std::ranges::any_of(code, is_python2_token); };
  if (ir::has_code(body, is_python2)) module_.properties["python2"] = "yes";
  module_.functions.push_back(method.function(std::move(body)));
  decorations_.erase(method.name);
  if (method.decorators.empty()) return;
  const Code name = python::name(method.span, method.name);
  Code decorated = name;
  for (auto decorator = method.decorators.rbegin(); decorator != method.decorators.rend(); ++decorator) {
    decorated = quote(python::span_of(*decorator), "($0)($1)", *decorator, std::move(decorated));
  }
  decorations_.emplace(method.name, ir::statement(method.span, "$0 = $1", name, std::move(decorated)));
}

void Parser::decorator_directive(const Tag& tag) {
  decorators_.push_back(reader().plain().expression());
  end_tag(tag);
  Cursor ahead = cursor_;
  ahead.skip_blanks();
  const std::optional<Tag> next = tag_at(ahead);
  if (decorators_.back().empty() || !next || !is_one_of(next->name, {"@", "def", "block", "closure"})) {
    throw SyntaxError("a decorator must stand directly before a def, block or closure", tag.span);
  }
  cursor_ = ahead;
}

void Parser::attr_directive(const Tag& tag) {
  Code code{identifier("an attribute")};
  if (!cursor_.at("=")) cursor_.fail("expected '=' and a value");
  python::append(code, reader().expression());
  if (code.size() > 1) see_operand(python::Tokens(code).subspan(1));
  for (const python::Token& token : code) {
    if (token.kind != python::TokenKind::Lookup) continue;
    throw SyntaxError("an attribute is set when the template is compiled, so it cannot hold a placeholder", token.span,
                      "use " + quoted("set") + " for a value from the context");
  }
  end_tag(tag);
  attributes_.push_back(ir::statements(tag.span, std::move(code)));
}

void Parser::import_directive(const Tag& tag) {
  cursor_.seek(tag.name_begin);
  ir::Node node = ir::statements(tag.span, reader().plain().expression());
  end_tag(tag);
  // Even when imports run in place, those that only text precedes in their method are the module's.
  const OpenBlock& block = builder_.current();
  const bool is_at_start =
      (builder_.depth() == 0 || is_one_of(block.name, {"def", "block"})) &&
      std::ranges::all_of(block.body, [](const auto& each) { return std::holds_alternative<ir::Text>(each.content); });
  if (settings_.hoist_imports || is_at_start) {
    module_.setup.body.push_back(std::move(node));
  } else {
    builder_.add(std::move(node));
  }
}

void Parser::extends_directive(const Tag& tag) {
  const Code names = reader().plain().expression();
  if (names.empty()) cursor_.fail("expected the name of a template or class");
  Code bases;
  for (const python::Tokens base : python::split_outer(names, ",")) {
    if (base.empty()) throw SyntaxError("expected the name of a template or class", tag.span);
    const Span span = python::span_of(base);
    const std::string dotted = python::dotted_name(base);
    using Variable = ir::Reference::Variable;
    if (const auto name = dotted.empty() ? syntax::literal_text(base) : dotted) {
      Variable variable = name->find('.') == std::string::npos ? Variable::IfClass : Variable::Always;
      if (to_lower(*name).ends_with(".tmpl")) variable = Variable::Never;
      module_.references.push_back(
          {.kind = ir::Reference::Kind::Base, .span = span, .name = *name, .variable = variable});
    }
    python::append(bases, quote(span, "_tympan_import.base($0),",
                                dotted.empty() ? python::copy(base) : python::text(span, dotted)));
  }
  end_tag(tag);
  bases_ = ir::statement(tag.span, "_tympan_bases = ($0)", std::move(bases));
  methods_.front().name = settings_.main_method_of_subclasses;
}

void Parser::implements_directive(const Tag& tag) {
  const python::Token name = identifier("a method");
  require_function_name(name);
  methods_.front().name = name.text;
  methods_.front().parameters = parameters();
  skip_to_tag_end();
  end_tag(tag);
}

void Parser::super_directive(const Tag& tag) {
  const Code arguments = parameters();
  skip_to_tag_end();
  end_tag(tag);
  methods_.back().calls_base = true;
  builder_.add(value(tag.span, quote(tag.span, "_tympan_super(_tympan_class, self).$0($1)",
                                     python::name(tag.span, methods_.back().name), arguments)));
}

ir::Module Parser::finish_module() {
  Recovery::attempt([this] { add_method(methods_.front(), builder_.finish()); });
  ir::keep_last_of_each_name(module_.functions);
  for (const ir::Function& function : module_.functions) {
    if (auto decoration = decorations_.extract(function.name))
      module_.members.body.push_back(std::move(decoration.mapped()));
  }
  ir::append(module_.members.body, std::move(attributes_));
  if (bases_) module_.setup.body.push_back(std::move(*bases_));
  module_.properties["main"] = methods_.front().name;
  module_.imports_templates = true;
  return std::move(module_);
}

}  // namespace tympan::cheetah
