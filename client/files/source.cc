#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>

#include "client/files/format.h"
#include "client/files/read.h"
#include "client/files/refusal.h"
#include "client/files/text.h"

namespace merit {
namespace {

absl::Status CannotRead(const std::string& name, int error) {
  return {error == ENOENT ? absl::StatusCode::kNotFound : absl::StatusCode::kInvalidArgument,
          files::Located(name, 0, std::string("cannot read it: ") + std::strerror(error))};
}

absl::StatusOr<Source> ReadAll(std::FILE* file, const std::string& name, size_t max_mebibytes) {
  Source source{.name = name};
  std::array<char, 1 << 16> buffer;
  while (const size_t count = std::fread(buffer.data(), 1, buffer.size(), file)) {
    if (source.bytes.size() + count > max_mebibytes << 20) {
      return absl::InvalidArgumentError(
          files::Located(name, 0, "it is larger than " + std::to_string(max_mebibytes) + " MiB"));
    }
    source.bytes.append(buffer.data(), count);
  }
  if (std::ferror(file) != 0) return CannotRead(name, errno);
  return source;
}

absl::StatusOr<Source> LoadFolder(const std::string& path, size_t max_mebibytes) {
  Source folder{.name = path};
  bool has_table = false;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(path, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    // These are the lock and backup files of spreadsheets and editors.
    if (name.starts_with('.') || name.starts_with('~') || name.ends_with('~')) continue;
    folder.files.push_back({.name = name});
    if (std::error_code ignored; !files::IsNameOfDelimited(name) || entry->is_directory(ignored)) {
      continue;
    }
    absl::StatusOr<Source> file = LoadSource(entry->path().string(), max_mebibytes);
    if (!file.ok()) return absl::InvalidArgumentError(file.status().message());
    folder.files.back().bytes = std::move(file->bytes);
    has_table = true;
  }
  if (error) return CannotRead(path, error.value());
  if (!has_table) {
    return absl::InvalidArgumentError(
        files::Located(path, 0, "cannot read it: it is a directory with no CSV file"));
  }
  std::sort(folder.files.begin(), folder.files.end(),
            [](const Source& a, const Source& b) { return a.name < b.name; });
  return folder;
}

}  // namespace

absl::StatusOr<Source> LoadSource(const std::string& path, size_t max_mebibytes) {
  if (path == "-") return ReadAll(stdin, "standard input", max_mebibytes);
  if (std::error_code error; std::filesystem::is_directory(path, error))
    return LoadFolder(path, max_mebibytes);
  const auto close = [](std::FILE* file) { std::fclose(file); };
  std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
  if (file) return ReadAll(file.get(), path, max_mebibytes);

  const int error = errno;
  const std::string lower = files::Lower(path);
  const size_t sheet_mark = std::min(lower.find(".xlsx#"), lower.find(".xlsm#"));
  if (error != ENOENT || sheet_mark == std::string::npos) return CannotRead(path, error);
  const size_t path_end = sheet_mark + std::strlen(".xlsx");
  absl::StatusOr<Source> source = LoadSource(path.substr(0, path_end));
  if (source.ok()) source->sheet = path.substr(path_end + 1);
  return source;
}

}  // namespace merit
