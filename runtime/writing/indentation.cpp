#include <algorithm>

#include "writing/output.hpp"

// The part of `Output` that `keep_indent` needs.
namespace tympan::runtime {
namespace {

/// Each line that is not empty gets `first` or `others`, unless it goes on with a value in quotes.
std::string indented(std::string_view text, std::string_view first, std::string_view others, const Landing* start) {
  escaping::Context context = start != nullptr && start->context.is_data() ? start->context : escaping::Context{};
  std::string result;
  for (std::string_view prefix = first; !text.empty(); prefix = others) {
    const std::string_view line = text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1);
    if (line != "\n" && line != "\r\n" && !context.syntax.is_quoted()) result += prefix;
    result += line;
    if (context.is_data()) context.follow(line);
    text.remove_prefix(line.size());
  }
  return result;
}

}  // namespace

std::optional<std::string> Output::blanks_before(std::size_t end, std::optional<std::size_t> fence) const {
  const output::TextView text = writer.view();
  std::size_t begin = end;
  while (begin > fence.value_or(0) && (text[begin - 1] == ' ' || text[begin - 1] == '\t')) --begin;
  std::string blanks = text.slice(begin, end).to_utf8();
  if (begin == fence) return blanks;
  if (begin > 0) return text[begin - 1] == '\n' ? std::optional(blanks) : std::nullopt;
  return flushed_blanks_ ? std::optional(*flushed_blanks_ + blanks) : std::nullopt;
}

void Output::begin_indent(std::string dropped) {
  // A region adds its own indentation to all of its lines, so one inside it counts only from its start.
  const auto outer = std::find_if(regions_.rbegin(), regions_.rend(),
                                  [](const Region& region) { return !region.indentation.empty(); });
  const std::optional<std::string> blanks = blanks_before(
      writer.size(), outer == regions_.rend() ? std::nullopt : std::optional(outer->start.position - flushed_));
  std::string indentation = blanks ? *blanks + dropped : "";
  const Mark start = indentation.empty() ? mark() : hold();
  regions_.push_back({start, std::move(indentation), std::move(dropped)});
}

void Output::end_indent() {
  if (regions_.empty()) return;
  const Region region = std::move(regions_.back());
  regions_.pop_back();
  if (region.indentation.empty()) return;
  const std::size_t end = writer.size();
  const std::size_t begin = std::clamp(region.start.position, flushed_, flushed_ + end) - flushed_;
  const std::string text = writer.view().slice(begin, end).to_utf8();
  writer.truncate(begin);
  writer.write_utf8(indented(text, region.dropped, region.indentation, region.start.landing));
  if (raw_begin != nowhere && raw_begin > begin) raw_begin += writer.size() - end;
  release(region.start.holds);
}

}  // namespace tympan::runtime
