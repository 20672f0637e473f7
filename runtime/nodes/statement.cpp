#include "nodes/link.hpp"
#include "nodes/target.hpp"
#include "source/limits.hpp"

namespace tympan::runtime {
namespace {

using plan::Op;
using plan::Term;

class Evaluate final : public Statement {
 public:
  Evaluate(const Term& term, const Linker& linker) : value_(link_expression(term.operands[0], linker)) {}

  Flow run(Frame& frame) const override {
    value_->evaluate(frame);
    return Flow::Next;
  }

 private:
  ExpressionPtr value_;
};

class Assign final : public Statement {
 public:
  Assign(const Term& term, const Linker& linker)
      : target_(term.operands[0], linker), value_(link_expression(term.operands[1], linker)) {}

  Flow run(Frame& frame) const override {
    target_.assign(frame, value_->read(frame));
    return Flow::Next;
  }

 private:
  Target target_;
  ExpressionPtr value_;
};

class Jump final : public Statement {
 public:
  explicit Jump(Flow flow) : flow_(flow) {}
  Flow run(Frame& /*frame*/) const override { return flow_; }

 private:
  Flow flow_;
};

class Return final : public Statement {
 public:
  Return(const Term& term, const Linker& linker) : value_(link_expression(term.operands[0], linker)) {}

  Flow run(Frame& frame) const override {
    frame.result = value_->evaluate(frame);
    return Flow::Return;
  }

 private:
  ExpressionPtr value_;
};

/// A condition or an exception class, and the block that it guards.
struct Branch {
  ExpressionPtr guard;
  Block body;
};

std::vector<Branch> link_branches(std::span<const Term> terms, const Linker& linker) {
  std::vector<Branch> branches;
  for (; terms.size() >= 2; terms = terms.subspan(2)) {
    branches.push_back({link_expression(terms[0], linker), link_block(terms[1], linker)});
  }
  return branches;
}

class If final : public Statement {
 public:
  If(const Term& term, const Linker& linker) : branches_(link_branches(term.operands, linker)) {
    if (term.operands.size() % 2 == 1) otherwise_ = link_block(term.operands.back(), linker);
  }

  Flow run(Frame& frame) const override {
    for (const Branch& branch : branches_) {
      if (branch.guard->test(frame)) return branch.body.run(frame);
    }
    return otherwise_.run(frame);
  }

 private:
  std::vector<Branch> branches_;
  Block otherwise_;
};

class For final : public Statement {
 public:
  For(const Term& term, const Linker& linker)
      : target_(term.operands[0], linker),
        iterable_(link_expression(term.operands[1], linker)),
        body_(link_block(term.operands[2], linker)) {
    if (term.operands.size() > 3) otherwise_ = link_block(term.operands[3], linker);
  }

  Flow run(Frame& frame) const override {
    nb::object iterable = iterable_->read(frame);
    PyObject* const items = iterable.ptr();
    Py_ssize_t index = 0;
    // The size and the storage are read on each pass, since the body may change the list.
    if (PyList_CheckExact(items)) {
      return loop(
          frame, [&] { return index < PyList_GET_SIZE(items) ? Py_NewRef(PyList_GET_ITEM(items, index++)) : nullptr; });
    }
    if (PyTuple_CheckExact(items)) {
      return loop(frame, [&] {
        return index < PyTuple_GET_SIZE(items) ? Py_NewRef(PyTuple_GET_ITEM(items, index++)) : nullptr;
      });
    }
    frame.at = iterable_->span();
    iterable = own(PyObject_GetIter(items));
    return loop(frame, [&] {
      frame.at = iterable_->span();
      PyObject* const item = PyIter_Next(iterable.ptr());
      if (item == nullptr && PyErr_Occurred() != nullptr) throw_current();
      return item;
    });
  }

