#include <cstdlib>
#include <random>
#include <vector>

#include "output/escape.hpp"
#include "output/writer.hpp"
#include "support.hpp"

namespace tympan::output {
namespace {

/// Text laid out at a given width, in a buffer with no slack, so that the sanitizer sees any read past its end.
class Stored {
 public:
  Stored(std::u32string_view text, std::uint8_t width) : bytes_(text.size() * width) {
    with_character_type(width, [&]<typename Character>(Character) {
      std::ranges::copy(text, reinterpret_cast<Character*>(bytes_.data()));
    });
    view_ = {bytes_.data(), text.size(), width, std::ranges::all_of(text, [](char32_t code) { return code < 0x80; })};
  }
  [[nodiscard]] TextView view() const { return view_; }

 private:
  std::vector<char> bytes_;
  TextView view_;
};

std::string written(const Writer& writer) { return writer.view().to_utf8(); }

TEST(Writer, WidensOnlyWhenItMust) {
  Writer writer;
  writer.write(Literal("a"));
  EXPECT_TRUE(writer.view().is_ascii);
  writer.write(Literal("é"));
  EXPECT_FALSE(writer.view().is_ascii);
  EXPECT_EQ(writer.view().width, 1);
  writer.write_utf8("語");
  EXPECT_EQ(writer.view().width, 2);
  writer.write_integer(-7);
  writer.write_character(U'😀');
  EXPECT_EQ(writer.view().width, 4);
  writer.write(Literal("z"));
  EXPECT_EQ(written(writer), "aé語-7😀z");
}

TEST(Writer, KeepsLiteralsOfEveryLengthWhileItGrows) {
  for (const char* start : {"", "é", "語", "😀"}) {
    Writer writer;
    writer.write_utf8(start);
    std::string expected = start;
    for (std::size_t length = 0; length < 300; ++length) {
      const std::string text(length, static_cast<char>('a' + (length % 26)));
      writer.write(Literal(text));
      expected += text;
    }
    EXPECT_EQ(written(writer), expected);
  }
}

TEST(Writer, TakesBackEitherEnd) {
  Writer writer;
  writer.write_utf8("一二三四五");
  writer.truncate(4);
  writer.discard_front(2);
  writer.write_ascii("!");
  EXPECT_EQ(written(writer), "三四!");
}

TEST(Writer, FormatsIntegers) {
  std::vector<std::int64_t> values{INT64_MIN, INT64_MAX, UINT32_MAX, std::int64_t{UINT32_MAX} + 1};
  for (std::int64_t power = 1; power < INT64_MAX / 10; power *= 10)
    values.insert(values.end(), {power - 1, power, -power});
  Writer writer;
  for (const std::int64_t value : values) {
    writer.truncate(0);
    writer.write_integer(value);
    EXPECT_EQ(written(writer), std::to_string(value));
  }
}

TEST(Writer, FormatsFloatsAsPythonDoes) {
  for (const char* text : {"0.0", "-0.0", "1.5", "100.0", "0.30000000000000004", "0.0001", "1e-05", "-1.5e-07",
                           "9999999999999998.0", "1e+16", "1.7976931348623157e+308", "5e-324", "inf", "-inf", "nan"}) {
    Writer writer;
    writer.write_float(std::strtod(text, nullptr));
    EXPECT_EQ(written(writer), text);
  }
}

const Escaping xml_like(
    {{'&', "&amp;"}, {'<', "&lt;"}, {'\r', "&#13;"}, {'>', "&gt;", Escaping::Action::AfterBrackets}}, true);

void append_html(std::string& out, char32_t code) {
  const std::size_t special = std::u32string_view(U"&<>\"'").find(code);
  if (special == std::u32string_view::npos) {
    append_utf8(out, code);
  } else {
    out += std::array{"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"}.at(special);
  }
}

void append_xml_like(std::string& out, char32_t code) {
  const bool is_allowed = code == '\t' || code == '\n' || (code >= ' ' && code < 0xD800) ||
                          (code >= 0xE000 && code <= 0xFFFD) || code >= 0x10000;
  if (code == '&' || code == '<' || (code == '>' && out.ends_with("]]"))) {
    append_html(out, code);
  } else if (code == '\r') {
    out += "&#13;";
  } else {
    append_utf8(out, is_allowed ? code : 0xFFFD);
  }
}

using Reference = void (*)(std::string&, char32_t);

/// Compares with the reference, in a writer of each width.
void compare(const Escaping& escaping, Reference reference, std::u32string_view text, std::uint8_t width) {
  const Stored stored(text, width);
  for (const char* start : {"]]", "語", "😀]"}) {
    Writer writer;
    writer.write_utf8(start);
    escaping.write(writer, stored.view());
    std::string expected = start;
    for (const char32_t code : text) reference(expected, code);
    ASSERT_EQ(written(writer), expected) << "at width " << int{width};
  }
}

/// Specials, their neighbours, and wide characters whose low byte is a special.
std::u32string alphabet(std::uint8_t width) {
  std::u32string all{'&', '<', '>', '"', '\'', ']', ']', '\0', '\t', '\n', '\r', 0x1F, ' ', '=', 0x7F, 0xBC, 0xFF};
  if (width > 1) all += {0x13C, 0x3C00, 0xD7FF, 0xD800, 0xDFFF, 0xE000, 0xFFFD, 0xFFFE, 0xFFFF};
  if (width > 2) all += {0x10000, 0x1003C, 0x1D800, 0x10FFFF};
  return all;
}

TEST(Escaping, FindsACharacterAtEveryPlaceOfEveryLength) {
  for (const std::uint8_t width : {1, 2, 4}) {
    for (const char32_t code : alphabet(width)) {
      for (std::size_t length = 1; length <= (32U / width) + 2 && !HasFailure(); ++length) {
        for (std::size_t place = 0; place < length; ++place) {
          std::u32string text(length, 'x');
          text[place] = code;
          compare(html_escaping, append_html, text, width);
          compare(xml_like, append_xml_like, text, width);
        }
      }
    }
  }
}

TEST(Escaping, AgreesWithTheReferenceOnDenseText) {
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): a failure must repeat
  for (const std::uint8_t width : {1, 2, 4}) {
    const std::u32string characters = alphabet(width);
    for (const std::size_t length : {0, 5, 31, 64, 100, 1000, 4095, 4096, 4097, 9000}) {
      std::u32string text;
      while (text.size() < length) text += characters[random() % characters.size()];
      compare(html_escaping, append_html, text, width);
      compare(xml_like, append_xml_like, text, width);
      compare(html_escaping, append_html, std::u32string(length, '"'), width);
    }
  }
}

TEST(Escaping, JoinsBlankLinesAcrossWrites) {
  const Escaping joining({{'\n', {}, Escaping::Action::JoinLines}}, true);
  Writer writer;
  for (const char* text : {"a \n\t", " \n\nb\n", "\n"}) joining.write(writer, ascii_view(text));
  EXPECT_EQ(written(writer), "a \nb\n");
}

}  // namespace
}  // namespace tympan::output
