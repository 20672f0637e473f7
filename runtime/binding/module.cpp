#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "binding/binding.hpp"
#include "calling/match.hpp"
#include "lookup/dotted_name.hpp"
#include "source/text.hpp"
#include "writing/item.hpp"

NB_MODULE(_native, module) {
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
  module.def("nearest", [](const std::string& word, const std::vector<std::string>& candidates) {
    const std::vector<std::string_view> views(candidates.begin(), candidates.end());
    return std::string(tympan::nearest(word, views));
  });
}
