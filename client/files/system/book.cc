#include "client/files/system/book.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/files/format.h"
#include "client/files/system/cell_text.h"
#include "client/files/tables/delimited.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/workbook.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

// A guess from the numbers fails on a table of names, so the first heading tells the separator.
std::optional<char> SeparatorAfterFirstHeading(std::string_view text) {
  for (size_t row = 0; row < kMaxTitleRows && !text.empty(); ++row) {
    const std::string_view line = TakeLine(text);
    const size_t end = line.find_first_of(",;\t|");
    if (end != std::string_view::npos &&
        IsOneOf(HeadingKey(line.substr(0, end)),
                "name unit reserve constraint period time setting item kind")) {
      return line[end];
    }
  }
  return std::nullopt;
}

NamedTable WithoutRows(const Source& folder, const Source& file) {
  return {file.name.substr(0, file.name.rfind('.')),
          {.file = std::string(WithoutSuffix(folder.name, "/")) + "/" + file.name}};
}

Text TextOfTable(const std::string& path, const Source& file, const ReadOptions& options) {
  Document document = Identify({.name = path, .bytes = file.bytes}, options);
  if (document.format != Format::kDelimited) Refuse(path, 0, "it is no table; save it as CSV");
  return std::move(document.text);
}

// A number, with or without its unit, a truth value or a direction.
bool LooksLikeData(const std::string& text) {
  const bool is_figure = std::any_of(text.begin(), text.end(), IsDigit) && !IsLetter(text[0]);
  return is_figure || ParseTruth(text) || IsOneOf(Lower(text), "up down");
}

struct Header {
  const Row* row = nullptr;
  size_t known = 0;
};

Header FindHeader(const Table& table, const std::vector<std::string>& headings) {
  std::set<std::string> keys;
  for (const std::string& heading : headings) keys.insert(HeadingKey(heading));
  Header best;
  for (size_t i = 0; i < std::min(table.rows.size(), kMaxTitleRows); ++i) {
    std::set<std::string> found;
    for (const Cell& cell : table.rows[i].cells) {
      if (std::string key = HeadingKey(cell.text); keys.contains(key)) found.insert(std::move(key));
    }
    // A title of one word can be a heading's.
    const bool follows_title = best.row != nullptr && best.row->Filled() == 1 &&
                               found.size() == best.known && table.rows[i].Filled() > 1;
    if (found.size() > best.known || follows_title) best = {&table.rows[i], found.size()};
    if (best.row != nullptr && HasNumber(table.rows[i])) break;
  }
  return best;
}

// With no known heading, it is the row above the first number.
const Row& HeaderOf(const Table& table, const std::vector<std::string>& headings) {
  static const Row kNone;
  if (table.rows.empty()) return kNone;
  if (const Header header = FindHeader(table, headings); header.row != nullptr) return *header.row;
  const auto first = std::find_if(table.rows.begin(), table.rows.end(), HasNumber);
  return first == table.rows.begin() || first == table.rows.end() ? table.rows[0] : *(first - 1);
}

}  // namespace

bool NamedTable::Is(std::string_view wanted) const {
  const std::string key = HeadingKey(name);
  const std::string wanted_key = HeadingKey(wanted);
  return !IsNote(name) && (key == wanted_key || key + 's' == wanted_key ||
                           key + "es" == wanted_key || key == wanted_key + 's');
}

const Table* Book::Find(std::string_view wanted) const {
  const Table* found = nullptr;
  for (const NamedTable& named : tables) {
    if (!named.Is(wanted)) continue;
    if (found != nullptr) {
      Refuse(named.table.file, 0,
             absl::StrCat(found->file, " is the table ", std::string(wanted), " too; keep one"));
    }
    found = &named.table;
  }
  return found;
}

bool MayBeBook(const Source& source, Format format) {
  if (format != Format::kWorkbook || !source.sheet.empty()) return format == Format::kFolder;
  const std::vector<std::string> names = SheetNames(source);
  return std::any_of(names.begin(), names.end(), [](const std::string& name) {
    const NamedTable sheet{name};
    return sheet.Is("units") || sheet.Is("system") || sheet.Is("summary");
  });
}

