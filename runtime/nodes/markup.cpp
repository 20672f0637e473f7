#include "calling/function.hpp"
#include "nodes/link.hpp"
#include "writing/content.hpp"
#include "writing/deferred.hpp"
#include "xml/delimited.hpp"

namespace tympan::runtime {
namespace {

using output::Literal;
using xml::EventKind;

/// Fixed markup, or none.
class Run {
 public:
  Run() = default;
  Run(const ir::Markup& markup, Span span)
      : text_(markup.text),
        open_distance_(markup.open_distance.value_or(xml::Document::nowhere)),
        closes_(markup.if_empty.has_value()),
        ends_line_(markup.if_blank_line.has_value()),
        looks_back_(closes_ || ends_line_),
        space_is_nothing_(markup.space_is_nothing),
        if_empty_(markup.if_empty.value_or("")),
        if_blank_line_(markup.if_blank_line.value_or("")),
        events_(&markup.events),
        span_(span) {}

  /// For an output with no sink. After a number, nothing before can be empty or blank.
  [[gnu::always_inline]] void write(Output& output, bool follows_number = false) const {
    const Literal* text = &text_;
    if (looks_back_ && !follows_number) {
      if (closes_ && output.reopen_empty_tag(space_is_nothing_)) {
        text = &if_empty_;
      } else if (ends_line_ && output::drop_blank_line(output.writer)) {
        text = &if_blank_line_;
      }
    }
    output.writer.write(*text);
    if (open_distance_ != xml::Document::nowhere) output.open_end = output.writer.size() - open_distance_;
  }

  /// The same for one that may have a transcript.
  void write_noted(Output& output) const {
    write(output);
    if (output.transcript != nullptr && events_ != nullptr) output.transcript->note(*events_);
  }

  /// For an output with a sink.
  Flow put(Frame& frame) const {
    if (events_ == nullptr) return Flow::Next;
    frame.at = span_;
    return frame.output->replay(*events_, 0, events_->size(), frame.may_pause);
  }

 private:
  Literal text_;
  std::size_t open_distance_ = xml::Document::nowhere;
  bool closes_ = false;
  bool ends_line_ = false;
  bool looks_back_ = false;
  bool space_is_nothing_ = false;
  Literal if_empty_;
  Literal if_blank_line_;
  const xml::Fragment* events_ = nullptr;
  Span span_;
};

/// The characters of an exact `str` or `int`, for an event.
class PlainText {
 public:
  // NOLINTNEXTLINE(*-member-init): the digits are written before they are read.
  explicit PlainText(nb::handle value) {
    std::int64_t integer = 0;
    if (PyUnicode_CheckExact(value.ptr())) {
      view = view_of(value);
    } else if (read_integer(value.ptr(), integer)) {
      view = output::ascii_view(
          {digits_.data(), std::to_chars(digits_.data(), digits_.data() + digits_.size(), integer).ptr});
    }
  }
  PlainText(const PlainText&) = delete;
  PlainText& operator=(const PlainText&) = delete;
  ~PlainText() = default;

  std::optional<output::TextView> view;  ///< Nothing for another value.

 private:
  std::array<char, 20> digits_;
};

/// What writing a value has done.
enum class Wrote : std::uint8_t {
  Anything,
  Number,
  Part,  ///< It has paused.
};

struct NoValue {
  static Wrote write(Frame& /*frame*/, Output& /*output*/) { return Wrote::Anything; }
  static Flow write_noted(Frame& /*frame*/, Output& /*output*/) { return Flow::Next; }
  static Flow put(Frame& /*frame*/) { return Flow::Next; }
};

class ContentValue {
 public:
  ContentValue(const Node& node, const Linking& linking)
      : content_(*node.source->as<ir::Content>()),
        escaping_(xml::text_escaping(*content_.place->style, content_.place->within)),
        value_(link_written(node[0], linking, content_.place.get())),
        slot_(value_->slot()),
        span_(node.span) {}

  [[gnu::always_inline]] Wrote write(Frame& frame, Output& output) const {
    if (PyObject* const variable = slot_ ? frame.peek(*slot_) : nullptr) {
      const bool is_text = PyUnicode_CheckExact(variable);
      if (write_plain(output.writer, variable, &escaping_)) return is_text ? Wrote::Anything : Wrote::Number;
    }
    const nb::object value = value_->read_or_write(frame, output.writer, &escaping_);
    if (!value.is_valid() || write_plain(output.writer, value.ptr(), &escaping_)) return Wrote::Anything;
    return write_other(frame, value) == Flow::Pause ? Wrote::Part : Wrote::Anything;
  }

  Flow write_noted(Frame& frame, Output& output) const {
    nb::object value = value_->read(frame);
    if (!write_plain(output.writer, value.ptr(), &escaping_)) return write_other(frame, value);
    output.transcript->note(std::move(value));
    return Flow::Next;
  }

