#pragma once

#include "capi/cpython.hpp"
#include "output/writer.hpp"

namespace tympan::runtime {

/// Lets a writer put a long text straight into the `str` that will be the result. That halves the memory, and most of
/// the time of such a text goes to getting fresh pages from the system.
class LargeText final : public output::LargeStorage {
 public:
  /// If the text gets long, it gets room for this length at once, since growing may copy it into small pages.
  void expect(std::size_t length) { expected_ = length; }
  [[nodiscard]] bool is_used() const { return text_.is_valid(); }

  Room reserve(const output::TextView& text, std::size_t capacity, std::uint8_t width) override;

  /// These two give the writer's whole `text` as a string. After `take`, the writer must not be used.
  [[nodiscard]] nb::object copy(const output::TextView& text) const;
  nb::object take(const output::TextView& text);

 private:
  [[nodiscard]] bool has_form(Py_UCS4 form) const { return is_used() && PyUnicode_MAX_CHAR_VALUE(text_.ptr()) == form; }
  void resize(std::size_t length);

  nb::object text_;
  std::size_t expected_ = 0;
};

}  // namespace tympan::runtime
