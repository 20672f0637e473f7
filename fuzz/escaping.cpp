// Takes the first half of the bytes as a page's text and the second as a value, which must leave the page in the state
// that a harmless value would.
#include <array>
#include <stdexcept>

#include "escaping/value.hpp"
#include "harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace tympan;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  output::Writer writer;
  constexpr std::array modes{"context", "context", "context", "context", "json", "csv", "shell"};
  auto context = escaping::Context::at_start(modes.at(size % modes.size()));
  std::size_t scheme_begin = escaping::Escaper::nowhere;
  const escaping::Escaper escaper{writer, context, scheme_begin};
  escaper.write_fixed(fuzz::as_python_text(bytes.substr(0, size / 2)));
  // In the middle of one of YAML's plain words, quotes open no string.
  if (context.syntax.language == escaping::Language::Json && context.syntax.follows_operand) return 0;
  escaping::Context harmless = context;
  try {
    escaping::Escaper{writer, harmless, scheme_begin}.write({"1"});
    escaper.write({fuzz::as_python_text(bytes.substr(size / 2))});
  } catch (const std::invalid_argument&) {
    // CSV and the shell refuse a value that no quoting would keep whole.
    return 0;
  }
  fuzz::require(size < 2 || context.describe() == harmless.describe(), "a value changes no state", bytes);
  return 0;
}
