#pragma once

#include <array>
#include <vector>

#include "capi/turns.hpp"
#include "nodes/items.hpp"
#include "nodes/target.hpp"
#include "plan/expressions.hpp"

namespace tympan::runtime {

/// A comprehension or a generator expression, less what is done with its items. Its variables are slots of the frame.
class Loops {
 public:
  Loops(const Node& node, const Linking& linking);

  /// One evaluation.
  class Run {
   public:
    Run(const Loops& loops, Frame& frame) : loops_(loops), frame_(frame) { open(); }
    Run(const Run&) = delete;
    Run& operator=(const Run&) = delete;
    ~Run() {
      for (const Variable& variable : loops_.variables_) frame_.store(variable.slot, {});
    }

    /// Sets the variables for the next item, and says whether there is one.
    [[gnu::always_inline]] bool advance() {
      while (depth_ > 0) {
        const Loop& loop = loops_.loops_[depth_ - 1];
        nb::object item = open_[depth_ - 1].items.next(frame_, loop.iterable->span());
        if (!item.is_valid()) {
          open_[--depth_].source.reset();
          continue;
        }
        count_step();
        loop.target.assign(frame_, std::move(item));
        if (loop.condition && !loop.condition->test(frame_)) continue;
        if (depth_ == loops_.loops_.size()) return true;
        open();
      }
      return false;
    }
    /// The item, or in a dict its key and then its value.
    [[nodiscard]] nb::object item(std::size_t part = 0) const { return loops_.parts_[part]->read(frame_); }

    /// Runs code that Python would run in the comprehension's own frame.
    template <typename Body>
    void inside(const Body& body) const {
      if (const nb::object error = attempt(body); error.is_valid()) [[unlikely]] {
        fail(error);
      }
    }

   private:
    struct Open {
      nb::object source;
      Items items{nb::handle()};
    };

    void open() {
      const Expression& iterable = *loops_.loops_[depth_].iterable;
      nb::object value = iterable.read(frame_);
      frame_.at = iterable.span();
      Open& level = open_[depth_];
      level.source = Items::source_of(std::move(value));
      level.items = Items(level.source);
      ++depth_;
    }
    [[noreturn]] void fail(nb::object error) const;

    const Loops& loops_;
    Frame& frame_;
    std::size_t depth_ = 0;
    std::array<Open, plan::most_loops> open_;
  };

  /// Evaluates all the items.
  void gather(Frame& frame, Values& items) const;

 private:
  struct Loop {
    Target target;
    ExpressionPtr iterable;
    ExpressionPtr condition;
  };
  struct Variable {
    std::size_t slot;
    nb::object name;
  };

  std::vector<Loop> loops_;
  std::vector<ExpressionPtr> parts_;
  std::vector<Variable> variables_;
  nb::object frame_name_;  // Null where this Python gives it no frame of its own.
  bool is_generator_;
  Span span_;
};

}  // namespace tympan::runtime
