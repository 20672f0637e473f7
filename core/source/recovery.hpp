#pragma once

#include <vector>

#include "source/error.hpp"

namespace tympan {

/// Lets this thread's parsers go on after an error, for as long as it lives, so that a checker can list them all.
/// The module that they then give serves for facts, and must not run.
class Recovery {
 public:
  /// With null, the first error is thrown, as it is where there is no Recovery.
  explicit Recovery(std::vector<SyntaxError>* errors);
  Recovery(const Recovery&) = delete;
  Recovery& operator=(const Recovery&) = delete;
  ~Recovery();

  [[nodiscard]] static bool is_on();
  /// Lists the error. Throws it instead if recovery is off, or once the list is too long to be of use.
  static void report(const SyntaxError& error);
  /// Turns recovery off and throws, for an error that going on would only repeat.
  [[noreturn]] static void give_up(const SyntaxError& error);

  /// Runs `step`, reports what it throws, and says whether it ran to its end.
  template <typename Step>
  static bool attempt(const Step& step) {
    if (!is_on()) {
      step();
      return true;
    }
    try {
      step();
      return true;
    } catch (const SyntaxError& error) {
      report(error);
      return false;
    }
  }

 private:
  std::vector<SyntaxError>* outer_;
};

}  // namespace tympan
