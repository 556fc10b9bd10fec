#ifndef MERIT_SERVER_RECORDS_RECORD_OPTIONS_H_
#define MERIT_SERVER_RECORDS_RECORD_OPTIONS_H_

#include <chrono>
#include <cstdint>
#include <string>

namespace merit::serving {

struct RecordOptions {
  // Empty means that nothing is recorded.
  std::string directory;
  // The oldest files are removed to keep within both.
  int64_t max_bytes = int64_t{1} << 30;
  std::chrono::milliseconds max_age = std::chrono::days(30);
};

struct RecordCounts {
  int64_t written = 0;
  // The disk was too slow for them.
  int64_t dropped = 0;
  // The disk was full or refused them, or they were larger than `max_bytes`.
  int64_t failed = 0;
  int64_t disk_bytes = 0;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_RECORDS_RECORD_OPTIONS_H_
