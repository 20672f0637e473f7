#include "xml/delimited.hpp"

#include <string>

#include "source/text.hpp"
#include "xml/style.hpp"

namespace tympan::xml {
namespace {

void write_checked(output::Writer& writer, std::string_view opener, std::string_view utf8, std::string_view closer) {
  writer.write_ascii(opener);
  minimal_escaping().write(writer, output::Literal(utf8).view());
  writer.write_ascii(closer);
}

}  // namespace

void write_comment(output::Writer& writer, output::TextView text) {
  const std::string given = text.to_utf8();
  // HTML ends a comment at once on `<!-->` and `<!--->`.
  std::string safe = given.starts_with('>') || given.starts_with("->") ? " " : "";
  for (std::size_t i = 0; i < given.size(); ++i) {
    safe += given[i];
    if (given[i] == '-' && (i + 1 == given.size() || given[i + 1] == '-')) safe += ' ';
  }
  write_checked(writer, "<!--", safe, "-->");
}

void write_instruction(output::Writer& writer, output::TextView text, bool is_html) {
  std::string safe;
  for (const char c : text.to_utf8()) {
    if (c == '>' && (is_html || safe.ends_with('?'))) {
      safe += "&gt;";
    } else {
      safe += c;
    }
  }
  write_checked(writer, "<?", safe, is_html ? ">" : "?>");
}

void seal_raw_text(output::Writer& writer, std::size_t begin, bool is_script) {
  const std::string text = writer.view().slice(begin, writer.size()).to_utf8();
  if (text.find('<') == std::string::npos) return;
  const std::string lower = to_lower(text);
  // After a `<!--` that stays open, `<script` makes a browser pass over the real end tag.
  const std::size_t comment_end = lower.rfind("-->");
  const std::size_t open_comment =
      is_script ? lower.find("<!--", comment_end == std::string::npos ? 0 : comment_end) : std::string::npos;
  std::string safe;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::string_view rest = std::string_view(lower).substr(i);
    if (rest.starts_with(is_script ? "</script" : "</style")) {
      safe += "<\\";
    } else if (i > open_comment && rest.starts_with("<script")) {
      safe += "\\u003C";
    } else {
      safe += text[i];
    }
  }
  if (safe.size() == text.size()) return;
  writer.truncate(begin);
  writer.write_utf8(safe);
}

}  // namespace tympan::xml
