#include "dialects/curtain/curtain.hpp"

#include "harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace tympan;
  return fuzz::compile(data, size, [](const Source& source, fuzz::Choices choices) {
    return curtain::parse(source.text(), choices.target);
  });
}