Book OpenBook(const Source& source, const ReadOptions& options) {
  Book book{.file = source.name};
  for (const Source& file : source.files) {
    NamedTable named = WithoutRows(source, file);
    if (!IsNameOfDelimited(file.name) || IsNote(named.name)) {
      book.other_files.push_back(std::move(named));
      continue;
    }
    const Text text = TextOfTable(named.table.file, file, options);
    named.table = SplitDelimited(text, SeparatorAfterFirstHeading(text.content));
    book.tables.push_back(std::move(named));
  }
  if (!source.files.empty()) return book;
  for (Table& table : ReadWorkbook(source, HiddenSheets::kRead)) {
    std::string name = table.file.substr(source.name.size() + 1);
    book.tables.push_back({std::move(name), std::move(table)});
  }
  return book;
}

bool ReadInParts(const Source& source, std::string_view name, const ReadOptions& options,
                 const std::function<void(const Table&)>& read) {
  if (source.files.empty()) {
    for (const std::string& sheet : SheetNames(source)) {
      if (!NamedTable{sheet}.Is(name)) continue;
      read(ReadWorkbook({source.name, source.bytes, sheet})[0]);
      return true;
    }
  }
  for (const Source& file : source.files) {
    const NamedTable named = WithoutRows(source, file);
    if (!IsNameOfDelimited(file.name) || !named.Is(name)) continue;
    constexpr size_t kCellsPerPart = 1 << 20;
    const Text text = TextOfTable(named.table.file, file, options);
    std::optional<Row> first;
    SplitInBatches(text, SeparatorAfterFirstHeading(text.content), kCellsPerPart, [&](Table& part) {
      if (first) part.rows.insert(part.rows.begin(), *first);
      if (!part.rows.empty()) first = part.rows[0];
      read(part);
      return true;
    });
    return true;
  }
  return false;
}

bool HoldsResult(const Source& source, const ReadOptions& options) {
  bool found = false;
  ReadInParts(source, "summary", options, [&](const Table& table) {
    for (const Row& row : table.rows) found = found || row[0].text == "stop_reason";
  });
  return found;
}

bool IsNote(std::string_view name) {
  return name.starts_with('#') ||
         IsOneOf(HeadingKey(name), "note notes comment comments remark remarks readme");
}

size_t CountHeadings(const Table& table, const std::vector<std::string>& headings) {
  return FindHeader(table, headings).known;
}

std::optional<bool> ParseTruth(std::string_view text) {
  const std::string word = Lower(text);
  if (IsOneOf(word, "true yes y on 1 1.0 1,0 wahr ja vrai oui verdadero")) return true;
  if (IsOneOf(word, "false no n off 0 0.0 0,0 falsch nein faux non falso")) return false;
  return std::nullopt;
}

Columns::Columns(const Table& table, std::vector<std::string> headings, const ReadOptions& options,
                 Warnings& warnings)
    : table_(table),
      headings_(std::move(headings)),
      warnings_(warnings),
      numbers_(options, warnings),
      header_(&HeaderOf(table, headings_)) {
  warnings.insert(warnings.end(), table.warnings.begin(), table.warnings.end());
  for (const Cell& cell : header_->cells) {
    keys_.push_back(cell.text.starts_with('#') ? "" : HeadingKey(cell.text));
  }
  for (const Row& row : table.rows) {
    if (row.Label().text.starts_with("# ")) continue;
    if (&row == header_ + 1 && IsRowOfUnits(row) &&
        (row[header_->FirstFilled()].text.empty() || row.Label().text == "-")) {
      Refuse(table.file, row.line, "remove this row of units; the headings fix each column's unit");
    }
    if (&row > header_) {
      CheckOverflow(table, row, header_->cells.size(), warnings);
      if (row.FirstFilled() < header_->cells.size()) rows_.push_back(&row);
    } else if (&row < header_ && row.Filled() > 1 && HasNumber(row)) {
      Refuse(table.file, row.line,
             absl::StrCat("this row of figures stands above the headings in line ", header_->line,
                          "; move it, or begin it with \"# \" to leave it out"));
    }
  }
}

