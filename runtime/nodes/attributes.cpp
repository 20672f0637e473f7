#include "calling/function.hpp"
#include "nodes/markup.hpp"
#include "writing/content.hpp"
#include "writing/item.hpp"
#include "xml/delimited.hpp"

// Attributes and comments whose values are computed.
namespace tympan::runtime {
namespace {

const output::Literal quote("\"");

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
      : pattern{.attribute = &node.source->as<ir::Composed>()->name},
        composed_(*node.source->as<ir::Composed>()),
        escaping_(xml::attribute_escaping(*composed_.place->style, composed_.place->within)),
        pieces_(link_expressions(node.children, linking)),
        opening_(composed_.opening),
        is_quoted_(composed_.name && composed_.form == xml::AttributeForm::Quoted),
        may_be_boolean_(composed_.name && composed_.name->has(xml::trait::boolean_in_html5) && pieces_.size() == 1),
        takes_plain_(is_quoted_ && !(may_be_boolean_ && composed_.place->style->is_html5)),
        sole_(takes_plain_ && !may_be_boolean_ && pieces_.size() == 1 ? pieces_.front().get() : nullptr),
        shortcuts_(shortcuts_of(composed_)),
        span_(node.span) {
    std::ranges::transform(composed_.pieces, std::back_inserter(is_fixed_), ir::is_fixed);
  }

  static constexpr bool is_content = false;
  const Transcript::Pattern pattern;  ///< This attribute, with nothing around it.

  [[nodiscard]] static std::optional<std::size_t> slot() { return std::nullopt; }
  [[nodiscard, gnu::always_inline]] PyObject* peek(const Frame& frame) const {
    return sole_ != nullptr ? sole_->peek(frame) : nullptr;
  }
  [[gnu::always_inline]] bool takes(PyObject* value) const { return is_plain(value) && is_safe(0, value); }
  [[gnu::always_inline]] void write_plain(output::Writer& writer, const output::Literal& before, PyObject* value,
                                          const output::Literal& after) const {
    writer.write(before);
    runtime::write_plain(writer, opening_, value, &escaping_, quote);
    writer.write(after);
  }

  [[gnu::always_inline]] Flow write(Frame& frame, Output& output) const {
    const Values values(frame, pieces_);
    const Objects pieces(values.data(), values.size());
    if ((output.transcript != nullptr && sole_ == nullptr) || !write_if_plain(output.writer, pieces)) {
      write_other(frame, output, pieces);
    } else if (output.transcript != nullptr) {
      output.transcript->note(pattern, pieces[0]);
    }
    return Flow::Next;
  }

  Flow put(Frame& frame) const {
    const Values values(frame, pieces_);
    frame.at = span_;
    if (const PlainText plain(values[0]); plain.view && sole_ != nullptr && is_safe(0, values[0].ptr())) {
      frame.output->sink->put(event_for(*plain.view));
    } else if (output::Writer text; join(frame, text, {values.data(), values.size()})) {
      frame.output->sink->put(event_for(text.view()));
    }
    return Flow::Next;
  }

 private:
  using Objects = std::span<PyObject* const>;

  /// Whether a plain value needs no more than the serializer's escaping.
  [[gnu::always_inline]] bool is_safe(std::size_t piece, PyObject* value) const {
    return !ByContext || takes_shortcut(shortcuts_[piece], value);
  }

  [[nodiscard]] xml::Event event_for(const output::TextView& text) const {
    return {composed_.name ? xml::EventKind::Attribute : xml::EventKind::Comment, text, &composed_.name};
  }

  [[gnu::always_inline]] bool write_if_plain(output::Writer& writer, Objects values) const {
    const std::size_t start = writer.size();
    writer.write(opening_);
    std::size_t written = 0;
    while (takes_plain_ && written < values.size() && is_safe(written, values[written]) &&
           runtime::write_plain(writer, values[written], &escaping_))
      ++written;
    written == values.size() ? writer.write(quote) : writer.truncate(start);
    return written == values.size();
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
    output.writer.write(quote);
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
  output::Literal opening_;
  bool is_quoted_;
  bool may_be_boolean_;
  bool takes_plain_;        ///< A plain value is written between the quotes, whatever it is.
  const Expression* sole_;  ///< The only piece, if that holds in every output method.
  std::vector<escaping::Shortcut> shortcuts_;
  std::vector<bool> is_fixed_;
  Span span_;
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
    if (attributes_.copies_element && (list.knows_booleans || list.element)) {
      const auto item = Ref<Item>::from(nb::handle(values[values.size() - 1]));
      list.original = {escaping::Word::of(item->name().local), item->attributes()};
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

}  // namespace

StatementPtr link_composed(FixedMarkup before, std::span<const Node>& nodes, const Linking& linking) {
  if (front_as<ir::Composed>(nodes)->syntax)
    return std::make_unique<WriteMarkup<ComposedValue<true>>>(std::move(before), nodes, linking);
  return std::make_unique<WriteMarkup<ComposedValue<false>>>(std::move(before), nodes, linking);
}

StatementPtr link_attributes(const Node& node, const Linking& linking) {
  return std::make_unique<WriteAttributes>(node, linking);
}

}  // namespace tympan::runtime
