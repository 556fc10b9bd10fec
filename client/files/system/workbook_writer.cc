#include <unistd.h>
#include <xlsxwriter.h>
#include <zip.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <list>
#include <sstream>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/files/refusal.h"
#include "client/files/system/cell_text.h"
#include "client/files/system/system.h"
#include "client/files/system/table_writer.h"
#include "client/files/text.h"
#include "client/files/write.h"

namespace merit::files {
namespace {

constexpr size_t kNarrowestColumn = 10;
constexpr size_t kWidestColumn = 60;

[[noreturn]] void Fail(const std::string& why) {
  throw Refusal("the workbook cannot be written: " + Printable(why));
}

// The library writes only to a named file.
class ScratchFile {
 public:
  ScratchFile() {
    std::error_code error;
    folder_ = std::filesystem::temp_directory_path(error).string();
    if (error) Fail("there is no folder for temporary files; set TMPDIR");
    path_ = folder_ + "/merit-XXXXXX";
    const int descriptor = mkstemp(path_.data());
    if (descriptor < 0) Fail(absl::StrCat(folder_, ": ", std::strerror(errno), "; set TMPDIR"));
    close(descriptor);
  }
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile() { unlink(path_.c_str()); }

  char* folder() { return folder_.data(); }
  const char* path() const { return path_.c_str(); }

  std::string Bytes() const {
    std::ostringstream bytes;
    bytes << std::ifstream(path_, std::ios::binary).rdbuf();
    return std::move(bytes).str();
  }

 private:
  std::string folder_;
  std::string path_;
};

// The library prints 16 digits, and some doubles need 17. These are put right in the finished file.
struct LongNumber {
  std::string address;  // Such as "B7".
  double value;
};

struct Sheet {
  std::string name;
  std::vector<std::string> headings;
  lxw_worksheet* worksheet = nullptr;
  lxw_row_t rows = 0;
  std::vector<size_t> widths;
  std::vector<LongNumber> long_numbers;
};

std::string WithAllDigits(std::string_view xml, const std::vector<LongNumber>& numbers) {
  std::string exact;
  for (const LongNumber& number : numbers) {
    const size_t begin = xml.find("<v>", xml.find("<c r=\"" + number.address + '"'));
    const size_t end = xml.find("</v>", begin);
    if (end == std::string_view::npos) Fail("cell " + number.address + " is missing");
    exact += xml.substr(0, begin);
    exact += "<v>" + ExactNumber(number.value);
    xml.remove_prefix(end);
  }
  return exact += xml;
}

std::string ReadPart(zip_t* zip, const zip_stat_t& part) {
  std::string xml(part.size, '\0');
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(zip_fopen_index(zip, part.index, 0),
                                                               zip_fclose);
  if (file == nullptr || zip_fread(file.get(), xml.data(), xml.size()) != std::ssize(xml)) {
    Fail(zip_strerror(zip));
  }
  return xml;
}

void RestoreLongNumbers(const char* path, const std::vector<Sheet>& sheets) {
  std::list<std::string> parts;  // The archive reads them only when it is closed.
  std::unique_ptr<zip_t, void (*)(zip_t*)> zip(zip_open(path, 0, nullptr), zip_discard);
  if (zip == nullptr) Fail("its temporary file cannot be opened");
  for (size_t i = 0; i < sheets.size(); ++i) {
    if (sheets[i].long_numbers.empty()) continue;
    zip_stat_t part;
    const std::string name = absl::StrCat("xl/worksheets/sheet", i + 1, ".xml");
    if (zip_stat(zip.get(), name.c_str(), 0, &part) != 0) Fail(zip_strerror(zip.get()));
    const std::string& xml =
        parts.emplace_back(WithAllDigits(ReadPart(zip.get(), part), sheets[i].long_numbers));
    zip_source_t* source = zip_source_buffer(zip.get(), xml.data(), xml.size(), 0);
    if (zip_file_replace(zip.get(), part.index, source, 0) != 0) {
      zip_source_free(source);
      Fail(zip_strerror(zip.get()));
    }
    constexpr int kUsualLevel = 6;  // libzip's default is the slowest.
    zip_set_file_compression(zip.get(), part.index, ZIP_CM_DEFLATE, kUsualLevel);
  }
  if (zip_close(zip.get()) != 0) Fail(zip_strerror(zip.get()));
  static_cast<void>(zip.release());
}

class WorkbookWriter : public TableWriter {
 public:
  explicit WorkbookWriter(WorkbookStyle style) : style_(style) {
    lxw_workbook_options options{.constant_memory = LXW_TRUE, .tmpdir = file_.folder()};
    workbook_.reset(workbook_new_opt(file_.path(), &options));
    if (workbook_ == nullptr) Fail("out of memory");
    heading_format_ = workbook_add_format(workbook_.get());
    format_set_bold(heading_format_);
    format_set_bottom(heading_format_, LXW_BORDER_THIN);
    text_format_ = workbook_add_format(workbook_.get());
    format_set_num_format(text_format_, "@");
  }

