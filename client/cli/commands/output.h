// Writes to standard output, standard error and files, and notices when that fails.

#ifndef MERIT_CLIENT_CLI_COMMANDS_OUTPUT_H_
#define MERIT_CLIENT_CLI_COMMANDS_OUTPUT_H_

#include <cstdio>
#include <string>
#include <string_view>
#include <vector>

#include "client/cli/commands/command.h"

namespace merit::cli {

enum class Format { kTable, kJson, kCsv };

Flag FormatFlag(Format& format);

// To standard output, at once. Fails with `kAborted` if the reader has gone.
absl::Status Print(std::string_view text);

// A command's last act. A reader that has gone, as `head` does, changes nothing about the outcome.
absl::StatusOr<ExitCode> PrintAndExit(std::string_view text, ExitCode code = ExitCode::kSuccess);

// One line on standard error.
void Tell(const std::string& message);

// A file that is opened before the work, so that a bad path wastes none, and that replaces an
// existing one only when it is whole. Until it is opened it ignores what it is given.
class OutputFile {
 public:
  OutputFile() = default;
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // An empty path opens nothing. Refuses to overwrite any of `other_paths`.
  absl::Status Open(const std::string& path, const std::vector<std::string>& other_paths);
  bool is_open() const { return file_ != nullptr; }
  void Append(std::string_view text);
  void StartOver();
  absl::Status Commit();

 private:
  std::string path_;
  std::string destination_;  // The path with its links followed.
  std::string draft_;        // Empty for a device or a pipe, which is written directly.
  std::FILE* file_ = nullptr;
  int error_ = 0;
};

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_COMMANDS_OUTPUT_H_
