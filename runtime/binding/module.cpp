#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <atomic>

#include "binding/binding.hpp"
#include "calling/match.hpp"
#include "capi/copies.hpp"
#include "lookup/dotted_name.hpp"
#include "source/text.hpp"
#include "writing/item.hpp"

// nanobind registers each C++ class once in a domain.
#undef NB_DOMAIN_STR
#define NB_DOMAIN_STR tympan::runtime::name_of_this_copy()

NB_MODULE(engine, module) {
  namespace runtime = tympan::runtime;
  // Templates that an application keeps until exit are not leaks.
  nanobind::set_leak_warnings(false);
  runtime::Output::define(module);
  runtime::Scope::define(module);
  runtime::Recording::define(module);
  runtime::Item::define(module);
  runtime::define_functions(module);
  runtime::define_renderer(module);
  runtime::define_matching(module);
  runtime::define_markup(module);
  runtime::DottedName::define(module);
  runtime::define_compilers(module);
  runtime::define_stamps(module);
  module.def("nearest", [](const std::string& word, const std::vector<std::string>& candidates) {
    const std::vector<std::string_view> views(candidates.begin(), candidates.end());
    return std::string(tympan::nearest(word, views));
  });
}

// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming): Python fixes the name
PyMODINIT_FUNC PyInit__native() {
  static std::atomic_flag is_taken;
  return is_taken.test_and_set() ? tympan::runtime::start_copy("PyInit__native") : PyInit_engine();
}