 private:
  template <typename Next>
  Flow loop(Frame& frame, const Next& next) const {
    const Statement* const only = body_.statements.size() == 1 ? body_.statements.front().get() : nullptr;
    const Span& span = iterable_->span();
    while (PyObject* const item = next()) {
      target_.assign(frame, nb::steal(item));
      const Flow flow = only != nullptr ? only->run(frame) : body_.run(frame);
      if (flow == Flow::Break || flow == Flow::Return) [[unlikely]] {
        return flow == Flow::Break ? Flow::Next : flow;
      }
      frame.tick(span);
    }
    return otherwise_.run(frame);
  }

  Target target_;
  ExpressionPtr iterable_;
  Block body_;
  Block otherwise_;
};

/// Makes an exception the one being handled, as `sys.exception()` and chaining see it, for as long as it lives.
class Handling {
 public:
  explicit Handling(nb::handle exception) : outer_(nb::borrow(PyThreadState_Get()->exc_info->exc_value)) {
    PyErr_SetHandledException(exception.ptr());
  }
  Handling(const Handling&) = delete;
  Handling& operator=(const Handling&) = delete;
  ~Handling() { PyErr_SetHandledException(outer_.is_valid() ? outer_.ptr() : Py_None); }

 private:
  nb::object outer_;
};

bool is_exception_class(nb::handle type) { return PyExceptionClass_Check(type.ptr()); }

class Try final : public Statement {
 public:
  Try(const Term& term, const Linker& linker)
      : body_(link_block(term.operands[0], linker)),
        handlers_(link_branches(std::span(term.operands).subspan(1), linker)) {}

  Flow run(Frame& frame) const override {
    try {
      return body_.run(frame);
    } catch (const nb::python_error& error) {
      const Span failed_at = frame.at;
      const Handling handling(error.value());
      for (const Branch& handler : handlers_) {
        if (catches(frame, *handler.guard, error)) return handler.body.run(frame);
      }
      frame.at = failed_at;
      throw;
    }
  }

 private:
  static bool catches(Frame& frame, const Expression& guard, const nb::python_error& error) {
    const nb::object classes = guard.evaluate(frame);
    frame.at = guard.span();
    for (const nb::handle each : PyTuple_Check(classes.ptr()) ? classes : nb::make_tuple(classes)) {
      if (!is_exception_class(each)) {
        throw_error(PyExc_TypeError, "catching classes that do not inherit from BaseException is not allowed");
      }
    }
    return error.matches(classes);
  }

  Block body_;
  std::vector<Branch> handlers_;
};

StatementPtr link_statement(const Term& term, const Linker& linker) {
  switch (term.op) {
    case Op::Assign:
      return std::make_unique<Assign>(term, linker);
    case Op::If:
      return std::make_unique<If>(term, linker);
    case Op::For:
      return std::make_unique<For>(term, linker);
    case Op::Try:
      return std::make_unique<Try>(term, linker);
    case Op::Break:
      return std::make_unique<Jump>(Flow::Break);
    case Op::Continue:
      return std::make_unique<Jump>(Flow::Continue);
    case Op::Return:
      return std::make_unique<Return>(term, linker);
    default:
      return std::make_unique<Evaluate>(term, linker);
  }
}

Block link_all(std::span<const Term> terms, const Linker& linker) {
  Block block;
  while (!terms.empty()) {
    if (front_as<ir::Text>(terms) != nullptr || front_as<ir::Value>(terms) != nullptr) {
      block.statements.push_back(link_text(terms, linker));
    } else if (terms.front().op == Op::Output) {
      block.statements.push_back(link_markup(terms, linker));
    } else {
      block.statements.push_back(link_statement(take_front(terms), linker));
    }
  }
  return block;
}

}  // namespace

Block link_block(const Term& sequence, const Linker& linker) {
  limits::require_stack(sequence.span);
  return link_all(sequence.operands, linker);
}

Site link_site(const Term& term, const Linker& linker) {
  if (term.op == Op::Sequence) return {.statements = link_block(term, linker), .is_plan = true};
  if (term.op == Op::Output)
    return {.statements = link_all({&term, 1}, linker), .arity = term.operands.size(), .delegates = term.delegates};
  return {.expression = link_expression(term, linker), .arity = term.operands.size(), .delegates = term.delegates};
}

}  // namespace tympan::runtime
