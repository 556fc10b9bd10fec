#include "client/cli/terminal/live_region.h"

#include <unistd.h>

#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <mutex>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace merit::cli {
namespace {

constexpr std::chrono::milliseconds kFrame{100};

// Moves from the last line of a frame to the start of its first.
std::string Rewind(size_t lines) {
  return lines > 1 ? absl::StrCat("\r\x1b[", lines - 1, "A") : "\r";
}

void PaintUntilStopped(const std::stop_token& stop, const LiveRegion::Draw& draw) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any timer;
  size_t drawn = 0;
  while (!timer.wait_for(lock, stop, kFrame, [&stop] { return stop.stop_requested(); })) {
    const std::vector<std::string> lines = draw(ScreenOf(STDERR_FILENO));
    const std::string frame = Rewind(drawn) + absl::StrJoin(lines, "\x1b[K\n") + "\x1b[J";
    std::fputs(frame.c_str(), stderr);
    drawn = lines.size();
  }
  if (drawn > 0) std::fputs((Rewind(drawn) + "\x1b[J").c_str(), stderr);
}

}  // namespace

LiveRegion::LiveRegion(Draw draw) {
  if (ScreenOf(STDERR_FILENO).interactive) {
    painter_ = std::jthread(PaintUntilStopped, std::move(draw));
  }
}

}  // namespace merit::cli
