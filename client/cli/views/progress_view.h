// Shows a running solve on standard error.

#ifndef MERIT_CLIENT_CLI_VIEWS_PROGRESS_VIEW_H_
#define MERIT_CLIENT_CLI_VIEWS_PROGRESS_VIEW_H_

#include <chrono>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/terminal/chart.h"
#include "client/cli/terminal/live_region.h"
#include "merit/v1/result.pb.h"

namespace merit::cli {

enum class ProgressStyle {
  kNone,
  kLine,   // One live line; nothing unless on a terminal.
  kCurve,  // A live chart, which stays when the solve ends; a log unless on a terminal.
  kLog,    // A plain line for each notable gain.
};

class ProgressView {
 public:
  using Write = std::function<void(const std::string& lines)>;

  // A log goes to `write_log`, or else to standard error.
  explicit ProgressView(ProgressStyle style, Write write_log = nullptr);

  void Add(const v1::Progress& progress);
  // Says why, and forgets the curve: the stream will start over.
  void Retry(const std::string& reason);
  // Ends the display with the final figures. Destruction ends it without them.
  void Finish(const v1::Result& result);

 private:
  void StartLive();
  std::vector<std::string> Draw(const Screen& screen);
  void Advance(const Standing& standing);
  void Log(bool is_last);

  const ProgressStyle style_;
  Write write_log_;
  std::mutex mutex_;
  Standing now_;
  std::chrono::steady_clock::time_point heard_at_;
  std::string step_;  // Such as "trial 3".
  std::vector<Standing> history_;
  std::optional<Standing> logged_;
  std::optional<LiveRegion> live_;
};

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_VIEWS_PROGRESS_VIEW_H_
