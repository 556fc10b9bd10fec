#include "client/cli/commands/destination.h"

#include <algorithm>
#include <filesystem>
#include <list>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/commands/records.h"
#include "client/files/demand.h"
#include "client/files/write.h"

namespace merit::cli {
namespace {

namespace fs = std::filesystem;

// A problem's tables and a result's share names, so a folder that is written over must be of the
// same kind, which its first table shows.
absl::Status OpenFolder(const std::string& path, const Source& tables,
                        const std::vector<std::string>& other_paths, std::list<OutputFile>& files) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) {
    return absl::InvalidArgumentError(absl::StrCat("cannot write ", path, ": ", error.message()));
  }
  for (const std::string& other : other_paths) {
    if (!fs::equivalent(other, path, error)) continue;
    return absl::InvalidArgumentError(
        absl::StrCat("will not overwrite ", path, ", which this command also uses"));
  }
  const bool is_same_kind = fs::exists(fs::path(path) / tables.files[0].name, error);
  for (const Source& table : tables.files) {
    const std::string file = (fs::path(path) / table.name).string();
    if (!is_same_kind && fs::exists(file, error)) {
      return absl::InvalidArgumentError(absl::StrCat(
          "will not overwrite ", file, ", which holds something else; name another folder"));
    }
    if (absl::Status status = files.emplace_back().Open(file, other_paths); !status.ok()) {
      return status;
    }
  }
  return absl::OkStatus();
}

absl::Status SaveFolder(const std::string& path, const Source& tables,
                        const std::vector<std::string>& other_paths) {
  std::list<OutputFile> files;
  absl::Status status = OpenFolder(path, tables, other_paths, files);
  if (!status.ok()) return status;
  auto table = tables.files.begin();
  for (OutputFile& file : files) file.Append((table++)->bytes);
  for (OutputFile& file : files) {
    if (status.ok()) status = file.Commit();
  }
  return status;
}

bool FitsInSheets(const v1::Problem& problem) {
  // About as many rows of decisions as the workbook reader unpacks, for `merit check`.
  constexpr size_t kMaxRowsReadBack = 200'000;
  const v1::Network& network = problem.network();
  const size_t periods = files::PeriodsOf(problem);
  return periods * network.branches_size() < kMaxSheetRows &&
         periods * std::max({problem.units_size(), problem.storage_size(), network.buses_size(),
                             network.links_size()}) <=
             kMaxRowsReadBack;
}

}  // namespace

std::optional<TableFormat> TableFormatOf(const std::string& path) {
  std::error_code error;
  if (path.ends_with('/') || fs::is_directory(path, error)) return TableFormat::kFolder;
  if (absl::EndsWithIgnoreCase(path, ".xlsx")) return TableFormat::kWorkbook;
  return std::nullopt;
}

absl::Status SaveProblem(const v1::Problem& problem, const std::string& path,
                         const std::vector<std::string>& other_paths) {
  const std::optional<TableFormat> format = TableFormatOf(path);
  const absl::StatusOr<Source> content =
      format ? ProblemTables(problem, *format) : Source{.bytes = ProblemJson(problem)};
  if (!content.ok()) return content.status();
  if (format == TableFormat::kFolder) return SaveFolder(path, *content, other_paths);
  OutputFile file;
  absl::Status status = file.Open(path, other_paths);
  file.Append(content->bytes);
  status.Update(file.Commit());
  return status;
}

absl::Status ResultDestination::Open(const std::string& path, const v1::Problem& problem,
                                     const std::vector<std::string>& other_paths) {
  if (path.empty()) return absl::OkStatus();
  path_ = path;
  other_paths_ = other_paths;
  tables_ = TableFormatOf(path);
  std::error_code error;
  if (path != "-" && !fs::path(path).has_extension() && !fs::exists(path, error)) {
    tables_ = TableFormat::kFolder;
  }
  if (tables_ == TableFormat::kFolder) {
    const absl::StatusOr<Source> empty = ResultTables({}, {}, TableFormat::kFolder);
    std::list<OutputFile> untouched;
    return empty.ok() ? OpenFolder(path, *empty, other_paths, untouched) : empty.status();
  }
  if (tables_ && !FitsInSheets(problem)) {
    return absl::InvalidArgumentError(
        "the result would be too large for a workbook; give --output a folder, such as plan/");
  }
  if (!tables_ && !absl::EndsWithIgnoreCase(path, ".json") &&
      !absl::EndsWithIgnoreCase(path, ".csv")) {
    return absl::InvalidArgumentError(
        "--output takes a name that ends in .xlsx, .json or .csv, or a folder, such as plan/");
  }
  return file_.Open(path, other_paths);
}

absl::Status ResultDestination::Save(const v1::Problem& problem, const v1::Result& result) {
  if (tables_) {
    const absl::StatusOr<Source> tables = ResultTables(result, problem, *tables_);
    if (!tables.ok()) return tables.status();
    if (tables_ == TableFormat::kFolder) return SaveFolder(path_, *tables, other_paths_);
    file_.Append(tables->bytes);
  } else if (file_.is_open()) {
    file_.Append(absl::EndsWithIgnoreCase(path_, ".csv") ? ResultCsv(result, problem)
                                                         : MessageJson(result));
  }
  return file_.Commit();
}

}  // namespace merit::cli