  Flow put(Frame& frame) const {
    if (frame.output->code != nullptr) [[unlikely]] {
      return put_in_code(frame);
    }
    const nb::object value = value_->read(frame);
    const PlainText text(value);
    if (!text.view) return write_other(frame, value);
    frame.output->sink->put({EventKind::Text, *text.view});
    return Flow::Next;
  }

 private:
  [[gnu::noinline]] Flow write_other(Frame& frame, nb::handle value) const {
    if (value.is_none()) return frame.output->pauses.is_paused() ? Flow::Pause : Flow::Next;
    frame.at = span_;
    if (Box<Deferred>::holds(value)) {
      const Deferred& call = Box<Deferred>::content(value);
      return call.write(call, *frame.output, content_.place.get(), frame.may_pause);
    }
    return write_content(*frame.output, *content_.place, content_.rule, value, frame.may_pause);
  }

  [[gnu::noinline]] Flow put_in_code(Frame& frame) const {
    Output& output = *frame.output;
    const std::size_t calls = output.calls_in_place;
    const nb::object value = value_->read(frame);
    if (Box<Deferred>::holds(value) || (value.is_none() && output.calls_in_place != calls))
      return write_other(frame, value);
    frame.at = span_;
    output::Writer text;
    PyObject* const piece = value.ptr();
    const std::vector<bool> is_fixed{ir::is_fixed(content_.expression)};
    if (join_by_context(text, *output.code, {{&piece, 1}, is_fixed, content_.rule == ir::ContentRule::Flatten})
            .refused_url) {
      frame.function.unit().warn_of_url(span_);
    }
    output.sink->put({EventKind::Text, text.view()});
    return Flow::Next;
  }

  const ir::Content& content_;
  const output::Escaping& escaping_;
  ExpressionPtr value_;
  std::optional<std::size_t> slot_;
  Span span_;
};

/// For each piece, the values that need no more than a serializer's escaping, provided that those before it did not.
std::vector<escaping::Shortcut> shortcuts_of(const ir::Composed& composed) {
  using escaping::Shortcut;
  std::vector<Shortcut> shortcuts;
  escaping::Context context{.syntax = composed.syntax.value_or(escaping::Syntax())};
  for (const python::Code& piece : composed.pieces) {
    const Shortcut shortcut = ir::is_fixed(piece) ? Shortcut::All : escaping::shortcut_in(context);
    shortcuts.push_back(shortcut == Shortcut::WholeUrl && &piece != &composed.pieces.back() ? Shortcut::None
                                                                                            : shortcut);
    if (ir::is_fixed(piece)) context.follow(piece[0].text);
  }
  return shortcuts;
}

template <bool ByContext>
class ComposedValue {
 public:
  ComposedValue(const Node& node, const Linking& linking)
      : composed_(*node.source->as<ir::Composed>()),
        escaping_(xml::attribute_escaping(*composed_.place->style, composed_.place->within)),
        pieces_(link_expressions(node.children, linking)),
        only_(pieces_.size() == 1 ? pieces_.front().get() : nullptr),
        opening_(composed_.opening),
        is_quoted_(composed_.name && composed_.form == xml::AttributeForm::Quoted),
        may_be_boolean_(composed_.name && composed_.name->has(xml::trait::boolean_in_html5) && only_ != nullptr),
        takes_plain_(is_quoted_ && !(may_be_boolean_ && composed_.place->style->is_html5)),
        shortcuts_(shortcuts_of(composed_)),
        span_(node.span) {
    std::ranges::transform(composed_.pieces, std::back_inserter(is_fixed_), ir::is_fixed);
  }

  [[gnu::always_inline]] Wrote write(Frame& frame, Output& output) const {
    if (only_ == nullptr) {
      write_pieces(frame, output);
      return Wrote::Anything;
    }
    const nb::object value = only_->read(frame);
    PyObject* const piece = value.ptr();
    write(frame, output, {&piece, 1});
    return Wrote::Anything;
  }

  Flow write_noted(Frame& frame, Output& output) const {
    if (only_ == nullptr || may_be_boolean_) {
      const Values values(frame, pieces_);
      write_other(frame, output, {values.data(), values.size()});
      return Flow::Next;
    }
    nb::object value = only_->read(frame);
    PyObject* const piece = value.ptr();
    if (write(frame, output, {&piece, 1})) output.transcript->note(std::move(value), &composed_.name);
    return Flow::Next;
  }

  Flow put(Frame& frame) const {
    if (only_ == nullptr) {
      const Values values(frame, pieces_);
      put_joined(frame, {values.data(), values.size()});
      return Flow::Next;
    }
    const nb::object value = only_->read(frame);
    if (const PlainText text(value); text.view && composed_.name && !may_be_boolean_ && is_plain(0, value.ptr())) {
      put_text(frame, *text.view);
    } else {
      PyObject* const piece = value.ptr();
      put_joined(frame, {&piece, 1});
    }
    return Flow::Next;
  }

