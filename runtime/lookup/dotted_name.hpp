#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "capi/cpython.hpp"
#include "lookup/attribute_cache.hpp"
#include "python/token.hpp"

namespace tympan::runtime {

/// Raises the package's NotFound. `holders` are the places where `name` might have been, which a hint can use.
[[noreturn]] void raise_not_found(const std::string& message, nb::handle name, nb::handle holders, bool is_first);

/// A dotted name in which each step is a key or an attribute, and functions are called.
class DottedName {
 public:
  DottedName(std::string_view dotted, python::LookupRule rule, bool attributes_first, bool python2);

  [[nodiscard]] nb::handle first() const { return steps_.front().name; }

  /// The first name's value in the first of `holders`, a list, that has it. Null if none does.
  [[nodiscard]] nb::object search(nb::handle holders) const;

  /// The value of the whole name, given that of its first step.
  [[nodiscard, gnu::always_inline]] nb::object from_first(nb::object value) const {
    if (steps_.front().calls) value = autocall(std::move(value));
    return steps_.size() == 1 ? std::move(value) : follow_rest(std::move(value));
  }
  /// The value of the whole name within `subject`.
  [[nodiscard]] nb::object within(nb::object subject) const { return follow(std::move(subject), 0); }

  /// The same, given the value of all but its last step.
  [[nodiscard]] nb::object from_last(nb::object holder) const { return follow(std::move(holder), steps_.size() - 1); }
  /// Makes errors say that this is the start of a longer name.
  void set_whole(std::string_view whole) { dotted_ = whole; }

  /// The value of the whole name, given the attribute of `holder` that its second step found, or null.
  [[nodiscard]] nb::object from_second(nb::handle holder, nb::object value) const;

  /// The value, or its result if it is a function or a method.
  static nb::object autocall(nb::object value) {
    return Py_TYPE(value.ptr())->tp_call == nullptr ? std::move(value) : call_if_function(std::move(value));
  }

  /// Raises NotFound for the first name. `holders` are the places where it might have been.
  [[noreturn]] void raise_missing(nb::handle holders) const;

  static inline PyTypeObject* own_function_type = nullptr;  ///< That of templates' functions.
  static void define(nb::module_& module);

 private:
  struct Step {
    nb::object name;
    bool calls;
    bool is_old_method;
    mutable AttributeCache attribute{};
    mutable KeyCache key{};
  };

  [[nodiscard]] nb::object follow_rest(nb::object value) const { return follow(std::move(value), 1); }
  static nb::object call_if_function(nb::object value);
  [[nodiscard]] nb::object member(nb::handle object, const Step& step) const;
  [[noreturn]] void raise_missing(const Step& step, nb::handle holder) const;

  [[nodiscard]] [[gnu::always_inline]] nb::object follow(nb::object value, std::size_t first_step) const {
    for (auto step = steps_.begin() + static_cast<std::ptrdiff_t>(first_step); step != steps_.end(); ++step) {
      const PyTypeObject* const type = Py_TYPE(value.ptr());
      nb::object next;
      if (type == &PyDict_Type && !attributes_first_) next = nb::borrow(step->key.find(value.ptr(), step->name.ptr()));
      if (!next.is_valid()) {
        const bool is_attribute = !may_have_keys(type) && !step->is_old_method;
        next = is_attribute ? find_attribute(value, step->name, step->attribute) : member(value, *step);
      }
      if (!next.is_valid()) [[unlikely]] {
        raise_missing(*step, value);
      }
      value = step->calls ? autocall(std::move(next)) : std::move(next);
    }
    return value;
  }

  std::vector<Step> steps_;
  std::string dotted_;
  bool attributes_first_;
  bool names_dict_method_;
};

}  // namespace tympan::runtime
