// Where --output goes: a file of text, a workbook, or a folder of CSV files.

#ifndef MERIT_CLIENT_CLI_COMMANDS_DESTINATION_H_
#define MERIT_CLIENT_CLI_COMMANDS_DESTINATION_H_

#include <optional>
#include <string>
#include <vector>

#include "client/cli/commands/output.h"
#include "client/files/system/system.h"

namespace merit::cli {

// A workbook if the path ends in .xlsx; a folder if it ends in a slash, or is one already.
std::optional<TableFormat> TableFormatOf(const std::string& path);

absl::Status SaveProblem(const v1::Problem& problem, const std::string& path,
                         const std::vector<std::string>& other_paths);

// It is opened before the solve, so that a bad path wastes none. Until then it saves nothing.
class ResultDestination {
 public:
  // An empty path opens nothing. Refuses to overwrite any of `other_paths`.
  absl::Status Open(const std::string& path, const v1::Problem& problem,
                    const std::vector<std::string>& other_paths);
  absl::Status Save(const v1::Problem& problem, const v1::Result& result);

 private:
  std::string path_;
  std::vector<std::string> other_paths_;
  std::optional<TableFormat> tables_;
  OutputFile file_;
};

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_COMMANDS_DESTINATION_H_
