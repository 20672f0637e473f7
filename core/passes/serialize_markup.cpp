#include "passes/passes.hpp"
#include "python/quote.hpp"

namespace tympan::passes {
namespace {

using xml::EventKind;

/// Takes the text that markup starts with out of it, if that could complete a `]]>`. Otherwise it gives "".
std::string take_bracket(ir::Markup& markup) {
  std::string text;
  std::size_t count = 0;
  for (; count < markup.events.size() && markup.events[count].kind == EventKind::Text; ++count) {
    text += markup.events[count].text.to_utf8();
  }
  if (!text.starts_with('>') && !text.starts_with("]>")) return "";
  xml::Fragment rest;
  markup.events.replay(rest, count, markup.events.size());
  markup.events = std::move(rest);
  return text;
}

/// Such text is written as a value is, with a look at what precedes it.
void split_off_brackets(ir::Block& block) {
  ir::Block result;
  auto moved = block.begin();
  for (auto node = block.begin(); node != block.end(); ++node) {
    auto* const markup = node->as<ir::Markup>();
    const std::string text = markup != nullptr ? take_bracket(*markup) : "";
    if (text.empty()) continue;
    std::move(std::exchange(moved, node), node, std::back_inserter(result));
    result.push_back({node->span, ir::Content{ir::ContentRule::Str, python::text(node->span, text)}});
  }
  if (result.empty()) return;
  std::move(moved, block.end(), std::back_inserter(result));
  block = std::move(result);
}

/// Runs one serializer over a function's markup in written order. Branches and loops are balanced, so it
/// reaches each node in the state that a render would.
class StaticSerializer {
 public:
  explicit StaticSerializer(ir::Function& function)
      : serializer_(*function.place, document_), place_(function.place), open_tags_{&function.tags} {
    document_.has_head = true;  // A head is always diverted.
  }

  void run(ir::Block& block) {
    split_off_brackets(block);
    for (ir::Node& node : block) {
      if (auto* markup = node.as<ir::Markup>()) {
        serialize(*markup);
        note_tags(markup->events);
      } else if (auto* content = node.as<ir::Content>()) {
        content->place = place();
      } else if (auto* divert = node.as<ir::Divert>()) {
        divert->place = place();
        open_tags_.push_back(nullptr);
      } else if (auto* section = node.as<ir::Section>()) {
        *section = {place(), std::make_shared<ir::Tags>()};
        open_tags_.push_back(section->tags.get());
      } else if (node.as<ir::Resume>() != nullptr) {
        open_tags_.pop_back();
      } else if (auto* attributes = node.as<ir::Attributes>()) {
        attributes->style = place_->style;
      } else if (auto* composed = node.as<ir::Composed>()) {
        prepare(*composed);
      }
      ir::for_each_block(node, [this](ir::Block& inner) { run(inner); });
    }
  }

 private:
  const xml::PlacePtr& place() {
    xml::Place here = serializer_.place();
    if (here.within != place_->within || here.bindings != place_->bindings) {
      place_ = std::make_shared<const xml::Place>(std::move(here));
    }
    return place_;
  }

  void note_tags(const xml::Fragment& events) {
    for (ir::Tags* const tags : open_tags_) {
      for (std::size_t i = 0; tags != nullptr && i < events.size(); ++i) {
        if (events.kind_at(i) == EventKind::Start) tags->insert((*events[i].name)->expanded);
      }
    }
  }

  /// Forgets what was written, since at run time anything may precede the next node.
  void restart() {
    document_.writer.truncate(0);
    document_.open_end = xml::Document::nowhere;
    if (document_.raw_begin != xml::Document::nowhere) document_.raw_begin = 0;
  }

  [[nodiscard]] std::string written(std::size_t from = 0) const {
    return document_.writer.view().slice(from, document_.writer.size()).to_utf8();
  }

  void prepare(ir::Composed& composed) {
    composed.place = place();
    if (!composed.name) return;
    restart();
    composed.form = serializer_.begin_attribute(*composed.name);
    composed.opening = written();
  }

  void serialize(ir::Markup& markup) {
    restart();
    const xml::Place& start = *place();
    const xml::Style& style = *start.style;
    const xml::Fragment& events = markup.events;
    markup.space_is_nothing = style.tidies_space;
    std::size_t leading = 0;
    while (leading < events.size() && events[leading].kind == EventKind::Text) serializer_.put(events[leading++]);
    const std::string text = written();
    const bool is_nothing = style.tidies_space ? document_.size_without_trailing_space() == 0 : text.empty();
    std::optional<std::size_t> closed;
    if (leading < events.size() && events[leading].kind == EventKind::End && is_nothing && serializer_.may_shorten()) {
      serializer_.put(events[leading++]);
      closed = document_.writer.size();
    }
    events.replay(serializer_, leading, events.size());

    markup.text = written();
    if (closed) markup.if_empty = std::string(style.empty_tag_end) + written(*closed);
    const std::size_t newline = text.find_first_not_of(" \t");
    if (style.tidies_space && (start.within & xml::trait::preformatted) == 0 && newline < text.size() &&
        text[newline] == '\n') {
      markup.if_blank_line = markup.text.substr(newline + 1);
    }
    if (document_.open_end ==
        (style.tidies_space ? document_.size_without_trailing_space() : document_.writer.size())) {
      markup.open_distance = document_.writer.size() - document_.open_end;
    }
  }

  xml::Document document_;
  xml::Serializer serializer_;
  xml::PlacePtr place_;
  std::vector<ir::Tags*> open_tags_;  // Those of the function, then of each open Section. Null for a Divert.
};

}  // namespace

void serialize_markup(ir::Function& function) { StaticSerializer(function).run(function.body); }

}  // namespace tympan::passes
