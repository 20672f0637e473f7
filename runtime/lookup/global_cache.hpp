#pragma once

#include <cstdint>

#include "capi/cpython.hpp"

namespace tympan::runtime {

/// Remembers one name's value in a module or the builtins, for as long as neither dict changes.
class GlobalCache {
 public:
  /// The value, or null.
  nb::object find(nb::handle globals, nb::handle name) {
    const std::uint64_t globals_version = version_of(globals);
    const std::uint64_t builtins_version = version_of(builtins_);
    if (globals_version == globals_version_ && builtins_version == builtins_version_ && globals_version != 0)
      return nb::borrow(value_);
    nb::object value = find_item(globals, name);
    if (!value.is_valid()) value = find_item(builtins_, name);
    globals_version_ = globals_version;
    builtins_version_ = builtins_version;
    value_ = value;
    return value;
  }

 private:
  /// No two states of any dicts have the same. It is zero on a Python that has dropped these numbers.
  static std::uint64_t version_of([[maybe_unused]] nb::handle dict) {
#if PY_MINOR_VERSION <= 13
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
    return reinterpret_cast<PyDictObject*>(dict.ptr())->ma_version_tag;
#pragma GCC diagnostic pop
#else
    return 0;
#endif
  }

  nb::handle builtins_ = builtins_dict();
  std::uint64_t globals_version_ = 0;
  std::uint64_t builtins_version_ = 0;
  nb::handle value_;
};

}  // namespace tympan::runtime
