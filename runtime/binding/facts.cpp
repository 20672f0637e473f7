#include "binding/facts.hpp"

#include <array>

#include "facts/facts.hpp"

namespace tympan::runtime {
namespace {

template <typename Items, typename Convert>
nb::list list_of(const Items& items, const Convert& convert) {
  nb::list converted;
  for (const auto& item : items) converted.append(convert(item));
  return converted;
}

nb::list texts_of(const std::vector<std::string>& texts) {
  return list_of(texts, [](const std::string& text) { return to_str(text); });
}

nb::tuple range_of(Span span, const Source& source) {
  return nb::make_tuple(source.locate(span.begin).line, source.character_column(span.begin),
                        source.locate(span.end).line, source.character_column(span.end));
}

nb::tuple function_facts(const Routine& routine, const char* role, const Source& source) {
  const ir::Function& function = routine.function;
  const facts::Facts found = facts::facts_of(function, routine.tree);
  const auto need = [&](const facts::Need& each) {
    return nb::make_tuple(range_of(each.span, source), nb::tuple(texts_of(each.path)), each.is_function,
                          each.is_guarded);
  };
  const auto binding = [&](const facts::Binding& each) {
    return nb::make_tuple(range_of(each.span, source), to_str(each.name), each.is_shared);
  };
  const auto call = [&](const facts::Call& each) {
    return nb::make_tuple(range_of(each.span, source), to_str(each.name), texts_of(each.arguments));
  };
  return nb::make_tuple(range_of(function.span, source), to_str(function.name), role, function.calls_base,
                        list_of(found.needs, need), list_of(found.bindings, binding), list_of(found.calls, call),
                        list_of(found.item_needs, need));
}

}  // namespace

nb::tuple facts_as_tuples(const Program& program, const Source& source) {
  static constexpr std::array roles{"body", "member", "part", "apart"};
  static constexpr std::array kinds{"base", "layout", "include", "raw include"};
  nb::list functions = list_of(program.functions, [&](const auto& routine) {
    return function_facts(*routine, roles.at(static_cast<std::size_t>(routine->function.role)), source);
  });
  functions.append(function_facts(*program.setup, "module", source));
  functions.append(function_facts(*program.members, "class", source));
  const ir::Declarations& declared = program.declarations;
  const auto reference = [&](const ir::Reference& each) {
    return nb::make_tuple(range_of(each.span, source), kinds.at(static_cast<std::size_t>(each.kind)), to_str(each.name),
                          each.is_optional, to_str(each.module));
  };
  const auto definition = [&](const ir::Definition& each) {
    return nb::make_tuple(range_of(each.span, source), range_of(each.extent, source), to_str(each.kind),
                          to_str(each.name));
  };
  const auto message = [&](const ir::MessageId& each) {
    return nb::make_tuple(range_of(each.span, source), to_str(each.id),
                          each.domain ? to_str(*each.domain) : nb::none());
  };
  const auto comment = [&](const ir::Comment& each) {
    return nb::make_tuple(range_of(each.span, source), to_str(each.text));
  };
  return nb::make_tuple(functions, list_of(declared.references, reference), list_of(declared.definitions, definition),
                        list_of(declared.messages, message), list_of(declared.comments, comment),
                        texts_of(declared.supplied_names));
}

}  // namespace tympan::runtime
