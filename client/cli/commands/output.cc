#include "client/cli/commands/output.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/flag_values.h"
#include "client/cli/terminal/text.h"

namespace merit::cli {
namespace {

absl::Status CannotWrite(const std::string& name, int error) {
  return absl::InvalidArgumentError(absl::StrCat("cannot write ", name, ": ", strerror(error)));
}

std::string Resolved(const std::string& path) {
  std::error_code error;
  const std::filesystem::path absolute = std::filesystem::absolute(path, error);
  const std::filesystem::path resolved = std::filesystem::weakly_canonical(absolute, error);
  return error ? path : resolved.string();
}

}  // namespace

Flag FormatFlag(Format& format) {
  return {"--format", "table|json|csv", "Default: table.",
          Choice(format, {"table", "json", "csv"})};
}

absl::Status Print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) {
    return absl::OkStatus();
  }
  return errno == EPIPE ? absl::AbortedError("the reader has gone")
                        : CannotWrite("to standard output", errno);
}

absl::StatusOr<ExitCode> PrintAndExit(std::string_view text, ExitCode code) {
  const absl::Status status = Print(text);
  if (!status.ok() && !absl::IsAborted(status)) return status;
  return code;
}

void Tell(const std::string& message) {
  std::fputs(absl::StrCat("merit: ", Printable(message), "\n").c_str(), stderr);
}

OutputFile::~OutputFile() {
  if (file_ != nullptr) std::fclose(file_);
  if (!draft_.empty()) unlink(draft_.c_str());
}

absl::Status OutputFile::Open(const std::string& path,
                              const std::vector<std::string>& other_paths) {
  if (path.empty()) return absl::OkStatus();
  if (path == "-") return absl::InvalidArgumentError("\"-\" is no file name; use /dev/stdout");
  path_ = path;
  struct stat existing {};
  const bool exists = stat(path.c_str(), &existing) == 0;
  if ((exists && !S_ISREG(existing.st_mode)) || path == "/dev/stdout" || path == "/dev/stderr") {
    file_ = std::fopen(path.c_str(), "ae");
    return file_ == nullptr ? CannotWrite(path, errno) : absl::OkStatus();
  }
  destination_ = Resolved(path);
  for (const std::string& other : other_paths) {
    if (!other.empty() && Resolved(other) == destination_) {
      return absl::InvalidArgumentError(
          absl::StrCat("will not overwrite ", path, ", which this command also uses"));
    }
  }
  if (exists && access(path.c_str(), W_OK) != 0) return CannotWrite(path, errno);
  const std::string draft = absl::StrCat(destination_, ".", getpid(), ".part");
  file_ = std::fopen(draft.c_str(), "wxe");
  if (file_ == nullptr) return CannotWrite(path, errno);
  draft_ = draft;
  if (exists) fchmod(fileno(file_), existing.st_mode & 0777);
  return absl::OkStatus();
}

void OutputFile::Append(std::string_view text) {
  if (file_ != nullptr && std::fwrite(text.data(), 1, text.size(), file_) != text.size()) {
    error_ = errno;
  }
}

void OutputFile::StartOver() {
  if (draft_.empty()) return;
  std::rewind(file_);
  error_ = ftruncate(fileno(file_), 0) == 0 ? 0 : errno;
}

absl::Status OutputFile::Commit() {
  if (file_ == nullptr) return absl::OkStatus();
  if (std::fclose(std::exchange(file_, nullptr)) != 0) error_ = errno;
  if (error_ != 0) return CannotWrite(path_, error_);
  if (!draft_.empty() && std::rename(draft_.c_str(), destination_.c_str()) != 0) {
    return CannotWrite(path_, errno);
  }
  draft_.clear();
  return absl::OkStatus();
}

}  // namespace merit::cli
