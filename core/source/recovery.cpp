#include "source/recovery.hpp"

#include <utility>

namespace tympan {
namespace {

constexpr std::size_t most_errors = 200;

thread_local std::vector<SyntaxError>* listed = nullptr;

}  // namespace

Recovery::Recovery(std::vector<SyntaxError>* errors) : outer_(std::exchange(listed, errors)) {}

Recovery::~Recovery() { listed = outer_; }

bool Recovery::is_on() { return listed != nullptr; }

void Recovery::report(const SyntaxError& error) {
  if (listed == nullptr || listed->size() >= most_errors) give_up(error);
  listed->push_back(error);
}

void Recovery::give_up(const SyntaxError& error) {
  listed = nullptr;
  throw SyntaxError(error);
}

}  // namespace tympan
