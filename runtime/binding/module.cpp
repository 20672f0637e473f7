#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "binding/compile.hpp"
#include "binding/renderer.hpp"
#include "binding/tokens.hpp"
#include "calling/deferred.hpp"
#include "calling/function.hpp"
#include "calling/match.hpp"
#include "calling/pump.hpp"
#include "lookup/dotted_name.hpp"
#include "source/text.hpp"
#include "writing/item.hpp"

NB_MODULE(_native, module) {
  namespace runtime = tympan::runtime;
  // Templates that an application keeps until exit are not leaks.
  nanobind::set_leak_warnings(false);
  runtime::Output::define(module);
  runtime::Scope::define(module);
  runtime::Frame::define(module);
  runtime::Function::define(module);
  runtime::Renderer::define(module);
  runtime::Recording::define(module);
  runtime::Deferred::define(module);
  runtime::Pump::define(module);
  runtime::Item::define(module);
  runtime::define_matching(module);
  runtime::define_xml_reading(module);
  runtime::DottedName::define(module);
  runtime::define_compilers(module);
  module.def("nearest", [](const std::string& word, const std::vector<std::string>& candidates) {
    const std::vector<std::string_view> views(candidates.begin(), candidates.end());
    return std::string(tympan::nearest(word, views));
  });
}
