#include "server/records/record_file.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/gzip_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>
#include <system_error>
#include <tuple>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace merit::serving {
namespace {

using google::protobuf::io::CodedOutputStream;

constexpr char kSuffix[] = ".binpb.gz";
constexpr char kTimeFormat[] = "%Y-%m-%dT%H.%M.%E6SZ";

// What precedes a field of message type: its tag and its length.
std::string FieldHead(int number, size_t size) {
  constexpr int kLengthDelimited = 2;
  std::array<uint8_t, 16> head = {};
  uint8_t* end = CodedOutputStream::WriteTagToArray(number << 3 | kLengthDelimited, head.data());
  return {head.data(), CodedOutputStream::WriteVarint64ToArray(size, end)};
}

void Encode(const PendingRecord& record, CodedOutputStream& out) {
  const std::string head = record.head.SerializeAsString();
  const std::array<std::pair<int, Bytes>, 3> fields = {
      {{v1::Record::kProblemFieldNumber, record.problem},
       {v1::Record::kOptionsFieldNumber, record.options},
       {v1::Record::kResultFieldNumber, record.result}}};
  size_t size = head.size();
  for (const auto& [number, value] : fields) {
    if (value != nullptr) size += FieldHead(number, value->size()).size() + value->size();
  }
  out.WriteString(FieldHead(v1::RecordFile::kRecordsFieldNumber, size) + head);
  for (const auto& [number, value] : fields) {
    if (value == nullptr) continue;
    out.WriteString(FieldHead(number, value->size()));
    out.WriteString(*value);
  }
}

// Nothing unless it ends with a whole trailer. `gzread` is of no use here, since in some versions
// of zlib it takes a file that was cut short for one that is still being written.
std::optional<std::string> Gunzip(std::string packed) {
  constexpr int kGzipWindowBits = 16 + MAX_WBITS;
  z_stream stream = {};
  if (packed.size() > INT_MAX || inflateInit2(&stream, kGzipWindowBits) != Z_OK)
    return std::nullopt;
  stream.next_in = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());
  std::string contents;
  std::vector<char> block(1 << 16);
  int status = Z_OK;
  while (status == Z_OK && contents.size() < INT_MAX) {
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = static_cast<uInt>(block.size());
    status = inflate(&stream, Z_NO_FLUSH);
    contents.append(block.data(), block.size() - stream.avail_out);
    // Files that were joined end to end are one file.
    if (status == Z_STREAM_END && stream.avail_in > 0) status = inflateReset(&stream);
  }
  inflateEnd(&stream);
  return status == Z_STREAM_END ? std::optional(std::move(contents)) : std::nullopt;
}

}  // namespace

int64_t PendingRecord::bytes() const {
  size_t total = 512 + head.job().error().size();
  for (const Bytes* part : {&problem, &options, &result}) total += *part ? (*part)->size() : 0;
  return static_cast<int64_t>(total);
}

absl::Time AnswerTime(const v1::Record& record) {
  return absl::FromUnixSeconds(record.answer_time().seconds()) +
         absl::Microseconds(record.answer_time().nanos() / 1000);
}

bool ParseRecordFileName(const std::string& name, RecordFileInfo& info) {
  const std::vector<std::string> parts = absl::StrSplit(name, '_');
  info.name = name;
  return parts.size() == 3 && absl::EndsWith(name, kSuffix) &&
         absl::ParseTime(kTimeFormat, parts[0], &info.first, nullptr) &&
         absl::ParseTime(kTimeFormat, parts[1], &info.last, nullptr);
}

absl::StatusOr<std::vector<RecordFileInfo>> ListRecordFiles(const std::string& directory) {
  std::vector<RecordFileInfo> files;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(directory, error), end; !error && entry != end;
       entry.increment(error)) {
    RecordFileInfo info;
    if (!ParseRecordFileName(entry->path().filename(), info)) continue;
    std::error_code gone;
    info.bytes = static_cast<int64_t>(entry->file_size(gone));
    if (!gone) files.push_back(std::move(info));
  }
  if (error) {
    return absl::InvalidArgumentError(
        absl::StrCat("cannot read ", directory, ": ", error.message()));
  }
  std::sort(files.begin(), files.end(), [](const RecordFileInfo& a, const RecordFileInfo& b) {
    return std::tie(a.last, a.name) < std::tie(b.last, b.name);
  });
  return files;
}

std::string EncodeRecordFile(std::span<const PendingRecord> records, RecordFileInfo& info) {
  std::string contents;
  info.first = absl::InfiniteFuture();
  info.last = absl::InfinitePast();
  {
    google::protobuf::io::StringOutputStream sink(&contents);
    google::protobuf::io::GzipOutputStream::Options options;
    options.compression_level = Z_BEST_SPEED;
    google::protobuf::io::GzipOutputStream compressor(&sink, options);
    CodedOutputStream out(&compressor);
    for (const PendingRecord& record : records) {
      Encode(record, out);
      // The clock may have been set back between two of them.
      info.first = std::min(info.first, AnswerTime(record.head));
      info.last = std::max(info.last, AnswerTime(record.head));
    }
  }
  const auto text = [](absl::Time time) {
    return absl::FormatTime(kTimeFormat, time, absl::UTCTimeZone());
  };
  info.name = absl::StrCat(text(info.first), "_", text(info.last), "_",
                           records.front().head.job().job_id(), kSuffix);
  info.bytes = std::ssize(contents);
  return contents;
}

absl::StatusOr<v1::RecordFile> ReadRecordFile(const std::string& path,
                                              const std::string& wanted_text) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) {
    return absl::Status(
        errno == ENOENT ? absl::StatusCode::kNotFound : absl::StatusCode::kInvalidArgument,
        absl::StrCat("cannot read ", path, ": ", std::generic_category().message(errno)));
  }
  std::ostringstream packed;
  packed << file.rdbuf();
  const std::optional<std::string> contents = Gunzip(std::move(packed).str());
  v1::RecordFile records;
  if (contents &&
      (!absl::StrContains(*contents, wanted_text) || records.ParseFromString(*contents))) {
    return records;
  }
  return absl::DataLossError(absl::StrCat(path, " is damaged"));
}

}  // namespace merit::serving
