// Cost and bound over time, drawn in characters.

#ifndef MERIT_CLIENT_CLI_TERMINAL_CHART_H_
#define MERIT_CLIENT_CLI_TERMINAL_CHART_H_

#include <optional>
#include <string>
#include <vector>

#include "client/cli/terminal/screen.h"

namespace merit::cli {

// The best that a solve knew at one moment, over all its trials.
struct Standing {
  double seconds = 0;
  std::optional<double> cost;
  std::optional<double> bound;
};

// `history` is in order of time, and each entry holds until the next. Empty without any figure.
std::vector<std::string> DrawConvergence(const std::vector<Standing>& history,
                                         const Screen& screen);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_TERMINAL_CHART_H_
