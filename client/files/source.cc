#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "client/files/read.h"
#include "client/files/refusal.h"
#include "client/files/text.h"

namespace merit {
namespace {

constexpr size_t kMaxMebibytes = 256;

absl::Status CannotRead(const std::string& name, int error) {
  return {error == ENOENT ? absl::StatusCode::kNotFound : absl::StatusCode::kInvalidArgument,
          files::Located(name, 0, std::string("cannot read it: ") + std::strerror(error))};
}

absl::StatusOr<Source> ReadAll(std::FILE* file, const std::string& name) {
  Source source{.name = name};
  std::array<char, 1 << 16> buffer;
  while (const size_t count = std::fread(buffer.data(), 1, buffer.size(), file)) {
    if (source.bytes.size() + count > kMaxMebibytes << 20) {
      return absl::InvalidArgumentError(
          files::Located(name, 0, "it is larger than " + std::to_string(kMaxMebibytes) + " MiB"));
    }
    source.bytes.append(buffer.data(), count);
  }
  if (std::ferror(file) != 0) return CannotRead(name, errno);
  return source;
}

}  // namespace

absl::StatusOr<Source> LoadSource(const std::string& path) {
  if (path == "-") return ReadAll(stdin, "standard input");
  const auto close = [](std::FILE* file) { std::fclose(file); };
  std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
  if (file) return ReadAll(file.get(), path);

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
