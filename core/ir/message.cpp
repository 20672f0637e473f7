#include "ir/message.hpp"

namespace tympan::ir {

using python::quote;

Code translation_of(const Message& message) {
  const Span span = message.span;
  Code markers;
  for (const Message::Part& part : message.parts)
    python::append(markers, quote(span, "$0,", python::text(span, part.marker)));
  return quote(span, "_tympan_translate(@scope(), $0, ($1), ($2))", python::text(span, message.id), message.domain,
               std::move(markers));
}

Node write_pieces(Message message, Code pieces, bool is_markup, Temporaries& temporaries) {
  const Span span = message.span;
  const Code piece = temporaries.make(span);
  Block text =
      block_of(is_markup ? Node{span, Content{ContentRule::Str, piece}} : Node{span, Value{Conversion::Str, piece}});
  Node choice{span, Compound{}};
  for (std::size_t i = 0; i < message.parts.size(); ++i) {
    add_clause(choice, quote(span, i == 0 ? "if $0 == $1" : "elif $0 == $1", piece, python::number(span, i)),
               std::move(message.parts[i].body));
  }
  if (!message.parts.empty()) {
    add_clause(choice, quote(span, "else"), std::move(text));
    text = block_of(std::move(choice));
  }
  return compound(span, quote(span, "for $0 in $1", piece, std::move(pieces)), std::move(text));
}

}  // namespace tympan::ir
