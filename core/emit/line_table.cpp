#include "emit/line_table.hpp"

#include <algorithm>
#include <optional>

namespace tympan::emit {
namespace {

// An entry's first byte is 1, four bits of form, and three bits of length less one.
constexpr unsigned one_line_form = 10;
constexpr unsigned no_column_form = 13;
constexpr unsigned long_form = 14;
constexpr unsigned no_location_form = 15;
constexpr unsigned longest_entry = 8;

struct Entry {
  unsigned code_units = 0;
  bool has_location = true;
  std::int64_t line = 0;
  std::uint32_t more_lines = 0;
  std::optional<std::uint32_t> column{};
  std::uint32_t end_column = 0;
};

class TableReader {
 public:
  TableReader(std::string_view table, std::uint32_t first_line) : rest_(table), line_(first_line) {}

  [[nodiscard]] bool at_end() const { return rest_.empty(); }

  Entry next() {
    const unsigned head = byte();
    const unsigned form = (head >> 3U) & 15U;
    Entry entry{(head & 7U) + 1, form != no_location_form};
    if (form < one_line_form) {
      const unsigned columns = byte();
      entry.column = (form * 8) + (columns >> 4U);
      entry.end_column = *entry.column + (columns & 15U);
    } else if (form < no_column_form) {
      line_ += form - one_line_form;
      entry.column = byte();
      entry.end_column = byte();
    } else if (form != no_location_form) {
      const std::uint32_t delta = varint();
      line_ += (delta & 1U) != 0 ? -std::int64_t{delta >> 1U} : std::int64_t{delta >> 1U};
    }
    if (form == long_form) {
      entry.more_lines = varint();
      if (const std::uint32_t column = varint(); column > 0) entry.column = column - 1;
      entry.end_column = std::max(varint(), 1U) - 1;
    }
    entry.line = line_;
    return entry;
  }

 private:
  unsigned byte() {
    if (at_end()) return 0;
    const auto value = static_cast<unsigned char>(rest_.front());
    rest_.remove_prefix(1);
    return value;
  }

  std::uint32_t varint() {
    std::uint32_t value = 0;
    for (unsigned shift = 0; shift < 32; shift += 6) {
      const unsigned chunk = byte();
      value |= (chunk & 63U) << shift;
      if ((chunk & 64U) == 0) break;
    }
    return value;
  }

  std::string_view rest_;
  std::int64_t line_;
};

class TableWriter {
 public:
  TableWriter(const Source& source, std::uint32_t first_line) : source_(source), line_(first_line) {}

  void add_unplaced(unsigned code_units) { head(no_location_form, code_units); }

  void add(unsigned code_units, Span span) {
    const Position begin = source_.locate(span.begin);
    const Position end = source_.locate(span.end);
    head(long_form, code_units);
    varint(begin.line >= line_ ? (begin.line - line_) << 1U : ((line_ - begin.line) << 1U) | 1U);
    varint(end.line - begin.line);
    varint(begin.column + 1);
    varint(end.column + 1);
    line_ = begin.line;
  }

  std::string finish() { return std::move(table_); }

 private:
  void head(unsigned form, unsigned code_units) {
    table_ += static_cast<char>(0x80U | (form << 3U) | (code_units - 1));
  }

  void varint(std::uint32_t value) {
    for (; value >= 64; value >>= 6U) table_ += static_cast<char>(64U | (value & 63U));
    table_ += static_cast<char>(value);
  }

  const Source& source_;
  std::uint32_t line_;
  std::string table_;
};

}  // namespace

std::uint32_t Relocator::line(std::uint32_t generated_line) const {
  const std::uint32_t start = generated.line_start(generated_line);
  return original.locate(map.original({start, start}).begin).line;
}

std::string Relocator::table(std::string_view table, std::uint32_t first_line) const {
  TableWriter writer(original, line(first_line));
  for (TableReader reader(table, first_line); !reader.at_end();) {
    const Entry entry = reader.next();
    if (!entry.has_location) {
      writer.add_unplaced(entry.code_units);
      continue;
    }
    const auto line = static_cast<std::uint32_t>(std::max<std::int64_t>(entry.line, 1));
    const std::uint32_t start = generated.line_start(line);
    // Only compound statements span generated lines, and for those the header says it all.
    const bool is_exact = entry.column && entry.more_lines == 0;
    const std::uint32_t end =
        is_exact ? start + entry.end_column : std::max(start + 1, generated.line_start(line + 1)) - 1;
    writer.add(entry.code_units, map.original({start + entry.column.value_or(0), end}));
  }
  return writer.finish();
}

std::string single_location_table(const Source& source, Span span, std::size_t code_units) {
  TableWriter writer(source, source.locate(span.begin).line);
  for (std::size_t done = 0; done < code_units; done += longest_entry) {
    writer.add(static_cast<unsigned>(std::min<std::size_t>(longest_entry, code_units - done)), span);
  }
  return writer.finish();
}

}  // namespace tympan::emit
