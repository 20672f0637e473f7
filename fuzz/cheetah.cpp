#include "dialects/cheetah/cheetah.hpp"

#include "harness.hpp"

namespace tympan::fuzz {
namespace {

/// Stands in for Python: settings are `name = value` lines, and a macro gives its body back.
class PlainHost final : public cheetah::Host {
 public:
  std::vector<cheetah::Setting> run_settings(std::string_view statements, Span span) override {
    return cheetah::read_settings(Cursor(statements, span));
  }
  void define_macro(std::string_view /*name*/, std::string_view /*parameters*/, std::string_view /*body*/,
                    Span /*span*/) override {}
  std::string expand_macro(std::string_view /*name*/, std::string_view /*arguments*/, std::string_view body,
                           Span /*span*/) override {
    return std::string(body);
  }
};

ir::Module parse_cheetah(const Source& source, Choices choices) {
  PlainHost host;
  const bool translates = choices.target.method != xml::Method::Xml;
  return cheetah::parse(source, {.macros = {"known"}, .follows_guide = choices.variant, .translates = translates},
                        host);
}

}  // namespace
}  // namespace tympan::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return tympan::fuzz::compile(data, size, tympan::fuzz::parse_cheetah);
}
