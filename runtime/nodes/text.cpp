#include "calling/deferred.hpp"
#include "nodes/link.hpp"

namespace tympan::runtime {
namespace {

using ir::Conversion;
using plan::Term;

class WriteText final : public Statement {
 public:
  explicit WriteText(output::Literal text) : text_(std::move(text)) {}

  Flow run(Frame& frame) const override {
    frame.output->writer.write(text_);
    return Flow::Next;
  }

 private:
  output::Literal text_;
};

/// `str(value)`, escaped unless the value is markup and `trusts_markup`.
void write_object(Frame& frame, nb::handle value, const output::Escaping* escaping, bool trusts_markup) {
  if (const nb::object markup = trusts_markup ? markup_of(value) : nb::object(); markup.is_valid()) {
    write_text(frame.output->writer, markup, nullptr);
  } else {
    write_text(frame.output->writer, own(PyObject_Str(value.ptr())), escaping);
  }
}

/// A value with the text on either side of it.
template <Conversion Kind>
class WriteValue final : public Statement {
 public:
  WriteValue(output::Literal before, const Term& term, output::Literal after, const Linker& linker)
      : before_(std::move(before)),
        after_(std::move(after)),
        value_(link_expression(term.operands[0], linker)),
        slot_(value_->slot()),
        span_(term.span) {
    const auto& value = std::get<ir::Value>(term.node->content);
    skips_none_ = value.skips_none;
    if (!value.spelling.empty()) spelling_ = to_str(value.spelling);
    if (term.operands.size() > 1) {
      filter_arguments_ = link_expression(term.operands[1], linker);
      slot_.reset();
    }
  }

  [[gnu::flatten]] Flow run(Frame& frame) const override {
    output::Writer& writer = frame.output->writer;
    writer.write(before_);
    PyObject* const variable = slot_ ? frame.peek(*slot_) : nullptr;
    if (variable == nullptr || !write_directly(frame, variable)) {
      const nb::object value = value_->read(frame);
      if (filter_arguments_ || !write_directly(frame, value.ptr())) write_other(frame, value);
    }
    writer.write(after_);
    return Flow::Next;
  }

 private:
  [[gnu::always_inline]] static bool write_directly(Frame& frame, PyObject* value) {
    output::Writer& writer = frame.output->writer;
    if constexpr (Kind == Conversion::Filtered) {
      return frame.filter.is_stock && write_plain(writer, value, frame.filter.escaping);
    } else {
      return write_plain(writer, value, Kind == Conversion::Str ? frame.scope->escaping() : nullptr);
    }
  }

  [[gnu::noinline]] void write_other(Frame& frame, nb::handle value) const {
    const nb::object arguments = filter_arguments_ ? filter_arguments_->evaluate(frame) : nb::object();
    frame.at = span_;
    const bool may_delegate = std::exchange(frame.may_delegate, false);
    if (value.is_none() && skips_none_) return;
    if (Box<Deferred>::holds(value)) {
      const Deferred& call = Box<Deferred>::content(value);
      if (may_delegate) {
        frame.pump = call.start(*frame.output, nullptr);
      } else {
        call.write(*frame.output, nullptr);
      }
      return;
    }
    const bool autoescape = Kind != Conversion::Verbatim && frame.scope->autoescape;
    const output::Escaping* escaping = autoescape ? &output::html_escaping : nullptr;
    if (Kind != Conversion::Filtered) {
      write_object(frame, value, escaping, autoescape);
      return;
    }
    nb::object filtered = nb::borrow(value);
    if (const nb::object function = frame.filter.function;
        function.is_valid() && (!frame.filter.is_stock || arguments.is_valid())) {
      filtered = call_filter(function, value, arguments);
    } else {
      escaping = frame.filter.escaping;
    }
    // CT3 takes any `str` for its characters, whatever its class would print.
    if (PyUnicode_Check(filtered.ptr()) && !autoescape) {
      write_text(frame.output->writer, filtered, escaping);
    } else if (!filtered.is_none()) {
      write_object(frame, filtered, escaping, autoescape);
    }
  }

  [[nodiscard]] nb::object call_filter(nb::handle function, nb::handle value, nb::handle arguments) const {
    static const nb::handle keyword = constant("rawExpr");
    if (arguments.is_valid()) {
      const nb::object keywords = arguments[1];
      keywords[keyword] = spelling_;
      return function(value, *arguments[0], **keywords);
    }
    static const nb::handle keyword_names = nb::make_tuple(keyword).release();
    std::array<PyObject*, 3> values{nullptr, value.ptr(), spelling_.ptr()};
    return own(PyObject_Vectorcall(function.ptr(), &values[1], 1 | PY_VECTORCALL_ARGUMENTS_OFFSET,
                                   spelling_.is_valid() ? keyword_names.ptr() : nullptr));
  }

  output::Literal before_;
  output::Literal after_;
  ExpressionPtr value_;
  std::optional<std::size_t> slot_;
  ExpressionPtr filter_arguments_;
  nb::object spelling_;
  Span span_;
  bool skips_none_ = false;
};

output::Literal take_text(std::span<const Term>& terms) {
  return front_as<ir::Text>(terms) != nullptr ? output::Literal(take_front(terms).node->as<ir::Text>()->text)
                                              : output::Literal();
}

}  // namespace

StatementPtr link_text(std::span<const Term>& terms, const Linker& linker) {
  output::Literal before = take_text(terms);
  const auto* value = front_as<ir::Value>(terms);
  if (value == nullptr) return std::make_unique<WriteText>(std::move(before));
  const Term& term = take_front(terms);
  switch (value->conversion) {
    case Conversion::Filtered:
      return std::make_unique<WriteValue<Conversion::Filtered>>(std::move(before), term, take_text(terms), linker);
    case Conversion::Str:
      return std::make_unique<WriteValue<Conversion::Str>>(std::move(before), term, take_text(terms), linker);
    default:
      return std::make_unique<WriteValue<Conversion::Verbatim>>(std::move(before), term, take_text(terms), linker);
  }
}

}  // namespace tympan::runtime
