#include "client/files/tables/workbook.h"

#include <zip.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <pugixml.hpp>
#include <string>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/files/csv_text.h"
#include "client/files/tables/number.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

constexpr size_t kMaxUnpackedMebibytes = 128;
constexpr size_t kMaxColumns = 16384;
constexpr const char* kHowToExport = "; export it with File > Save As, as .xlsx or CSV";

// Writers choose their own namespace prefixes.
std::string_view LocalName(std::string_view name) { return name.substr(name.find(':') + 1); }

std::vector<pugi::xml_node> Children(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> children;
  for (const pugi::xml_node child : parent) {
    if (LocalName(child.name()) == name) children.push_back(child);
  }
  return children;
}

pugi::xml_node Child(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node child) { return LocalName(child.name()) == name; });
}

// Spells out the _xHHHH_ that stand for UTF-16 code units which XML cannot hold.
std::string Unescaped(std::string_view text) {
  const auto take_unit = [&]() -> std::optional<char32_t> {
    uint16_t unit = 0;
    if (text.size() < 7 || !text.starts_with("_x") || text[6] != '_' ||
        std::from_chars(&text[2], &text[6], unit, 16).ptr != &text[6]) {
      return std::nullopt;
    }
    text.remove_prefix(7);
    return unit;
  };
  std::string plain;
  while (!text.empty()) {
    std::optional<char32_t> code = take_unit();
    if (!code) {
      plain += text[0];
      text.remove_prefix(1);
      continue;
    }
    if (*code >= 0xD800 && *code <= 0xDFFF) {
      const char32_t low = *code < 0xDC00 ? take_unit().value_or(0) : 0;
      code = low >= 0xDC00 && low <= 0xDFFF ? 0x10000 + ((*code & 0x3FF) << 10 | (low & 0x3FF))
                                            : 0xFFFD;
    }
    plain += pugi::as_utf8(std::wstring(1, static_cast<wchar_t>(*code)));
  }
  return plain;
}

std::string RichText(pugi::xml_node item) {
  std::string text = Child(item, "t").child_value();
  for (const pugi::xml_node run : Children(item, "r")) text += Child(run, "t").child_value();
  return Unescaped(text);
}

enum class Shown { kNumber, kTime, kPercentage };

// A format's marks count only outside quotes and brackets, but for elapsed time such as [hh].
Shown ShownBy(std::string_view format) {
  const std::string lower = Lower(format);
  std::string marks;
  for (std::string_view code = lower; !code.empty() && code[0] != ';';) {
    const char first = code[0];
    code.remove_prefix(1);
    if (first == '"' || first == '[') {
      const std::string_view inside = TakeUntil(code, first == '"' ? '"' : ']');
      if (first == '[' && IsOneOf(inside, "h hh m mm s ss $-f400 $-f800")) return Shown::kTime;
    } else if (first == '\\' || first == '_' || first == '*') {
      code.remove_prefix(code.empty() ? 0 : 1);
    } else {
      marks += first;
    }
  }
  // Letters after a digit's place, as in 0.0 MWh, are a unit.
  const size_t time = marks.find_first_of("dhmsy");
  if (time < marks.find_first_of("0#?") && !marks.starts_with("general")) return Shown::kTime;
  return marks.find('%') != std::string::npos ? Shown::kPercentage : Shown::kNumber;
}

Shown ShownByBuiltIn(int id) {
  // From 27 on, all but 45 to 47 are the dates of East Asia and Thailand.
  for (const auto& [first, last] : {std::pair{14, 22}, {27, 36}, {45, 47}, {50, 58}, {71, 81}}) {
    if (id >= first && id <= last) return Shown::kTime;
  }
  return id == 9 || id == 10 ? Shown::kPercentage : Shown::kNumber;
}

