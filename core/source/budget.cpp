#include "source/budget.hpp"

#include <limits>
#include <utility>

#include "source/error.hpp"

namespace tympan::limits {
namespace {

thread_local std::size_t tokens_left = std::numeric_limits<std::size_t>::max();

}  // namespace

Budget::Budget() : outer_(std::exchange(tokens_left, tokens)) {}

Budget::~Budget() { tokens_left = outer_; }

void Budget::spend(std::size_t cost, Span span) {
  if (cost > tokens_left) {
    throw SyntaxError("there is too much code and markup for one template", span, "split it, or use a loop");
  }
  tokens_left -= cost;
}

}  // namespace tympan::limits
