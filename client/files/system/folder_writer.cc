#include <algorithm>
#include <utility>

#include "absl/strings/str_replace.h"
#include "client/files/system/cell_text.h"
#include "client/files/system/table_writer.h"
#include "client/files/tables/timestamp.h"
#include "client/files/text.h"
#include "client/files/write.h"

namespace merit::files {
namespace {

// A bus's number or a timestamp means the same after a spreadsheet has read it, and without an
// apostrophe it joins to the user's own tables.
bool SurvivesASpreadsheet(const std::string& text) {
  if (text.empty() || !IsDigit(text[0])) return false;
  if (std::all_of(text.begin(), text.end(), IsDigit)) {
    return text.size() <= 11 && (text[0] != '0' || text.size() == 1);
  }
  return (text.size() >= 10 || text.find(':') != std::string::npos) &&
         ParseTimestamp(text).has_value();
}

std::string CsvCell(const Value& value) {
  if (const auto* number = std::get_if<double>(&value)) return ExactNumber(*number);
  if (const auto* truth = std::get_if<bool>(&value)) return *truth ? "TRUE" : "FALSE";
  const auto* text = std::get_if<std::string>(&value);
  if (text == nullptr) return "";
  std::string cell = NeedsGuard(*text) && !SurvivesASpreadsheet(*text) ? '\'' + *text : *text;
  // A spreadsheet set to split at semicolons would begin a new cell, and maybe a formula, there.
  if (cell.find_first_of(",;|\"") == std::string::npos) return cell;
  return '"' + absl::StrReplaceAll(cell, {{"\"", "\"\""}}) + '"';
}

class FolderWriter : public TableWriter {
 public:
  void Begin(std::string_view name, const std::vector<std::string>& headings) override {
    folder_.files.push_back({.name = std::string(name) + ".csv"});
    Add({headings.begin(), headings.end()});
  }

  void Add(const Values& row) override {
    std::string& csv = folder_.files.back().bytes;
    for (const Value& value : row) {
      csv += CsvCell(value);
      csv += ',';
    }
    csv.back() = '\n';
  }

  Source Finish() override { return std::move(folder_); }

 private:
  Source folder_{.name = "the folder"};
};

}  // namespace

std::unique_ptr<TableWriter> NewFolderWriter() { return std::make_unique<FolderWriter>(); }

}  // namespace merit::files
