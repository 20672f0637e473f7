// Reads the bytes as `tympan.markup()` does, as XML or else as HTML, and writes them again.
#include "harness.hpp"
#include "source/budget.hpp"
#include "source/error.hpp"
#include "xml/reader.hpp"
#include "xml/serializer.hpp"

namespace tympan::fuzz {
namespace {

std::string rewrite(std::string_view text, bool accepts_html, const xml::Style& style) {
  const limits::Budget budget;
  xml::Fragment events;
  for (const xml::Node& node :
       xml::read(text, {.is_fragment = true, .keeps_cdata = true, .accepts_html = accepts_html}))
    node.record(events);
  const xml::Place place{&style};
  xml::Document document;
  xml::Serializer serializer(place, document);
  events.replay(serializer);
  return document.writer.view().to_utf8();
}

void check_markup(const Source& source, Choices choices) {
  const xml::Style plain{.method = choices.target.method, .tidies_space = choices.variant};
  std::string written;
  try {
    rewrite(source.text(), true, choices.target.is_html5 ? xml::as_html5(plain) : plain);
    written = rewrite(source.text(), false, {.keeps_cdata = choices.variant});
  } catch (const SyntaxError& error) {
    check_span(error.span(), source, error.what());
  }
  try {
    rewrite(written, false, {});
  } catch (const SyntaxError& error) {
    require(false, "XML is written as XML", written + ": " + error.what());
  }
}

}  // namespace
}  // namespace tympan::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace tympan;
  fuzz::check_markup(Source(fuzz::as_python_text({reinterpret_cast<const char*>(data), size})),
                     fuzz::choices_for(size));
  return 0;
}
