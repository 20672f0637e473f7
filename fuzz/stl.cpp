#include "dialects/stl/stl.hpp"

#include "harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace tympan;
  return fuzz::compile(data, size, [](const Source& source, fuzz::Choices choices) {
    return stl::parse(source.text(), choices.target);
  });
}
