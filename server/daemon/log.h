#ifndef MERIT_SERVER_DAEMON_LOG_H_
#define MERIT_SERVER_DAEMON_LOG_H_

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <string>
#include <thread>

#include "absl/strings/string_view.h"

namespace merit::serving {

enum class LogFormat { kText, kJson };
enum class LogLevel { kInfo, kWarning, kError, kOff };

// An event and its fields, as `key=value` pairs or as one JSON object. Whatever the values hold,
// the line is printable ASCII.
class LogLine {
 public:
  LogLine(LogFormat format, LogLevel level, absl::string_view event);

  LogLine& Text(absl::string_view key, absl::string_view value);
  LogLine& Count(absl::string_view key, int64_t value);
  LogLine& Seconds(absl::string_view key, double value);

  LogLevel level() const { return level_; }
  void AppendTo(std::string& out) const;

 private:
  void Key(absl::string_view key);

  LogFormat format_;
  LogLevel level_;
  std::string line_;
};

// Writes lines in batches from a thread of its own, so that a call pays for no system call. If the
// file does not take them, lines are dropped and counted: a stuck collector never stops dispatch.
class Log {
 public:
  Log(int file_descriptor, LogFormat format, LogLevel level);
  ~Log();

  bool Wants(LogLevel level) const { return level >= level_; }
  LogLine Line(LogLevel level, absl::string_view event) const { return {format_, level, event}; }
  void Write(const LogLine& line);
  int64_t dropped_lines() const { return dropped_lines_; }

 private:
  void WriteBatches();

  const int file_descriptor_;
  const LogFormat format_;
  const LogLevel level_;
  std::atomic<int64_t> dropped_lines_ = 0;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::string pending_;
  std::atomic<bool> exiting_ = false;
  std::thread writer_;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_DAEMON_LOG_H_
