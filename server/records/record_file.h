// The files of a record directory, for the server that writes them and the command that reads them.

#ifndef MERIT_SERVER_RECORDS_RECORD_FILE_H_
#define MERIT_SERVER_RECORDS_RECORD_FILE_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "merit/v1/record.pb.h"
#include "server/jobs/bytes.h"

namespace merit::serving {

// A file is named FIRST_LAST_JOB.binpb.gz, by its first and last answers and its first job.
struct RecordFileInfo {
  std::string name;
  absl::Time first;
  absl::Time last;
  int64_t bytes = 0;
};

// What a file's name ends in until it is whole.
inline constexpr char kUnfinishedSuffix[] = ".part";

// A record whose large fields are still as they were on the wire. Each may be null.
struct PendingRecord {
  v1::Record head;
  Bytes problem;
  Bytes options;
  Bytes result;

  int64_t bytes() const;
};

absl::Time AnswerTime(const v1::Record& record);

// Fills in all but the size. Returns false for a name that is not a record file's.
bool ParseRecordFileName(const std::string& name, RecordFileInfo& info);
// The whole files, by their last answers, oldest first.
absl::StatusOr<std::vector<RecordFileInfo>> ListRecordFiles(const std::string& directory);

// There must be at least one record. Gives the file's contents.
std::string EncodeRecordFile(std::span<const PendingRecord> records, RecordFileInfo& info);
// Fails with `kDataLoss` if the file is cut short or its checksum is wrong, and with `kNotFound` if
// it has gone. If the file does not hold `wanted_text`, it gives no records, without parsing any.
absl::StatusOr<v1::RecordFile> ReadRecordFile(const std::string& path,
                                              const std::string& wanted_text = "");

}  // namespace merit::serving

#endif  // MERIT_SERVER_RECORDS_RECORD_FILE_H_
