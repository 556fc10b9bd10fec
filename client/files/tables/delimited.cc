#include "client/files/tables/delimited.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "client/files/tables/heading.h"
#include "client/files/tables/number.h"
#include "client/files/tables/timestamp.h"

namespace merit::files {
namespace {

class Splitter {
 public:
  Splitter(std::string_view text, char separator, int line)
      : rest_(text), separator_(separator), line_(line) {}

  bool done() const { return rest_.empty(); }
  int unclosed_quote_line() const { return unclosed_quote_line_; }

  // Stops early, with the row unfinished, after `max_cells`.
  Row NextRow(size_t max_cells) {
    Row row{.line = line_};
    if (rest_.starts_with("\"\"\n")) {  // A missing value in a single column, not a blank row.
      row.cells.push_back({std::string(TakeLine(rest_))});
      ++line_;
      return row;
    }
    do {
      std::string field = NextField();
      row.cells.push_back({std::string(Trim(field))});
      if (row.cells.back().text.size() != field.size()) {
        row.padded.emplace_back(row.cells.size() - 1, std::move(field));
      }
    } while (row.cells.size() < max_cells && Take(rest_, {&separator_, 1}));
    if (Take(rest_, "\n")) ++line_;
    return row;
  }

 private:
  std::string NextField() {
    TakeWhile(rest_, [&](char c) { return c == ' ' || (c == '\t' && separator_ != '\t'); });
    std::string field;
    if (rest_.starts_with("=\"")) Take(rest_, "=");  // How some exports mark text.
    if (rest_.starts_with('"')) field = QuotedPart();
    field += TakeWhile(rest_, [&](char c) { return c != separator_ && c != '\n'; });
    if (separator_ == ' ' && (rest_.starts_with(" (") || rest_.starts_with(" ["))) {
      field += TakeWhile(rest_, [](char c) { return c == ' '; });  // A heading's unit.
      field += TakeWhile(rest_, [](char c) { return c != ' ' && c != '\n'; });
    }
    return field;
  }

  std::string QuotedPart() {
    const int first_line = line_;
    std::string field;
    while (Take(rest_, "\"")) {
      const std::string_view part = TakeWhile(rest_, [](char c) { return c != '"'; });
      field += part;
      line_ += static_cast<int>(std::count(part.begin(), part.end(), '\n'));
      if (!Take(rest_, "\"")) unclosed_quote_line_ = first_line;
      if (rest_.starts_with('"')) field += '"';
    }
    return field;
  }

  std::string_view rest_;
  char separator_;
  int line_;
  int unclosed_quote_line_ = 0;
};

// The characters that end up in numbers and times, then the cells that are split off.
std::pair<size_t, size_t> Score(std::string_view sample, char separator) {
  std::pair<size_t, size_t> score;
  for (Splitter splitter(sample, separator, 1); !splitter.done();) {
    const Row row = splitter.NextRow(sample.size() + 1);
    if (row.cells.size() < 2 || (separator == ' ' && (row.Filled() < 2 || !HasNumber(row)))) {
      continue;
    }
    for (const Cell& cell : row.cells) {
      if (separator == ' ' && cell.text.ends_with(',')) continue;  // As in "1, 2, 3".
      if (IsNumber(cell) || ParseTimestamp(cell.text)) score.first += cell.text.size();
    }
    if (separator != ' ') score.second += row.cells.size() - 1;
  }
  return score;
}

// Whether the separator splits a row of words and the row of numbers below it alike.
bool SplitsAHeader(std::string_view sample, char separator) {
  size_t headings = 0;
  for (Splitter splitter(sample, separator, 1); !splitter.done();) {
    const Row row = splitter.NextRow(sample.size() + 1);
    if (HasNumber(row)) return headings > 1 && headings == row.cells.size();
    if (row.Filled() > 0) headings = row.cells.size();
  }
  return false;
}

char GuessSeparator(std::string_view text) {
  const std::string_view sample = text.substr(0, 16384);
  char best = ',';
  std::pair<size_t, size_t> best_score;
  for (const char separator : {'\t', ';', '|', ',', ' '}) {
    if (sample.find(separator) == std::string_view::npos) continue;
    // Split at its space, "Hour 1,700" would hold a longer number.
    if (separator == ' ' && SplitsAHeader(sample, best)) continue;
    const auto score = Score(sample, separator);
    if (score <= best_score) continue;
    best = separator;
    best_score = score;
  }
  return best;
}

std::optional<char> TakeDeclaredSeparator(std::string_view& text) {
  std::string_view rest = text;
  std::string_view line = TakeLine(rest);
  Take(line, "\"");
  if (line.size() < 5 || Lower(line.substr(0, 4)) != "sep=") return std::nullopt;
  if (std::string_view(",;\t|: ~^").find(line[4]) == std::string_view::npos) return std::nullopt;
  text = rest;
  return line[4];
}

}  // namespace

void SplitInBatches(const Text& text, std::optional<char> known, size_t batch_cells,
                    const std::function<bool(Table&)>& take) {
  std::string_view content = text.content;
  const std::optional<char> declared = TakeDeclaredSeparator(content);
  const char separator = declared ? *declared : known ? *known : GuessSeparator(content);
  Table table{.file = text.file};
  Splitter splitter(content, separator, declared ? 2 : 1);
  for (size_t cells = 0; !splitter.done();) {
    if (cells >= batch_cells) {
      if (!take(table)) return;
      table.rows.clear();
      cells = 0;
    }
    Row row = splitter.NextRow(kMaxTableCells - cells);
    cells += row.cells.size();
    if (cells == kMaxTableCells) {
      Refuse(text.file, row.line, "the table has more than " + Counted(kMaxTableCells, "cell"));
    }
    if (row.cells.size() > 1) table.separator = separator;
    const bool is_comment = row.Filled() == 1 && row[0].text.starts_with("# ");
    // NumPy writes its header as a comment, which may be all that says "kW".
    const bool gives_unit = is_comment && table.rows.empty() && NamesOtherUnitThanMw(row[0].text);
    if (!is_comment || gives_unit) table.Add(std::move(row));
  }
  if (splitter.unclosed_quote_line() > 0) {
    Refuse(text.file, splitter.unclosed_quote_line(), "a quote is never closed");
  }
  take(table);
}

Table SplitDelimited(const Text& text, std::optional<char> known) {
  Table whole;
  SplitInBatches(text, known, kMaxTableCells, [&](Table& table) {
    whole = std::move(table);
    return false;
  });
  return whole;
}

}  // namespace merit::files
