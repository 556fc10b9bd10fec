#include "client/cli/terminal/progress_bar.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "client/cli/terminal/text.h"

namespace merit::cli {

ProgressBar::ProgressBar() : live_([this](const Screen& screen) { return Draw(screen); }) {}

void ProgressBar::Set(double share, const std::string& label) {
  const std::lock_guard lock(mutex_);
  share_ = std::clamp(share, 0.0, 1.0);
  label_ = label;
}

std::vector<std::string> ProgressBar::Draw(const Screen& screen) {
  const std::lock_guard lock(mutex_);
  const int width = std::min(screen.columns / 2, 40);
  const char* full = screen.unicode ? "█" : "#";
  const char* empty = screen.unicode ? "░" : "-";
  std::string line;
  for (int i = 0; i < width; ++i) line += i + 0.5 < share_ * width ? full : empty;
  absl::StrAppendFormat(&line, " %3.0f%%  %s", 100 * share_, Printable(label_));
  return {Shorten(line, screen.columns - 3)};
}

}  // namespace merit::cli