 private:
  using Objects = std::span<PyObject* const>;

  [[gnu::always_inline]] bool is_plain(std::size_t piece, PyObject* value) const {
    return !ByContext || takes_shortcut(shortcuts_[piece], value);
  }

  [[gnu::noinline]] void write_pieces(Frame& frame, Output& output) const {
    const Values values(frame, pieces_);
    write(frame, output, {values.data(), values.size()});
  }

  void put_joined(Frame& frame, Objects values) const {
    frame.at = span_;
    if (output::Writer text; join(frame, text, values)) put_text(frame, text.view());
  }

  void put_text(Frame& frame, const output::TextView& text) const {
    frame.at = span_;
    frame.output->sink->put(event_for(text));
  }

  [[nodiscard]] xml::Event event_for(const output::TextView& text) const {
    return {composed_.name ? EventKind::Attribute : EventKind::Comment, text, &composed_.name};
  }

  /// Says whether all the values were plain.
  [[gnu::always_inline]] bool write(Frame& frame, Output& output, Objects values) const {
    const std::size_t start = output.writer.size();
    output.writer.write(opening_);
    std::size_t written = 0;
    while (takes_plain_ && written < values.size() && is_plain(written, values[written]) &&
           write_plain(output.writer, values[written], &escaping_))
      ++written;
    if (written == values.size()) {
      output.writer.write(quote_);
      return true;
    }
    output.writer.truncate(start);
    write_other(frame, output, values);
    return false;
  }

  [[gnu::noinline]] void write_other(Frame& frame, Output& output, Objects values) const {
    frame.at = span_;
    output::Writer text;
    if (!join(frame, text, values)) return;
    if (output.transcript != nullptr) output.transcript->note(event_for(text.view()));
    if (!composed_.name) xml::write_comment(output.writer, text.view(), composed_.place->within);
    output.writer.write(opening_);
    if (!is_quoted_) return;
    if (!takes_plain_ && text.size() == 0) {
      output.writer.truncate(output.writer.size() - std::string_view("=\"").size());
      return;
    }
    escaping_.write(output.writer, text.view());
    output.writer.write(quote_);
  }

  /// Gives the value, or says that there is none.
  bool join(const Frame& frame, output::Writer& text, Objects values) const {
    const Output& output = *frame.output;
    const bool flattens = composed_.absence == ir::Absence::NothingLeft;
    if (may_be_boolean_ && values[0] != Py_None && (composed_.place->style->is_html5 || output.is_html5())) {
      return append_boolean(text, values[0]);
    }
    std::optional<escaping::Syntax> syntax = composed_.syntax;
    if (!composed_.name && output.code != nullptr) {
      syntax = *output.code;
      for (const char c : std::string_view("<!--")) syntax->follow(c);
    }
    const bool is_absent = values[0] == Py_False ? composed_.absence == ir::Absence::NoneOrFalse
                                                 : values[0] == Py_None && values.size() == 1;
    bool is_present = !flattens && values.size() > 1;
    if (syntax && !is_absent) {
      const Joined joined = join_by_context(text, *syntax, {values, is_fixed_, flattens});
      if (joined.refused_url) frame.function.unit().warn_of_url(span_);
      is_present = is_present || joined.has_any;
    } else if (!is_absent) {
      for (PyObject* const value : values) is_present = append_characters(text, value, flattens) || is_present;
    }
    if (!is_present && composed_.fallback) text.write_utf8(*composed_.fallback);
    return is_present || composed_.fallback;
  }

  const ir::Composed& composed_;
  const output::Escaping& escaping_;
  std::vector<ExpressionPtr> pieces_;
  const Expression* only_;
  Literal opening_;
  Literal quote_{"\""};
  bool is_quoted_;
  bool may_be_boolean_;
  bool takes_plain_;  ///< A plain value is written between the quotes, whatever it is.
  std::vector<escaping::Shortcut> shortcuts_;
  std::vector<bool> is_fixed_;
  Span span_;
};

/// A value with the markup on either side of it.
template <typename Value>
class WriteMarkup final : public Statement {
 public:
  template <typename... Parts>
  WriteMarkup(Run before, std::optional<Run> after, const Parts&... parts)
      : before_(std::move(before)), value_(parts...), after_(std::move(after)) {}

  [[gnu::flatten]] Flow run(Frame& frame) const override {
    Output& output = *frame.output;
    if (!output.only_writes) [[unlikely]] {
      return output.sink != nullptr ? put(frame) : write_noted(frame, output);
    }
    before_.write(output);
    const Wrote wrote = value_.write(frame, output);
    if (wrote == Wrote::Part) [[unlikely]] {
      return finish_later(output);
    }
    if (after_) after_->write(output, wrote == Wrote::Number);
    return Flow::Next;
  }

