#include "server/daemon/log.h"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <chrono>
#include <climits>
#include <ctime>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/utf8.h"

namespace merit::serving {
namespace {

constexpr size_t kMaxPendingBytes = 4 << 20;
constexpr std::chrono::milliseconds kBatchTime(10);
constexpr int kStuckFileMilliseconds = 250;
constexpr std::array<const char*, 3> kLevelNames = {"info", "warning", "error"};

// RFC 3339, in UTC, to the millisecond.
std::string Timestamp() {
  timespec now = {};
  clock_gettime(CLOCK_REALTIME, &now);
  tm fields = {};
  gmtime_r(&now.tv_sec, &fields);
  std::array<char, 32> text = {};
  strftime(text.data(), text.size(), "%FT%T.", &fields);
  return absl::StrCat(text.data(), absl::Dec(now.tv_nsec / 1'000'000, absl::kZeroPad3), "Z");
}

void AppendJsonString(absl::string_view text, std::string& out) {
  const auto escape = [&](uint32_t unit) {
    absl::StrAppend(&out, "\\u", absl::Hex(unit, absl::kZeroPad4));
  };
  out += '"';
  while (!text.empty()) {
    const auto [code, bytes, is_valid] = utf8::First({text.data(), text.size()});
    text.remove_prefix(bytes);
    if (code == '"' || code == '\\') out += '\\';
    if (code >= ' ' && code <= '~') {
      out += static_cast<char>(code);
    } else if (code <= 0xffff) {
      escape(code);
    } else {
      escape(0xd800 + ((code - 0x10000) >> 10));
      escape(0xdc00 + (code & 0x3ff));
    }
  }
  out += '"';
}

bool NeedsNoQuotes(absl::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), [](char c) {
    return absl::ascii_isgraph(c) && c != '"' && c != '\\' && c != '=';
  });
}

}  // namespace

LogLine::LogLine(LogFormat format, LogLevel level, absl::string_view event)
    : format_(format), level_(level) {
  line_.reserve(320);
  Text("time", Timestamp()).Text("level", kLevelNames.at(static_cast<int>(level)));
  Text("event", event);
}

void LogLine::Key(absl::string_view key) {
  if (format_ == LogFormat::kJson) {
    absl::StrAppend(&line_, line_.empty() ? "{\"" : ",\"", key, "\":");
  } else {
    absl::StrAppend(&line_, line_.empty() ? "" : " ", key, "=");
  }
}

LogLine& LogLine::Text(absl::string_view key, absl::string_view value) {
  Key(key);
  if (format_ == LogFormat::kText && NeedsNoQuotes(value)) {
    absl::StrAppend(&line_, value);
  } else {
    AppendJsonString(value, line_);
  }
  return *this;
}

LogLine& LogLine::Count(absl::string_view key, int64_t value) {
  Key(key);
  absl::StrAppend(&line_, value);
  return *this;
}

LogLine& LogLine::Seconds(absl::string_view key, double value) {
  Key(key);
  std::array<char, 32> text = {};
  std::to_chars(text.data(), &text.back(), value, std::chars_format::fixed, 6);
  line_ += text.data();
  return *this;
}

void LogLine::AppendTo(std::string& out) const {
  absl::StrAppend(&out, line_, format_ == LogFormat::kJson ? "}\n" : "\n");
}

Log::Log(int file_descriptor, LogFormat format, LogLevel level)
    : file_descriptor_(file_descriptor),
      format_(format),
      level_(level),
      writer_([this] { WriteBatches(); }) {}

Log::~Log() {
  {
    const std::lock_guard lock(mutex_);
    exiting_ = true;
  }
  wake_.notify_one();
  writer_.join();
}

void Log::Write(const LogLine& line) {
  if (!Wants(line.level())) return;
  const std::lock_guard lock(mutex_);
  if (pending_.size() >= kMaxPendingBytes) {
    ++dropped_lines_;
    return;
  }
  if (pending_.empty()) wake_.notify_one();
  line.AppendTo(pending_);
}

void Log::WriteBatches() {
  std::string batch;
  std::unique_lock lock(mutex_);
  while (!exiting_ || !pending_.empty()) {
    wake_.wait(lock, [this] { return exiting_ || !pending_.empty(); });
    batch.swap(pending_);
    lock.unlock();
    absl::string_view rest = batch;
    while (!rest.empty()) {
      pollfd file = {.fd = file_descriptor_, .events = POLLOUT};
      if (poll(&file, 1, kStuckFileMilliseconds) == 0) {
        if (exiting_) break;
        continue;
      }
      // A pipe that polls as writable takes this much without blocking, and in one piece.
      const size_t line_end = rest.substr(0, PIPE_BUF).rfind('\n');
      const ssize_t written = write(file_descriptor_, rest.data(),
                                    line_end == absl::string_view::npos ? PIPE_BUF : line_end + 1);
      if (written < 0 && errno != EINTR && errno != EAGAIN) break;
      rest.remove_prefix(std::max<ssize_t>(written, 0));
    }
    dropped_lines_ += std::count(rest.begin(), rest.end(), '\n');
    batch.clear();
    std::this_thread::sleep_for(exiting_ ? std::chrono::milliseconds(0) : kBatchTime);
    lock.lock();
  }
}

}  // namespace merit::serving
