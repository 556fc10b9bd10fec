// The tables of a system and of a result, as a folder. Each file is a form feed, its name on one
// line, and its text. A workbook's sheets become the same tables; table_fuzzer covers that step.

#include <cstddef>
#include <cstdint>

#include "client/files/system/system.h"
#include "client/files/text.h"
#include "tests/files/fuzz/checks.h"

namespace merit {
namespace {

Source FolderOf(std::string_view text) {
  Source folder{.name = "f"};
  while (!text.empty()) {
    std::string_view file = files::TakeUntil(text, '\f');
    const std::string name(files::TakeLine(file).substr(0, 40));
    if (!name.empty()) folder.files.push_back({name + ".csv", std::string(file)});
  }
  return folder;
}

// Any text that was read from a cell can be written to one.
void CheckName(const std::string& name, TableFormat format) {
  v1::Problem problem;
  problem.set_name(name);
  problem.add_units()->set_name(name);
  problem.mutable_units(0)->mutable_added_price()->Resize(2, 1);
  problem.mutable_units(0)->add_emissions()->set_pollutant(name);
  const absl::Status status = ProblemTables(problem, format).status();
  Require(status.ok(), "a name comes back the same", status.ToString());
}

}  // namespace
}  // namespace merit

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const merit::Source folder = merit::FolderOf(std::string(data, data + size));
  if (folder.files.empty()) return 0;
  merit::CheckProblem(folder, {});
  merit::CheckSchedule(folder);
  merit::Warnings warnings;
  const auto problem = merit::ReadProblem(folder, {}, warnings);
  if (!problem.ok()) return 0;
  const auto format = size % 32 == 0 ? merit::TableFormat::kWorkbook : merit::TableFormat::kFolder;
  merit::CheckMessages(merit::ProblemTables(*problem, format).status(), {});
  if (!problem->units().empty()) merit::CheckName(problem->units(0).name(), format);
  return 0;
}
