#include <charconv>
#include <cmath>

#include "nodes/link.hpp"
#include "source/cursor.hpp"

namespace tympan::runtime {
namespace {

/// One `%` conversion, and the text before it.
struct Field {
  output::Literal before;
  char type = 's';
  bool pads_with_zeros = false;
  std::size_t width = 0;
  std::size_t precision = 6;
};

struct Format {
  std::vector<Field> fields{};
  output::Literal after{};
  std::uint8_t width = 1;  ///< Of its characters. Starting with it spares widening.
};

std::size_t small_number(Cursor& cursor) {
  std::size_t number = 0;
  for (int digits = 0; digits < 2 && is_digit(cursor.peek()); ++digits, cursor.advance()) {
    number = (number * 10) + static_cast<std::size_t>(cursor.peek() - '0');
  }
  return number;
}

/// Nothing unless all conversions are `%s`, or `%d` or `%f` with at most a zero, a width and a precision.
std::optional<Format> parse_format(std::string_view text) {
  Format format{.width = output::Literal(text).view().width};
  std::string literal;
  for (Cursor cursor(text); !cursor.at_end(); cursor.advance()) {
    if (!cursor.accept("%") || cursor.at("%")) {
      literal += cursor.peek();
      continue;
    }
    Field& field = format.fields.emplace_back(Field{output::Literal(std::exchange(literal, {}))});
    if (cursor.at("s")) continue;
    field.pads_with_zeros = cursor.accept("0");
    if (cursor.at("0")) return std::nullopt;
    field.width = small_number(cursor);
    const bool has_precision = cursor.accept(".");
    if (has_precision) field.precision = small_number(cursor);
    field.type = cursor.peek();
    if (field.type != 'f' && (field.type != 'd' || has_precision)) return std::nullopt;
  }
  format.after = output::Literal(literal);
  return format.fields.empty() ? std::nullopt : std::optional(std::move(format));
}

/// Says whether the value is one whose text is certain without asking it.
bool write_field(output::Writer& writer, const Field& field, PyObject* value) {
  writer.write(field.before);
  if (field.type == 's') return write_plain(writer, value, nullptr);
  std::array<char, 128> digits;  // NOLINT(*-member-init): written before it is read
  std::int64_t integer = 0;
  const bool is_integer = read_integer(value, integer);
  std::to_chars_result end{nullptr, std::errc::invalid_argument};
  if (field.type == 'd') {
    if (is_integer) end = std::to_chars(digits.data(), digits.data() + digits.size(), integer);
  } else if (is_integer || (PyFloat_CheckExact(value) && std::isfinite(PyFloat_AS_DOUBLE(value)))) {
    end = std::to_chars(digits.data(), digits.data() + digits.size(),
                        is_integer ? static_cast<double>(integer) : PyFloat_AS_DOUBLE(value), std::chars_format::fixed,
                        static_cast<int>(field.precision));
  }
  if (end.ec != std::errc()) return false;
  std::string_view text(digits.data(), end.ptr);
  std::size_t padding = field.width - std::min(field.width, text.size());
  if (field.pads_with_zeros && text.starts_with('-')) {
    writer.write_ascii("-");
    text.remove_prefix(1);
  }
  for (; padding > 0; --padding) writer.write_ascii(field.pads_with_zeros ? "0" : " ");
  writer.write_ascii(text);
  return true;
}

/// `'...' % values`, with the format read once.
class PercentFormat final : public Expression {
 public:
  PercentFormat(const Node& node, Format format, const Linking& linking)
      : Expression(node.span),
        format_(std::move(format)),
        text_(to_str(node[0].text)),
        values_(link_expression(node[1], linking)) {}

  nb::object evaluate(Frame& frame) const override {
    const nb::object values = values_->read(frame);
    frame.at = span();
    PyObject* const only = values.ptr();
    const std::span<PyObject* const> items =
        PyTuple_CheckExact(only) ? std::span<PyObject* const>(PySequence_Fast_ITEMS(only), PyTuple_GET_SIZE(only))
                                 : std::span(&only, 1);
    if (items.size() == format_.fields.size()) {
      output::Writer writer;
      writer.prepare(0, {.width = format_.width});
      std::size_t done = 0;
      while (done < items.size() && write_field(writer, format_.fields[done], items[done])) ++done;
      writer.write(format_.after);
      if (done == items.size()) return to_str(writer.view());
    }
    return own(PyNumber_Remainder(text_.ptr(), only));
  }

 private:
  Format format_;
  nb::object text_;
  ExpressionPtr values_;
};

}  // namespace

ExpressionPtr link_format(const Node& node, const Linking& linking) {
  if (node.kind != Kind::Binary || node.text != "%" || node[0].kind != Kind::String) return nullptr;
  std::optional<Format> format = parse_format(node[0].text);
  return format ? std::make_unique<PercentFormat>(node, std::move(*format), linking) : nullptr;
}

}  // namespace tympan::runtime
