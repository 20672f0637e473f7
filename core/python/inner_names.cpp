#include "python/inner_names.hpp"

#include <algorithm>

#include "python/quote.hpp"

namespace tympan::python {
namespace {

bool starts_lookup(Tokens tokens, std::size_t index) {
  return tokens[index].kind == TokenKind::Lookup && index + 2 < tokens.size() && tokens[index + 2].closes();
}

class Finder {
 public:
  explicit Finder(Tokens tokens) : tokens_(tokens), inner_(tokens.size()) {}

  std::vector<bool> find() {
    for (std::size_t i = 0; i < tokens_.size(); ++i) {
      if (tokens_[i].is("lambda")) mark_lambda(i);
      if (tokens_[i].opens()) mark_comprehension(i + 1, skip_group(tokens_, i) - 1);
    }
    return std::move(inner_);
  }

 private:
  void mark(std::string_view name, std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      if (is_variable(tokens_, i) ? tokens_[i].text == name
                                  : starts_lookup(tokens_, i) && tokens_[i].first_step() == name) {
        inner_[i] = true;
      }
    }
  }

  void mark_lambda(std::size_t keyword) {
    const auto [colon, end] = shape_of_lambda(tokens_, keyword);
    for (std::size_t i = keyword + 1; i < colon; i = skip_group(tokens_, i)) {
      const Token& before = tokens_[i - 1];
      if (tokens_[i].kind == TokenKind::Name && (i == keyword + 1 || before.is(",") || before.text[0] == '*')) {
        inner_[i] = true;
        mark(tokens_[i].text, colon, end);
      }
    }
  }

  void mark_comprehension(std::size_t begin, std::size_t end) {
    const auto is_for = [](const Token& token) { return token.is("for"); };
    const std::size_t first = seek(tokens_, begin, is_for);
    for (std::size_t clause = first; clause < end; clause = seek(tokens_, clause + 1, is_for)) {
      const std::size_t in = seek(tokens_, clause, [](const Token& token) { return token.is("in"); });
      // A clause's own iterable is evaluated before its names exist.
      const std::size_t after = seek(tokens_, in, [](const Token& token) { return token.is("for") || token.is("if"); });
      for (std::size_t i = clause + 1; i < in; ++i) {
        if (!is_variable(tokens_, i)) continue;
        inner_[i] = true;
        mark(tokens_[i].text, begin, first);
        mark(tokens_[i].text, after, end);
      }
    }
  }

  Tokens tokens_;
  std::vector<bool> inner_;
};

}  // namespace

std::vector<bool> find_inner_names(Tokens tokens) { return Finder(tokens).find(); }

void bind_inner_lookups(Code& code) {
  if (std::ranges::none_of(code, [](const Token& token) { return token.is("lambda") || token.is("for"); })) return;
  const std::vector<bool> inner = find_inner_names(code);
  Code result;
  for (std::size_t i = 0; i < code.size(); ++i) {
    Token& token = code[i];
    if (inner[i] && token.kind == TokenKind::Lookup) {
      token.rule.names_subject = true;
      append(result, lookup(token.span, token.text, token.rule, name(token.span, token.first_step())));
      i += 2;
    } else {
      result.push_back(std::move(token));
    }
  }
  code = std::move(result);
}

}  // namespace tympan::python
