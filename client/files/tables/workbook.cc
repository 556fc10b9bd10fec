#include "client/files/tables/workbook.h"

#include <zip.h>

#include <array>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <map>
#include <memory>
#include <pugixml.hpp>
#include <string>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/files/text.h"
#include "client/files/write.h"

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

std::string RichText(pugi::xml_node item) {
  std::string text = Child(item, "t").child_value();
  for (const pugi::xml_node run : Children(item, "r")) text += Child(run, "t").child_value();
  return text;
}

enum class Shown { kNumber, kTime, kPercentage };

// A format's marks count only outside quotes and brackets.
Shown ShownBy(std::string_view code) {
  while (!code.empty()) {
    if (code.starts_with("[h")) return Shown::kTime;
    const char first = code[0];
    code.remove_prefix(1);
    if (first == '"' || first == '[') {
      TakeWhile(code, [&](char c) { return c != (first == '"' ? '"' : ']'); });
    }
    if (std::string_view("\"[\\_*").find(first) != std::string_view::npos) {
      code.remove_prefix(code.empty() ? 0 : 1);
    } else if (std::string_view("dhyDHY").find(first) != std::string_view::npos) {
      return Shown::kTime;
    } else if (first == '%') {
      return Shown::kPercentage;
    }
  }
  return Shown::kNumber;
}

Shown ShownByBuiltIn(int id) {
  if ((id >= 14 && id <= 22) || (id >= 45 && id <= 47)) return Shown::kTime;
  return id == 9 || id == 10 ? Shown::kPercentage : Shown::kNumber;
}

// A spreadsheet counts days from the end of 1899; a small count is a time of day or a duration.
std::string TimeText(double days) {
  const int64_t seconds = std::llround(days * 86400);
  const std::string minutes = absl::StrFormat(":%02d:%02d", seconds / 60 % 60, seconds % 60);
  if (days < 366) return absl::StrCat(seconds / 3600, minutes);
  const std::chrono::year_month_day date =
      std::chrono::sys_days(std::chrono::year(1899) / 12 / 30) + std::chrono::days(seconds / 86400);
  const std::string day =
      absl::StrFormat("%d-%02d-%02d", static_cast<int>(date.year()),
                      static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  return seconds % 86400 == 0 ? day : absl::StrCat(day, " ", seconds / 3600 % 24, minutes);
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
    // A formula that no spreadsheet has computed yet must not pass for a blank.
    if (value.empty() && type == "n" && !Child(cell, "f").empty()) {
      return {absl::StrCat("=", Child(cell, "f").child_value(), " (never computed)")};
    }
    double number = 0;
    if (type != "n" || !absl::SimpleAtod(value, &number)) return {value};
    const size_t style = cell.attribute("s").as_uint();
    const Shown shown = style < styles_.size() ? styles_[style] : Shown::kNumber;
    if (shown == Shown::kTime && number >= 0 && number < 2e6) return {TimeText(number)};
    if (shown == Shown::kPercentage) {  // What shows as 40% is stored as 0.4.
      return {.text = absl::StrFormat("%.15g%%", 100 * number), .is_stored_number = true};
    }
    return {.text = ExactNumber(number), .is_stored_number = true};
  }

  void ReadSheet(const pugi::xml_document& part, Table& table) {
    int line = 0;
    for (const pugi::xml_node node : Children(Child(part.document_element(), "sheetData"), "row")) {
      line = node.attribute("r").as_int(line + 1);
      if (line < 1 || line > 1 << 24) Fail("the workbook is damaged");
      Row row{.line = line};
      size_t column = 0;  // From 1.
      for (const pugi::xml_node cell_node : Children(node, "c")) {
        std::string_view address = cell_node.attribute("r").value();
        const std::string letters = Lower(TakeWhile(address, IsLetter).substr(0, 4));
        column = letters.empty() ? column + 1 : 0;
        for (const char letter : letters) column = column * 26 + (letter - 'a' + 1);
        Cell cell = ReadCell(cell_node);
        cell.text = IsUtf8(cell.text) ? std::string(Trim(cell.text)) : Printable(cell.text);
        if (cell.text.empty()) continue;
        if (column > kMaxColumns || column <= row.cells.size()) Fail("the workbook is damaged");
        Spend(cell.text.size() + (column - row.cells.size() - 1) * sizeof(Cell));
        row.cells.resize(column - 1);
        row.cells.push_back(std::move(cell));
      }
      table.Add(std::move(row));
    }
  }

  const Source& source_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> zip_;
  size_t unpacked_bytes_ = 0;
  std::vector<std::string> strings_;
  std::vector<Shown> styles_;
};

}  // namespace

std::vector<Table> ReadWorkbook(const Source& source, HiddenSheets hidden) {
  return Workbook(source).Read(hidden);
}

std::vector<std::string> SheetNames(const Source& source) { return Workbook(source).Names(); }

}  // namespace merit::files
