#include "nodes/link.hpp"
#include "writing/content.hpp"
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

  /// For an output with one.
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
    const nb::object value = value_->read(frame);
    if (write_plain(output.writer, value.ptr(), &escaping_)) return Wrote::Anything;
    return write_other(frame, value) == Flow::Pause ? Wrote::Part : Wrote::Anything;
  }

  Flow put(Frame& frame) const {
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
    return write_content(*frame.output, *content_.place, content_.rule, value, frame.may_pause);
  }

  const ir::Content& content_;
  const output::Escaping& escaping_;
  ExpressionPtr value_;
  std::optional<std::size_t> slot_;
  Span span_;
};

class ComposedValue {
 public:
  ComposedValue(const Node& node, const Linking& linking)
      : composed_(*node.source->as<ir::Composed>()),
        escaping_(xml::attribute_escaping(*composed_.style)),
        pieces_(link_expressions(node.children, linking)),
        only_(pieces_.size() == 1 ? pieces_.front().get() : nullptr),
        opening_(composed_.opening),
        is_quoted_(composed_.name && composed_.form == xml::AttributeForm::Quoted),
        span_(node.span) {}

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

  Flow put(Frame& frame) const {
    if (only_ == nullptr) {
      const Values values(frame, pieces_);
      put_joined(frame, {values.data(), values.size()});
      return Flow::Next;
    }
    const nb::object value = only_->read(frame);
    if (const PlainText text(value); text.view) {
      put_text(frame, *text.view);
    } else {
      PyObject* const piece = value.ptr();
      put_joined(frame, {&piece, 1});
    }
    return Flow::Next;
  }

 private:
  using Pieces = std::span<PyObject* const>;

  [[gnu::noinline]] void write_pieces(Frame& frame, Output& output) const {
    const Values values(frame, pieces_);
    write(frame, output, {values.data(), values.size()});
  }

  void put_joined(Frame& frame, Pieces values) const {
    frame.at = span_;
    if (output::Writer text; join(text, values)) put_text(frame, text.view());
  }

  void put_text(Frame& frame, const output::TextView& text) const {
    frame.at = span_;
    frame.output->sink->put({composed_.name ? EventKind::Attribute : EventKind::Comment, text, &composed_.name});
  }

  [[gnu::always_inline]] void write(Frame& frame, Output& output, Pieces values) const {
    const std::size_t start = output.writer.size();
    output.writer.write(opening_);
    std::size_t written = 0;
    while (is_quoted_ && written < values.size() && write_plain(output.writer, values[written], &escaping_)) ++written;
    if (written == values.size()) {
      output.writer.write(quote_);
      return;
    }
    output.writer.truncate(start);
    write_other(frame, output, values);
  }

  [[gnu::noinline]] void write_other(Frame& frame, Output& output, Pieces values) const {
    frame.at = span_;
    output::Writer text;
    if (!join(text, values)) return;
    if (!composed_.name) xml::write_comment(output.writer, text.view());
    output.writer.write(opening_);
    if (!is_quoted_) return;
    escaping_.write(output.writer, text.view());
    output.writer.write(quote_);
  }

  /// Gives the value, or says that there is none.
  bool join(output::Writer& text, Pieces values) const {
    const bool flattens = composed_.absence == ir::Absence::NothingLeft;
    bool is_present = !flattens && values.size() > 1;
    if (composed_.absence != ir::Absence::NoneOrFalse || values.front() != Py_False) {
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
    if (output.sink != nullptr) [[unlikely]] {
      return put(frame);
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
      if (after_) after_->write(output);
      return Flow::Next;
    });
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
    std::vector<xml::Binding> bindings = attributes_.bindings;
    AttributeList list(bindings, attributes_.style->method == xml::Method::Html);
    list.keeps_bindings = true;
    for (std::size_t i = 0; i < attributes_.names.size(); ++i) list.set(attributes_.names[i], values[i]);
    list.update(values[attributes_.names.size()]);
    if (frame.output->sink != nullptr) list.put(*frame.output->sink);
    return Flow::Next;
  }

 private:
  const ir::Attributes& attributes_;
  std::vector<ExpressionPtr> values_;
  Span span_;
};

/// Divert, Resume or Prolog.
class SteerOutput final : public Statement {
 public:
  explicit SteerOutput(const ir::Node& node) : node_(node) {}

  Flow run(Frame& frame) const override {
    if (const auto* divert = node_.as<ir::Divert>()) {
      frame.output->divert(*divert->place);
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
  if (front_as<ir::Composed>(nodes) != nullptr) {
    const Node& node = take_front(nodes);
    return std::make_unique<WriteMarkup<ComposedValue>>(before.value_or(Run()), take_run(nodes), node, linking);
  }
  if (before) return std::make_unique<WriteMarkup<NoValue>>(std::move(*before), std::nullopt);
  const Node& node = take_front(nodes);
  if (node.source->as<ir::Attributes>() != nullptr) return std::make_unique<WriteAttributes>(node, linking);
  return std::make_unique<SteerOutput>(*node.source);
}

}  // namespace tympan::runtime