size_t Columns::Find(std::string_view heading) const {
  const std::string key = HeadingKey(heading);
  const auto first = std::find(keys_.begin(), keys_.end(), key);
  if (first == keys_.end()) return kAbsent;
  if (const auto second = std::find(first + 1, keys_.end(), key); second != keys_.end()) {
    Place{table_, *header_, static_cast<size_t>(second - keys_.begin())}.RefuseValue(
        "is the heading of two columns; keep one");
  }
  return first - keys_.begin();
}

size_t Columns::Require(std::string_view heading) const {
  const size_t column = Find(heading);
  if (column == kAbsent && !rows_.empty()) {
    Refuse(table_.file, header_->line, "the table needs a column " + Quoted(heading));
  }
  return column;
}

Place Columns::At(const Row& row, size_t column) const {
  return {table_, row, column, (*header_)[column].text};
}

bool Columns::IsEmpty(size_t column) const {
  return std::all_of(rows_.begin(), rows_.end(),
                     [column](const Row* row) { return (*row)[column].text.empty(); });
}

void Columns::ObserveNumbers(size_t column) {
  for (const Row* row : rows_) numbers_.Observe((*row)[column]);
}

double Columns::Number(const Place& place, bool may_be_percentage) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  const std::string& text = place.cell().text;
  if (text == "inf") return kInfinity;
  if (text == "-inf" || text == "'-inf") return -kInfinity;
  if (may_be_percentage && text.ends_with('%')) {
    return numbers_.Read(place, WithoutSuffix(text, "%")) / 100;
  }
  return numbers_.Read(place);
}

int Columns::Period(const Place& place, int most) {
  const double period = Number(place);
  if (!(period >= 1 && period <= most && period == std::floor(period))) {
    place.RefuseValue(absl::StrCat("is not a period from 1 to ", most));
  }
  return static_cast<int>(period);
}

bool Columns::Truth(const Place& place) {
  const std::optional<bool> truth = ParseTruth(place.cell().text);
  if (!truth) place.RefuseValue("must be TRUE or FALSE");
  return *truth;
}

void Columns::CheckOtherColumns(const std::function<bool(const std::string&)>& is_data) const {
  std::set<size_t> known;
  for (const std::string& heading : headings_) known.insert(Find(heading));
  // A header that is all unknown may be a row of data under no header at all.
  const bool is_headless = known == std::set{kAbsent};
  for (size_t column = 0; column < keys_.size(); ++column) {
    const Place heading{table_, *header_, column};
    if (known.contains(column) || IsNote(heading.cell().text) ||
        (IsEmpty(column) && (!is_headless || !IsNumber(heading.cell())))) {
      continue;
    }
    const bool holds_data = std::any_of(rows_.begin(), rows_.end(), [&](const Row* row) {
      return LooksLikeData((*row)[column].text) || is_data((*row)[column].text);
    });
    if (holds_data || is_headless) {
      heading.RefuseValue(absl::StrCat(
          "is not a heading of this table; put \"#\" before it to leave the column out, or use "
          "one of ",
          absl::StrJoin(headings_, ", ")));
    }
    warnings_.push_back(heading.Located("the column " + Quoted(heading.cell().text) +
                                        " is left out; \"#\" before its heading says so"));
  }
}

void NameLookup::Add(const std::string& name) {
  const auto [entry, is_new] = positions_.emplace(name, size_++);
  if (!is_new) entry->second = kSeveral;
}

bool NameLookup::Has(const Place& place) const {
  return positions_.contains(TextOf(place.cell().text));
}

int NameLookup::Find(const Place& place) const {
  const auto found = positions_.find(TextOf(place.cell().text));
  if (found == positions_.end()) place.RefuseValue("names no " + noun_);
  if (found->second == kSeveral) place.RefuseValue("names more than one " + noun_);
  return found->second;
}

}  // namespace merit::files
