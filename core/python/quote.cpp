#include "python/quote.hpp"

#include <array>

#include "python/scanner.hpp"
#include "source/budget.hpp"

namespace tympan::python {

Code fill_pattern(Span span, std::string_view pattern, std::vector<Code> parts) {
  // Most patterns only put a word or two before a part.
  std::size_t expected = 1;
  for (const Code& part : parts) expected += part.size();
  Code code;
  code.reserve(expected);
  Cursor cursor(pattern, span);
  for (cursor.skip_blanks(); !cursor.at_end(); cursor.skip_blanks()) {
    if (cursor.accept("$")) {
      const std::array mark{'$', cursor.peek()};
      Code& part = parts.at(static_cast<std::size_t>(mark[1] - '0'));
      cursor.advance();
      const bool is_needed_again = cursor.rest().find({mark.data(), mark.size()}) != std::string_view::npos;
      append(code, is_needed_again ? Code(part) : std::move(part));
    } else if (cursor.accept("@")) {
      code.emplace_back(TokenKind::Intrinsic, std::string(cursor.take_while(is_name_part)), span);
    } else {
      code.push_back(scan_token(cursor));
    }
  }
  return code;
}

Code lookup(Span span, std::string_view path, LookupRule rule, Code subject) {
  limits::Budget::spend(3, span);
  Code code;
  code.reserve(subject.size() + 3);
  code.emplace_back(TokenKind::Lookup, std::string(path), span, rule);
  code.emplace_back(TokenKind::Operator, "(", span);
  append(code, std::move(subject));
  code.emplace_back(TokenKind::Operator, ")", span);
  return code;
}

}  // namespace tympan::python
