#ifndef MERIT_CLIENT_CLI_TERMINAL_PROGRESS_BAR_H_
#define MERIT_CLIENT_CLI_TERMINAL_PROGRESS_BAR_H_

#include <mutex>
#include <string>
#include <vector>

#include "client/cli/terminal/live_region.h"

namespace merit::cli {

// A bar on standard error, if that is a terminal, for as long as this exists.
class ProgressBar {
 public:
  ProgressBar();

  // `share` runs from 0 to 1.
  void Set(double share, const std::string& label);

 private:
  std::vector<std::string> Draw(const Screen& screen);

  std::mutex mutex_;
  double share_ = 0;
  std::string label_;
  LiveRegion live_;
};

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_TERMINAL_PROGRESS_BAR_H_