 private:
  [[gnu::noinline]] Flow finish_later(Output& output) const {
    return output.pauses.later([this, &output](Flow /*flow*/) {
      if (after_) after_->write_noted(output);
      return Flow::Next;
    });
  }

  [[gnu::noinline, gnu::flatten]] Flow write_noted(Frame& frame, Output& output) const {
    before_.write_noted(output);
    if (value_.write_noted(frame, output) == Flow::Pause) return finish_later(output);
    if (after_) after_->write_noted(output);
    return Flow::Next;
  }

  [[gnu::noinline]] Flow put(Frame& frame) const {
    const auto put_after = [this, &frame](Flow /*flow*/) { return after_ ? after_->put(frame) : Flow::Next; };
    const auto put_value = [this, &frame, put_after](Flow /*flow*/) {
      return frame.output->pauses.then(value_.put(frame), put_after);
    };
    return frame.output->pauses.then(before_.put(frame), put_value);
  }

  Run before_;
  Value value_;
  std::optional<Run> after_;
};

class WriteAttributes final : public Statement {
 public:
  WriteAttributes(const Node& node, const Linking& linking)
      : attributes_(*node.source->as<ir::Attributes>()),
        values_(link_expressions(node.children, linking)),
        span_(node.span) {}

  Flow run(Frame& frame) const override {
    const Values values(frame, values_);
    frame.at = span_;
    xml::Bindings bindings(attributes_.bindings);
    AttributeList list(bindings, *attributes_.style);
    list.keeps_bindings = true;
    list.knows_booleans = attributes_.style->is_html5 || frame.output->is_html5();
    list.element = attributes_.element;
    for (std::size_t i = 0; i < attributes_.names.size(); ++i) {
      list.set(attributes_.names[i], values[i], attributes_.fixed_pieces[i]);
    }
    if (attributes_.copies_element) {
      // An element's `checked=""` is set, and its values have been escaped.
      list.knows_booleans = false;
      list.element.reset();
    }
    list.update(values[attributes_.names.size()]);
    if (list.refused_url) frame.function.unit().warn_of_url(span_);
    if (frame.output->sink != nullptr) list.put(*frame.output->sink);
    return Flow::Next;
  }

 private:
  const ir::Attributes& attributes_;
  std::vector<ExpressionPtr> values_;
  Span span_;
};

/// Divert, Section, Resume or Prolog.
class SteerOutput final : public Statement {
 public:
  explicit SteerOutput(const ir::Node& node) : node_(node) {}

  Flow run(Frame& frame) const override {
    if (const auto* divert = node_.as<ir::Divert>()) {
      divert->code ? frame.output->begin_code(*divert->code) : frame.output->divert(*divert->place);
    } else if (const auto* section = node_.as<ir::Section>()) {
      auto* const watcher = dynamic_cast<Watcher*>(frame.output->sink);
      watcher != nullptr ? watcher->begin(*section, Box<Function>::object(frame.function))
                         : frame.output->push(frame.output->sink);
    } else if (const auto* prolog = node_.as<ir::Prolog>()) {
      frame.output->write_prolog(*prolog);
    } else {
      frame.output->pop();
    }
    return Flow::Next;
  }

 private:
  const ir::Node& node_;
};

std::optional<Run> take_run(std::span<const Node>& nodes) {
  const auto* markup = front_as<ir::Markup>(nodes);
  if (markup == nullptr) return std::nullopt;
  return Run(*markup, take_front(nodes).span);
}

}  // namespace

StatementPtr link_markup(std::span<const Node>& nodes, const Linking& linking) {
  std::optional<Run> before = take_run(nodes);
  if (front_as<ir::Content>(nodes) != nullptr) {
    const Node& node = take_front(nodes);
    return std::make_unique<WriteMarkup<ContentValue>>(before.value_or(Run()), take_run(nodes), node, linking);
  }
  if (const auto* const composed = front_as<ir::Composed>(nodes)) {
    const Node& node = take_front(nodes);
    if (composed->syntax)
      return std::make_unique<WriteMarkup<ComposedValue<true>>>(before.value_or(Run()), take_run(nodes), node, linking);
    return std::make_unique<WriteMarkup<ComposedValue<false>>>(before.value_or(Run()), take_run(nodes), node, linking);
  }
  if (before) return std::make_unique<WriteMarkup<NoValue>>(std::move(*before), std::nullopt);
  const Node& node = take_front(nodes);
  if (node.source->as<ir::Attributes>() != nullptr) return std::make_unique<WriteAttributes>(node, linking);
  return std::make_unique<SteerOutput>(*node.source);
}

}  // namespace tympan::runtime
