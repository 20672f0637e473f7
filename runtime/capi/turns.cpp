#include "capi/turns.hpp"

#include "capi/cpython.hpp"

namespace tympan::runtime {

void take_turns() {
  // The interpreter does all that on entering any function, and has no other public way to ask for it.
  static const nb::handle empty_function = support("take_turns");
  empty_function();
}

}  // namespace tympan::runtime