  void Begin(std::string_view name, const std::vector<std::string>& headings) override {
    unopened_.push_back({std::string(name), headings});
    is_open_ = false;
  }

  void Add(const Values& row) override {
    if (!std::exchange(is_open_, true)) {
      Open(std::move(unopened_.back()));
      unopened_.pop_back();
    }
    Write(row, nullptr);
  }

  Source Finish() override {
    if (style_.keeps_empty_tables) {
      for (Sheet& sheet : unopened_) Open(std::move(sheet));
    }
    for (const Sheet& sheet : sheets_) {
      for (size_t column = 0; column < sheet.widths.size(); ++column) {
        const size_t width = std::clamp(sheet.widths[column] + 2, kNarrowestColumn, kWidestColumn);
        worksheet_set_column(sheet.worksheet, column, column, static_cast<double>(width), nullptr);
      }
    }
    const lxw_error error = workbook_close(workbook_.release());
    if (error != LXW_NO_ERROR) Fail(lxw_strerror(error));
    if (style_.keeps_last_bit) RestoreLongNumbers(file_.path(), sheets_);
    return {.name = "the workbook", .bytes = file_.Bytes()};
  }

 private:
  void Open(Sheet sheet) {
    sheet.worksheet = workbook_add_worksheet(workbook_.get(), sheet.name.c_str());
    if (sheet.worksheet == nullptr) Fail("no temporary file can be made; set TMPDIR");
    worksheet_freeze_panes(sheet.worksheet, 1, 1);
    sheet.widths.resize(sheet.headings.size());
    const Values headings(sheet.headings.begin(), sheet.headings.end());
    sheets_.push_back(std::move(sheet));
    Write(headings, heading_format_);
  }

  void Write(const Values& row, lxw_format* format) {
    Sheet& sheet = sheets_.back();
    if (sheet.rows == kMaxSheetRows || row.size() > LXW_COL_MAX) {
      Fail("the table " + sheet.name + " is larger than a sheet can be; write a folder instead");
    }
    for (size_t column = 0; column < row.size(); ++column) {
      const lxw_error error = WriteCell(sheet, column, row[column], format);
      if (error != LXW_NO_ERROR) Fail(sheet.name + ": " + lxw_strerror(error));
    }
    ++sheet.rows;
  }

  lxw_error WriteCell(Sheet& sheet, lxw_col_t column, const Value& value, lxw_format* format) {
    if (const auto* text = std::get_if<std::string>(&value)) {
      sheet.widths[column] = std::max(sheet.widths[column], text->size());
      // The text format keeps it text when someone edits the cell.
      if (format == nullptr && NeedsGuard(*text)) format = text_format_;
      return worksheet_write_string(sheet.worksheet, sheet.rows, column, text->c_str(), format);
    }
    if (const auto* truth = std::get_if<bool>(&value)) {
      return worksheet_write_boolean(sheet.worksheet, sheet.rows, column, *truth ? 1 : 0, format);
    }
    const auto* number = std::get_if<double>(&value);
    if (number == nullptr) return LXW_NO_ERROR;
    if (!std::isfinite(*number)) return WriteCell(sheet, column, ExactNumber(*number), format);
    if (style_.keeps_last_bit &&
        std::strtod(absl::StrFormat("%.16G", *number).c_str(), nullptr) != *number) {
      std::string address;
      for (int rest = column + 1; rest > 0; rest = (rest - 1) / 26) {
        address.insert(0, 1, static_cast<char>('A' + (rest - 1) % 26));
      }
      sheet.long_numbers.push_back({absl::StrCat(address, sheet.rows + 1), *number});
    }
    return worksheet_write_number(sheet.worksheet, sheet.rows, column, *number, format);
  }

  WorkbookStyle style_;
  ScratchFile file_;
  std::unique_ptr<lxw_workbook, lxw_error (*)(lxw_workbook*)> workbook_{nullptr, workbook_close};
  lxw_format* heading_format_ = nullptr;
  lxw_format* text_format_ = nullptr;
  std::vector<Sheet> sheets_;
  std::vector<Sheet> unopened_;  // The tables that have no row yet.
  bool is_open_ = false;
};

}  // namespace

std::unique_ptr<TableWriter> NewWorkbookWriter(WorkbookStyle style) {
  return std::make_unique<WorkbookWriter>(style);
}

}  // namespace merit::files
