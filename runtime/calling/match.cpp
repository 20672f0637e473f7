#include "calling/match.hpp"

#include <algorithm>
#include <optional>
#include <typeinfo>

#include "calling/function.hpp"
#include "writing/content.hpp"
#include "writing/etree.hpp"
#include "writing/item.hpp"
#include "writing/transcript.hpp"

namespace tympan::runtime {
namespace {

using xml::EventKind;

struct MatchTemplate {
  explicit MatchTemplate(Ref<Function> its_body) noexcept : body(std::move(its_body)) {}

  [[nodiscard]] bool may_match(const xml::Name& name) const {
    return !tags || std::ranges::find(*tags, name.expanded) != tags->end();
  }

  [[nodiscard]] bool may_match(const ir::Tags& present) const {
    return !tags || std::ranges::any_of(*tags, [&](const std::string& tag) { return present.contains(tag); });
  }

  [[nodiscard]] nb::object item_for(const Ref<Item>& view) const {
    return needs_element ? nb::object(to_elements(view->element)[0]) : nb::object(view);
  }

  template <typename Visit>
  void each_reference(const Visit& visit) {
    visit(body);
    visit(test);
    visit(scope);
  }

  Ref<Function> body;
  Ref<Function> test;  ///< Null if the tag decides.
  Ref<Scope> scope;    ///< What its body runs with. Null for the scope of the output that it matches.
  std::optional<std::vector<std::string>> tags;
  bool needs_element = false;
  mutable xml::Fragment::Extent last_extent;  ///< Of the last element that matched, as a guess at the next.
};

using ActiveTemplates = std::vector<const MatchTemplate*>;

PyObject* apply_all(PyObject* scope, PyObject* value) {
  Scope& its = Box<Scope>::content(scope);
  const auto add_filter = [&](Output& output) {
    if (its.matches.is_valid()) add_match_filter(output, its);
  };
  return guarded([&] { return record(value, add_filter); });
}

/// A copy of such an attribute brings a prefix into force that text written for the match template does not know of.
bool has_namespaced_attribute(const xml::Fragment& element) {
  for (std::size_t i = 1; element.kind_at(i) == EventKind::Attribute; ++i) {
    if (!(*element[i].name)->uri.empty()) return true;
  }
  return false;
}

class MatchFilter final : public Watcher {
 public:
  MatchFilter(Output& output, Scope& scope, ActiveTemplates active, xml::Sink& next)
      : output_(output), scope_(scope), active_(std::move(active)), next_(next) {}

  void put(const xml::Event& event) override {
    if (!held_) {
      if (event.kind != EventKind::Start || !may_match(**event.name)) {
        next_.put(event);
        return;
      }
      held_ = std::make_shared<xml::Fragment>();
    }
    if (content_.is_valid() && content_->give_start(*held_)) content_.reset();
    held_->put(event);
    if (event.kind == EventKind::Open && ++depth_ == 1) choose();
    if (event.kind == EventKind::End && --depth_ == 0) expand();
  }

  void put_range(const xml::Fragment& events, std::size_t begin, std::size_t end) override {
    while (begin < end) {
      const std::size_t stop = held_ ? skip_held(events, begin, end) : skip_unmatched(events, begin, end);
      if (held_) {
        held_->put_range(events, begin, stop);
      } else {
        next_.put_range(events, begin, stop);
      }
      if (stop < end) put(events[stop]);
      begin = stop + 1;
    }
  }

  [[nodiscard]] bool watches(const xml::Name& tag) const override { return may_match(tag); }
  [[nodiscard]] bool watches(const ir::Tags& tags) const override { return may_match(tags); }

  void begin(const ir::Section& section, nb::handle function) override {
    if (!held_ && can_stand_aside(*section.place, *section.tags)) {
      output_.write_past(this);
    } else if (held_ && can_transcribe(section)) {
      content_ = Ref<Transcript>::make(*section.place, function, this);
      output_.transcribe(*content_);
    } else {
      output_.push(this);
    }
  }

  [[nodiscard]] std::unique_ptr<Watcher> deputy(xml::Sink& next) const override {
    return std::make_unique<MatchFilter>(output_, scope_, active_, next);
  }

 private:
  template <typename Tags>
  [[nodiscard]] bool may_match(const Tags& tags) const {
    return std::ranges::any_of(active_, [&](const MatchTemplate* each) { return each->may_match(tags); });
  }

  /// The sink that follows, if it writes text and nothing else looks at the events.
  [[nodiscard]] const xml::Serializer* serializer() const {
    return output_.code == nullptr && typeid(next_) == typeid(xml::Serializer) ? static_cast<xml::Serializer*>(&next_)
                                                                               : nullptr;
  }

  [[nodiscard]] bool can_stand_aside(const xml::Place& place, const ir::Tags& tags) const {
    return serializer() != nullptr && !may_match(tags) && serializer()->can_skip(place);
  }

  [[nodiscard]] bool can_transcribe(const ir::Section& section) const {
    return depth_ == 1 && held_->kind_at(held_->size() - 1) == EventKind::Open && !active_[chosen_]->needs_element &&
           serializer() != nullptr && !may_match(*section.tags);
  }

  /// These two give the first event from `index` on that needs a decision.
  [[nodiscard]] std::size_t skip_unmatched(const xml::Fragment& events, std::size_t index, std::size_t end) const {
    while (index < end && (events.kind_at(index) != EventKind::Start || !may_match(**events[index].name))) ++index;
    return index;
  }