// A spreadsheet counts days from the end of 1899, or from 1904; a small count is a time of day or
// a duration.
std::string TimeText(double days, bool from_1904) {
  if (from_1904 && days > 366) days += 1462;
  const int64_t seconds = std::llround(days * 86400);
  const std::string minutes = absl::StrFormat(":%02d:%02d", seconds / 60 % 60, seconds % 60);
  if (days <= 366) return absl::StrCat(seconds / 3600, minutes);
  const std::chrono::year_month_day date =
      std::chrono::sys_days(std::chrono::year(1899) / 12 / 30) + std::chrono::days(seconds / 86400);
  const std::string day =
      absl::StrFormat("%d-%02d-%02d", static_cast<int>(date.year()),
                      static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  return seconds % 86400 == 0 ? day : absl::StrCat(day, " ", seconds / 3600 % 24, minutes);
}

struct Address {
  size_t column = 0;  // From 1; 0 if it has none.
  int line = 0;
};

Address TakeAddress(std::string_view& text) {
  Address address;
  for (const char letter : Lower(TakeWhile(text, IsLetter).substr(0, 4))) {
    address.column = address.column * 26 + (letter - 'a' + 1);
  }
  const std::string_view digits = TakeWhile(text, IsDigit);
  std::from_chars(digits.data(), digits.data() + digits.size(), address.line);
  return address;
}

void WarnOfHiddenCells(pugi::xml_node sheet, const std::vector<int>& hidden_lines, Table& table) {
  if (!hidden_lines.empty()) {
    table.warnings.push_back(Located(
        table.file, hidden_lines[0],
        absl::StrCat("hidden rows are read like the others; the sheet hides or filters out ",
                     Counted(hidden_lines.size(), "row"), " from here on")));
  }
  for (const pugi::xml_node columns : Children(Child(sheet, "cols"), "col")) {
    const size_t first = std::max(columns.attribute("min").as_uint(), 1U);
    const auto reaches = [&](const Row& row) { return row.cells.size() >= first; };
    if (!columns.attribute("hidden").as_bool()) continue;
    if (std::any_of(table.rows.begin(), table.rows.end(), reaches)) {
      table.warnings.push_back(Located(
          table.file, 0,
          absl::StrCat("hidden columns, such as column ", first, ", are read like the others")));
    }
    return;
  }
}

class Workbook {
 public:
  explicit Workbook(const Source& source) : source_(source), zip_(nullptr, zip_discard) {
    zip_source_t* bytes =
        zip_source_buffer_create(source.bytes.data(), source.bytes.size(), 0, nullptr);
    if (bytes != nullptr) zip_.reset(zip_open_from_source(bytes, ZIP_RDONLY, nullptr));
    if (zip_ == nullptr) {
      zip_source_free(bytes);
      Fail("the workbook is damaged or cut short");
    }
  }

  std::vector<std::string> Names() {
    const pugi::xml_document book = Part("xl/workbook.xml");
    std::vector<std::string> names;
    for (const pugi::xml_node sheet : Children(Child(book.document_element(), "sheets"), "sheet")) {
      names.emplace_back(sheet.attribute("name").value());
    }
    return names;
  }

  std::vector<Table> Read(HiddenSheets hidden) {
    const pugi::xml_document book = Part("xl/workbook.xml");
    if (book.document_element().empty()) Fail("this archive is not an .xlsx workbook");
    from_1904_ = Child(book.document_element(), "workbookPr").attribute("date1904").as_bool();
    awaits_calculation_ =
        Child(book.document_element(), "calcPr").attribute("fullCalcOnLoad").as_bool();
    std::map<std::string, std::string> paths;
    const pugi::xml_document links = Part("xl/_rels/workbook.xml.rels");
    for (const pugi::xml_node link : links.document_element()) {
      const std::string target = link.attribute("Target").value();
      const std::string path = target.starts_with('/') ? target.substr(1) : "xl/" + target;
      const std::string_view type = link.attribute("Type").value();
      paths[link.attribute("Id").value()] = path;
      if (type.ends_with("/sharedStrings")) ReadStrings(Part(path));
      if (type.ends_with("/styles")) ReadStyles(Part(path));
    }
    std::vector<Table> tables;
    std::string names;
    for (const pugi::xml_node sheet : Children(Child(book.document_element(), "sheets"), "sheet")) {
      const std::string name = sheet.attribute("name").value();
      if (names.size() < 500) absl::StrAppend(&names, names.empty() ? "" : ", ", Quoted(name));
      const bool visible =
          hidden == HiddenSheets::kRead ||
          std::string_view(sheet.attribute("state").as_string("visible")) == "visible";
      if (source_.sheet.empty() ? !visible : Lower(name) != Lower(source_.sheet)) continue;
      const pugi::xml_attribute id = sheet.find_attribute(
          [](pugi::xml_attribute attribute) { return LocalName(attribute.name()) == "id"; });
      tables.push_back({.file = source_.name + "#" + name});
      ReadSheet(Part(paths[id.value()]), tables.back());
    }
    if (tables.empty()) {
      Refuse(
          source_.name, 0,
          absl::StrCat("it has no ",
                       source_.sheet.empty() ? "visible sheet" : "sheet " + Quoted(source_.sheet),
                       "; its sheets are ", names));
    }
    return tables;
  }

 private:
  [[noreturn]] void Fail(const std::string& what) const {
    Refuse(source_.name, 0, what + kHowToExport);
  }

  void Spend(size_t bytes) {
    unpacked_bytes_ += bytes;
    if (unpacked_bytes_ <= kMaxUnpackedMebibytes << 20) return;
    Refuse(source_.name, 0,
           absl::StrCat("it unpacks to more than ", kMaxUnpackedMebibytes,
                        " MiB; save the sheet that is needed as CSV"));
  }

  // Empty if the archive has no such part.
  pugi::xml_document Part(const std::string& path) {
    pugi::xml_document document;
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        zip_fopen(zip_.get(), path.c_str(), ZIP_FL_NOCASE), zip_fclose);
    if (file == nullptr) return document;
    std::string xml;
    std::array<char, 1 << 16> buffer;
    while (const zip_int64_t count = zip_fread(file.get(), buffer.data(), buffer.size())) {
      if (count < 0) Fail("the workbook is damaged");
      Spend(count);
      xml.append(buffer.data(), count);
    }
    if (!document.load_buffer(xml.data(), xml.size(),
                              pugi::parse_default | pugi::parse_ws_pcdata_single)) {
      Fail("the workbook is damaged");
    }
    return document;
  }

  void ReadStrings(const pugi::xml_document& part) {
    for (const pugi::xml_node item : Children(part.document_element(), "si")) {
      strings_.push_back(RichText(item));
    }
  }

  void ReadStyles(const pugi::xml_document& part) {
    std::map<int, Shown> custom;
    for (const pugi::xml_node format : Child(part.document_element(), "numFmts")) {
      custom[format.attribute("numFmtId").as_int()] =
          ShownBy(format.attribute("formatCode").value());
    }
    for (const pugi::xml_node style : Children(Child(part.document_element(), "cellXfs"), "xf")) {
      const int id = style.attribute("numFmtId").as_int();
      styles_.push_back(custom.contains(id) ? custom[id] : ShownByBuiltIn(id));
    }
  }

  Cell ReadCell(pugi::xml_node cell) const {
    const std::string_view type = cell.attribute("t").as_string("n");
    const std::string value = Child(cell, "v").child_value();
    if (type == "inlineStr") return {RichText(Child(cell, "is"))};
    if (type == "s") {
      size_t index = 0;
      if (!absl::SimpleAtoi(value, &index) || index >= strings_.size()) {
        Fail("the workbook is damaged");
      }
      return {strings_[index]};
    }
    if (type == "b") return {value == "0" ? "FALSE" : "TRUE"};
    // A formula that no spreadsheet has computed yet must not pass for a blank, nor for the 0 that
    // some writers store in its place.
    const bool is_placeholder =
        awaits_calculation_ ? value.empty() || value == "0" : value.empty() && type == "n";
    if (is_placeholder && !Child(cell, "f").empty()) {
      return {absl::StrCat("=", Child(cell, "f").child_value(), std::string(kNeverComputed))};
    }
    double number = 0;
    if (type != "n" || !absl::SimpleAtod(value, &number)) return {Unescaped(value)};
    const size_t style = cell.attribute("s").as_uint();
    const Shown shown = style < styles_.size() ? styles_[style] : Shown::kNumber;
    if (shown == Shown::kTime && number >= 0 && number < 2e6) return {TimeText(number, from_1904_)};
    if (shown == Shown::kPercentage) {  // What shows as 40% is stored as 0.4.
      return {.text = absl::StrFormat("%.15g%%", 100 * number), .is_stored_number = true};
    }
    return {.text = ExactNumber(number), .is_stored_number = true};
  }

  void ReadSheet(const pugi::xml_document& part, Table& table) {
    int line = 0;
    std::vector<int> hidden_lines;
    for (const pugi::xml_node node : Children(Child(part.document_element(), "sheetData"), "row")) {
      line = node.attribute("r").as_int(line + 1);
      if (line < 1 || line > 1 << 24) Fail("the workbook is damaged");
      Row row{.line = line};
      size_t column = 0;  // From 1.
      for (const pugi::xml_node cell_node : Children(node, "c")) {
        std::string_view address = cell_node.attribute("r").value();
        const size_t stated = TakeAddress(address).column;
        column = stated == 0 ? column + 1 : stated;
        Cell cell = ReadCell(cell_node);
        cell.text = utf8::IsValid(cell.text) ? std::string(Trim(cell.text)) : Printable(cell.text);
        if (cell.text.empty()) continue;
        if (column > kMaxColumns || column <= row.cells.size()) Fail("the workbook is damaged");
        Spend(cell.text.size() + (column - row.cells.size() - 1) * sizeof(Cell));
        row.cells.resize(column - 1);
        row.cells.push_back(std::move(cell));
      }
      if (!row.cells.empty() && node.attribute("hidden").as_bool()) hidden_lines.push_back(line);
      table.Add(std::move(row));
    }
    for (const pugi::xml_node range :
         Children(Child(part.document_element(), "mergeCells"), "mergeCell")) {
      FillMerged(range.attribute("ref").value(), table.rows);
    }
    WarnOfHiddenCells(part.document_element(), hidden_lines, table);
  }

  // A merged cell holds for each row of data that it spans. Only a figure spreads sideways, since
  // text that does is a title, or the heading of a group.
  void FillMerged(std::string_view range, std::vector<Row>& rows) {
    const Address from = TakeAddress(range);
    Take(range, ":");
    const Address to = TakeAddress(range);
    auto row = std::partition_point(rows.begin(), rows.end(),
                                    [&](const Row& other) { return other.line < from.line; });
    if (row == rows.end() || row->line != from.line || from.column == 0 ||
        from.column > row->cells.size() || to.column < from.column || to.column > kMaxColumns) {
      return;
    }
    const Cell cell = (*row)[from.column - 1];
    if (cell.text.empty()) return;
    const bool is_figure =
        row->Filled() > 1 &&
        IsNumber({std::string(WithoutSuffix(WithoutSuffix(cell.text, "MW"), "%"))});
    const size_t last = is_figure ? to.column : from.column;
    Spend(row->cells.size());
    for (; row != rows.end() && row->line <= to.line; ++row) {
      Spend(last * sizeof(Cell) + (last - from.column + 1) * cell.text.size());
      if (row->cells.size() < last) row->cells.resize(last);
      for (size_t column = from.column; column <= last; ++column) row->cells[column - 1] = cell;
    }
  }

  const Source& source_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> zip_;
  size_t unpacked_bytes_ = 0;
  std::vector<std::string> strings_;
  std::vector<Shown> styles_;
  bool from_1904_ = false;
  bool awaits_calculation_ = false;
};

}  // namespace

std::vector<Table> ReadWorkbook(const Source& source, HiddenSheets hidden) {
  return Workbook(source).Read(hidden);
}

std::vector<std::string> SheetNames(const Source& source) { return Workbook(source).Names(); }

}  // namespace merit::files
