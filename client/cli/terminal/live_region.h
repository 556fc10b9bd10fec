#ifndef MERIT_CLIENT_CLI_TERMINAL_LIVE_REGION_H_
#define MERIT_CLIENT_CLI_TERMINAL_LIVE_REGION_H_

#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "client/cli/terminal/screen.h"

namespace merit::cli {

// Lines at the foot of standard error that are redrawn ten times a second, and erased when this
// is destroyed. It draws nothing unless standard error is a terminal.
class LiveRegion {
 public:
  // Called on another thread. Each line must be narrower than the screen.
  using Draw = std::function<std::vector<std::string>(const Screen&)>;

  explicit LiveRegion(Draw draw);

 private:
  std::jthread painter_;
};

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_TERMINAL_LIVE_REGION_H_
