#include "nodes/link.hpp"
#include "writing/formats.hpp"

// f-strings, `'...' % values` and `'...'.format(values)`, whose formats are read once.
namespace tympan::runtime {
namespace {

/// Fixed text with places for values.
struct Format {
  struct Hole {
    FixedText before;
    FormatSpec spec;
    std::size_t value;  ///< Which one.
  };

  /// Says whether each value suited its hole. If not, nothing is written.
  bool write(output::Writer& writer, PyObject* const* values, const output::Escaping* escaping) const {
    if (!std::ranges::all_of(holes, [&](const Hole& hole) { return hole.spec.takes(values[hole.value]); }))
      return false;
    for (const Hole& hole : holes) {
      hole.before.write(writer, escaping);
      hole.spec.write(writer, values[hole.value], escaping);
    }
    after.write(writer, escaping);
    return true;
  }

  std::vector<Hole> holes;
  FixedText after;
};

std::optional<Format> parse_percent_format(std::string_view text) {
  Format format;
  std::string fixed;
  for (Cursor cursor(text); !cursor.at_end();) {
    if (!cursor.accept("%") || cursor.at("%")) {
      fixed += cursor.peek();
      cursor.advance();
      continue;
    }
    const std::optional<FormatSpec> spec = FormatSpec::parse_percent(cursor);
    if (!spec) return std::nullopt;
    format.holes.push_back({FixedText(std::exchange(fixed, {})), *spec, format.holes.size()});
  }
  format.after = FixedText(fixed);
  return format.holes.empty() ? std::nullopt : std::optional(std::move(format));
}

class PercentFormat final : public TextExpression {
 public:
  PercentFormat(const Node& node, Format format, const Linking& linking)
      : TextExpression(node.span),
        format_(std::move(format)),
        text_(to_str(node[0].text)),
        has_tuple_(node[1].is(Kind::Tuple)),
        values_(link_expressions(has_tuple_ ? std::span(node[1].children) : std::span(&node[1], 1), linking)) {}

  nb::object write(Frame& frame, output::Writer& writer, const output::Escaping* escaping) const override {
    const Values values(frame, values_);
    frame.at = span();
    std::span<PyObject* const> items(values.data(), values.size());
    if (!has_tuple_ && PyTuple_CheckExact(items[0]))
      items = {PySequence_Fast_ITEMS(items[0]), static_cast<std::size_t>(PyTuple_GET_SIZE(items[0]))};
    if (items.size() == format_.holes.size() && format_.write(writer, items.data(), escaping)) return {};
    return own(PyNumber_Remainder(text_.ptr(), has_tuple_ ? values.as(&PyTuple_Type).ptr() : values[0].ptr()));
  }

 private:
  Format format_;
  nb::object text_;
  bool has_tuple_;
  std::vector<ExpressionPtr> values_;
};

/// Which of a call's arguments a field of `str.format` names. `automatic` counts the fields with no name.
std::optional<std::size_t> argument_named(std::string_view name, const Node& call, std::size_t& automatic) {
  const std::span arguments = std::span(call.children).subspan(1);
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const bool is_keyword = arguments[i].is(Kind::Keyword);
    if (name.empty() && !is_keyword && i == automatic) return automatic++;
    if (name == (is_keyword ? arguments[i].text : std::to_string(i))) return i;
  }
  return std::nullopt;
}

std::optional<Format> parse_method_format(const Node& call) {
  Format format;
  std::string fixed;
  std::size_t automatic = 0;
  bool has_numbers = false;
  for (Cursor cursor(call[0][0].text); !cursor.at_end();) {
    const char next = cursor.peek();
    cursor.advance();
    if ((next != '{' && next != '}') || cursor.accept(std::string_view(&next, 1))) {
      fixed += next;
      continue;
    }
    const std::string_view name = cursor.take_while([](char c) { return c != ':' && c != '}'; });
    cursor.accept(":");
    const std::optional<FormatSpec> spec = FormatSpec::parse(cursor.take_while([](char c) { return c != '}'; }));
    const std::optional<std::size_t> value = argument_named(name, call, automatic);
    has_numbers = has_numbers || (!name.empty() && is_digit(name[0]));
    if (next == '}' || !cursor.accept("}") || !spec || !value || (has_numbers && automatic > 0)) return std::nullopt;
    format.holes.push_back({FixedText(std::exchange(fixed, {})), *spec, *value});
  }
  format.after = FixedText(fixed);
  return format;
}

class MethodFormat final : public TextExpression {
 public:
  MethodFormat(const Node& call, Format format, const Linking& linking)
      : TextExpression(call.span),
        format_(std::move(format)),
        method_(to_str(call[0][0].text).attr("format")),
        values_(link_expressions(std::span(call.children).subspan(1), linking)),
        keyword_names_(keyword_names(call)) {}

  nb::object write(Frame& frame, output::Writer& writer, const output::Escaping* escaping) const override {
    const Values values(frame, values_);
    frame.at = span();
    if (format_.write(writer, values.data(), escaping)) return {};
    return call_with(method_, values.arguments(0, keyword_names_));
  }

 private:
  Format format_;
  nb::object method_;
  std::vector<ExpressionPtr> values_;
  nb::object keyword_names_;
};

/// An f-string, which formats each value before it evaluates the next.
class Interpolation final : public TextExpression {
 public:
  struct Field {
    FixedText before;
    ExpressionPtr value;
    reprfunc conversion;
    ExpressionPtr format;
    std::optional<FormatSpec> spec;  ///< If the format is fixed and a common one.
    Span span;
  };

