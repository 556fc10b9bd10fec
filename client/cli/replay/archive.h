// Finds records in a directory that `meritd --record-dir` wrote.

#ifndef MERIT_CLIENT_CLI_REPLAY_ARCHIVE_H_
#define MERIT_CLIENT_CLI_REPLAY_ARCHIVE_H_

#include <cstddef>
#include <limits>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "merit/v1/record.pb.h"

namespace merit::cli {

// The whole day, minute or second that a time names. The end is not in it.
struct TimeSpan {
  absl::Time begin;
  absl::Time end;
};

// "2026-12-24", "2026-12-24 14:05" or "2026-12-24T14:05:30+01:00"; local unless it says otherwise.
// "14:05" alone is the latest such time.
absl::StatusOr<TimeSpan> ParseTimeSpan(const std::string& text);

struct RecordQuery {
  // Of the answer.
  TimeSpan span = {absl::InfinitePast(), absl::InfiniteFuture()};
  // Empty means any.
  std::string client;
  std::string job_id;
  bool with_schedule_only = false;
  // Keeps only the latest so many.
  size_t most = std::numeric_limits<size_t>::max();
  // Whether to keep their problems, options and results.
  bool whole = false;
};

struct FoundRecords {
  // Oldest first.
  std::vector<v1::Record> records;
  // Why a file that may hold others could not be read.
  std::vector<std::string> faults;
};

absl::StatusOr<FoundRecords> FindRecords(const std::string& directory, const RecordQuery& query);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_REPLAY_ARCHIVE_H_