  std::size_t skip_held(const xml::Fragment& events, std::size_t index, std::size_t end) {
    for (; index < end && depth_ > 0; ++index) {
      const EventKind kind = events.kind_at(index);
      if (kind == EventKind::End && depth_ == 1) break;
      if (kind == EventKind::Open) ++depth_;
      if (kind == EventKind::End) --depth_;
    }
    return index;
  }

  /// Tests the start tag that is held, and lets it go unless it matches.
  void choose() {
    const Recording tag(held_, 0, held_->size());
    for (chosen_ = 0; chosen_ < active_.size(); ++chosen_) {
      const MatchTemplate& each = *active_[chosen_];
      if (each.may_match(**(*held_)[0].name) && passes(each, tag)) {
        held_->reserve(each.last_extent);
        return;
      }
    }
    held_.reset();
    depth_ = 0;
    tag.replay(next_);
  }

  bool passes(const MatchTemplate& candidate, const Recording& tag) {
    if (!candidate.test.is_valid()) return true;
    const nb::object item = candidate.item_for(Ref<Item>::make(tag, Ref<Transcript>()));
    PyObject* const argument = item.ptr();
    // A test sees no context.
    return is_true(candidate.test->run({Ref<Scope>::make(), Ref(output_)}, {&argument, 1}));
  }

  void expand() {
    const bool may_pause = std::exchange(output_.sink_may_pause, false);
    const std::size_t size = held_->size();
    const MatchTemplate* const fired = active_[chosen_];
    constexpr std::size_t largest_guess = std::size_t{1} << 20;
    fired->last_extent = {std::min(size, largest_guess), std::min(held_->extent().bytes, largest_guess * 16)};
    const bool may_skip = !has_namespaced_attribute(*held_);
    const auto view = Ref<Item>::make(Recording(std::exchange(held_, nullptr), 0, size), std::move(content_));
    const nb::object item = fired->item_for(view);
    static PyMethodDef definition{"apply", apply_all, METH_O,
                                  "Return content with all the match templates applied to it."};
    const nb::object apply = own(PyCFunction_New(&definition, Box<Scope>::object(scope_).ptr()));
    const auto restore = [&output = output_, depth = output_.sink_depth()](bool /*failed*/) { output.pop_to(depth); };
    const ir::Function& body = fired->body->definition();
    if (active_.size() == 1) {
      const bool skips = may_skip && serializer() != nullptr && serializer()->can_skip(*body.place);
      skips ? output_.write_past(nullptr) : output_.push(&next_);
    } else {
      ActiveTemplates others = active_;
      others.erase(others.begin() + static_cast<std::ptrdiff_t>(chosen_));
      auto owned = std::make_unique<MatchFilter>(output_, scope_, std::move(others), next_);
      const MatchFilter& rest = *owned;
      output_.push(std::move(owned));
      if (may_skip && rest.can_stand_aside(*body.place, body.tags)) output_.write_past(&rest);
    }
    const std::array arguments{item.ptr(), apply.ptr(), view.ptr()};
    const auto write = [&] {
      Call call{fired->scope.is_valid() ? fired->scope : Ref(scope_), Ref(output_), Destination::Caller, may_pause};
      return fired->body->write(std::move(call), {arguments.data(), arguments.size()});
    };
    output_.pauses.undoing(write, restore);
  }

  Output& output_;
  Scope& scope_;
  ActiveTemplates active_;
  xml::Sink& next_;
  std::shared_ptr<xml::Fragment> held_;
  Ref<Transcript> content_;  // Of the held element, if that is not among its events.
  std::size_t depth_ = 0;
  std::size_t chosen_ = 0;
};

nb::object match_template(nb::handle body, nb::handle test, nb::handle tags, bool needs_element) {
  auto made = Ref<MatchTemplate>::make(Ref<Function>::from(body));
  if (!test.is_none()) made->test = Ref<Function>::from(test);
  if (!tags.is_none()) {
    made->tags.emplace();
    for (const nb::handle tag : tags) made->tags->push_back(to_utf8(tag));
  }
  made->needs_element = needs_element;
  return made;
}

/// The same template for another scope's output, with its body still running in `scope`.
nb::object lend_match(nb::handle given, nb::handle scope) {
  const auto original = Ref<MatchTemplate>::from(given);
  if (original->scope.is_valid()) return nb::borrow(given);
  auto lent = Ref<MatchTemplate>::make(Ref(*original->body));
  *lent = *original;
  lent->scope = Ref<Scope>::from(scope);
  return lent;
}

}  // namespace

void add_match_filter(Output& output, Scope& scope) {
  const nb::tuple templates(scope.matches);
  ActiveTemplates all;
  for (const nb::handle each : templates) all.push_back(&*Ref<MatchTemplate>::from(each));
  output.push(std::make_unique<MatchFilter>(output, scope, std::move(all), *output.sink),
              nb::make_tuple(Box<Scope>::object(scope), templates));
}

void define_matching(nb::module_& module) {
  Box<MatchTemplate>::define(module, "tympan._native.MatchTemplate", {});
  module.def("lend_match", lend_match);
  module.def("match_template", match_template, nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg());
}

}  // namespace tympan::runtime