  Interpolation(const Node& node, const Linking& linking) : TextExpression(node.span) {
    std::string fixed;
    for (const Node& piece : node.children) {
      if (piece.is(Kind::String)) {
        fixed += piece.text;
        continue;
      }
      const Node& format = piece[1];
      const bool is_fixed = format.children.empty() || (format.children.size() == 1 && format[0].is(Kind::String));
      const Node text{Kind::String, piece.span, is_fixed && !format.children.empty() ? format[0].text : ""};
      // Before Python 3.12, a field has no position of its own.
      const Span place = PY_MINOR_VERSION < 12 && node.is(Kind::Formatted) ? node.span : piece.span;
      fields_.push_back({FixedText(std::exchange(fixed, {})), link_expression(piece[0], linking),
                         conversion_named(piece.text), link_expression(is_fixed ? text : format, linking),
                         is_fixed ? FormatSpec::parse(text.text) : std::nullopt, place});
    }
    after_ = FixedText(fixed);
    is_one_field_ = fields_.size() == 1 && std::ranges::all_of(node.children, [](const Node& piece) {
                      return piece.is(Kind::Field) || piece.text.empty();
                    });
  }

  nb::object write(Frame& frame, output::Writer& writer, const output::Escaping* escaping) const override {
    // Code in a later field may write too, so nothing is written until the last has run.
    Values values;
    std::uint64_t formatted = 0;
    for (const Field& field : fields_) {
      nb::object value = field.value->read(frame);
      frame.at = field.span;
      if (field.conversion != nullptr) value = own(field.conversion(value.ptr()));
      if (!field.spec || values.size() >= most_direct || !field.spec->takes(value.ptr())) [[unlikely]] {
        const nb::object format = field.format->read(frame);
        frame.at = field.span;
        value = own(PyObject_Format(value.ptr(), format.ptr()));
        // It may be of a subclass, such as markup.
        if (is_one_field_) return value;
        formatted |= std::uint64_t{1} << std::min(values.size(), most_direct);
      }
      values.add(std::move(value));
    }
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      const Field& field = fields_[i];
      field.before.write(writer, escaping);
      if (field.spec && ((formatted >> std::min(i, most_direct)) & 1U) == 0) {
        field.spec->write(writer, values[i].ptr(), escaping);
      } else {
        write_text(writer, view_of(values[i]), escaping);
      }
    }
    after_.write(writer, escaping);
    return {};
  }

 private:
  static constexpr std::size_t most_direct = 63;

  static reprfunc conversion_named(std::string_view name) {
    if (name.empty()) return nullptr;
    return std::array{PyObject_Str, PyObject_Repr, PyObject_ASCII}.at(std::string_view("sra").find(name));
  }

  std::vector<Field> fields_;
  FixedText after_;
  bool is_one_field_;
};

/// The f-string that CPython compiles `'%s %5r' % (a, b)` to, if it does.
std::optional<Node> as_interpolation(const Node& node) {
  if (!node[1].is(Kind::Tuple)) return std::nullopt;
  Node whole{Kind::Binary, node.span};
  std::size_t used = 0;
  for (Cursor cursor(node[0].text); !cursor.at_end();) {
    std::string fixed(cursor.take_while([](char c) { return c != '%'; }));
    const bool is_percent = cursor.accept("%%");
    whole.add({Kind::String, node.span, is_percent ? fixed + '%' : fixed});
    if (is_percent || !cursor.accept("%")) continue;
    const std::string_view flags =
        cursor.take_while([](char c) { return std::string_view("-+ #0").find(c) != std::string_view::npos; });
    const std::string_view width = cursor.take_while(is_digit);
    const bool has_precision = cursor.accept(".");
    const std::string_view precision = cursor.take_while(is_digit);
    const std::string conversion(1, cursor.peek());
    if (width.size() > 2 || precision.size() > 2 || !is_one_of(conversion, {"s", "r", "a"}) ||
        used == node[1].children.size()) {
      return std::nullopt;
    }
    cursor.advance();
    const bool aligns_right = !width.empty() && flags.find('-') == std::string_view::npos;
    const std::string spec = concat({aligns_right ? ">" : "", width, has_precision ? "." : "",
                                     has_precision && precision.empty() ? "0" : precision});
    const Node& value = node[1][used++];
    whole.add(
        syntax::make_node(Kind::Field, value.span, conversion, Node(value),
                          syntax::make_node(Kind::Formatted, value.span, "", Node{Kind::String, value.span, spec})));
  }
  return used == node[1].children.size() ? std::optional(std::move(whole)) : std::nullopt;
}

}  // namespace

ExpressionPtr link_format(const Node& node, const Linking& linking) {
  if (node.is(Kind::Formatted)) return std::make_unique<Interpolation>(node, linking);
  if (node.is(Kind::Call) && node[0].is(Kind::Attribute, "format") && node[0][0].is(Kind::String)) {
    std::optional<Format> format = parse_method_format(node);
    return format ? std::make_unique<MethodFormat>(node, std::move(*format), linking) : nullptr;
  }
  if (!node.is(Kind::Binary, "%") || !node[0].is(Kind::String)) return nullptr;
  if (const std::optional<Node> whole = as_interpolation(node)) return std::make_unique<Interpolation>(*whole, linking);
  std::optional<Format> format = parse_percent_format(node[0].text);
  return format ? std::make_unique<PercentFormat>(node, std::move(*format), linking) : nullptr;
}

}  // namespace tympan::runtime
