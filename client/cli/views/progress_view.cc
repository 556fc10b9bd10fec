#include "client/cli/views/progress_view.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/terminal/text.h"

namespace merit::cli {
namespace {

constexpr size_t kMaxHistory = 4096;

// A `Progress` or a `Result`.
template <typename Message>
std::optional<double> BoundOf(const Message& message) {
  return message.has_lower_bound() ? std::optional(message.lower_bound()) : std::nullopt;
}

std::string CostOrDash(std::optional<double> cost) { return cost ? Cost(*cost) : "-"; }

std::string GapOrDash(const Standing& standing) {
  if (!standing.cost || !standing.bound) return "-";
  return Percent(std::max(RelativeGap(*standing.cost, *standing.bound), 0.0));
}

bool ReadsTheSame(const Standing& a, const Standing& b) {
  return CostOrDash(a.cost) == CostOrDash(b.cost) && CostOrDash(a.bound) == CostOrDash(b.bound);
}

// A few dozen lines should tell the story of a solve, whether it takes a millisecond or a minute.
bool IsNotable(const Standing& before, const Standing& now) {
  const double waited = now.seconds - before.seconds;
  if (before.cost == now.cost && before.bound == now.bound) return waited >= 5;
  if (waited >= 0.5 || !before.cost != !now.cost || !before.bound != !now.bound) return true;
  if (!now.cost || !now.bound) return now.seconds >= 2 * before.seconds;
  return *now.cost - *now.bound <= 0.7 * (*before.cost - *before.bound) &&
         !ReadsTheSame(before, now);
}

}  // namespace

ProgressView::ProgressView(ProgressStyle style, Write write_log)
    : style_(style == ProgressStyle::kCurve && !ScreenOf(STDERR_FILENO).interactive
                 ? ProgressStyle::kLog
                 : style),
      write_log_(std::move(write_log)) {
  if (!write_log_) write_log_ = [](const std::string& lines) { std::fputs(lines.c_str(), stderr); };
  StartLive();
}

void ProgressView::StartLive() {
  heard_at_ = std::chrono::steady_clock::now();
  if (style_ == ProgressStyle::kLine || style_ == ProgressStyle::kCurve) {
    live_.emplace([this](const Screen& screen) { return Draw(screen); });
  }
}

std::vector<std::string> ProgressView::Draw(const Screen& screen) {
  const std::lock_guard lock(mutex_);
  const std::chrono::duration<double> silence = std::chrono::steady_clock::now() - heard_at_;
  Standing shown = now_;
  shown.seconds += silence.count();
  std::vector<std::string> lines;
  if (style_ == ProgressStyle::kCurve) {
    history_.push_back(shown);
    lines = DrawConvergence(history_, screen);
    history_.pop_back();
  }
  std::string line = absl::StrFormat("%.1f s", shown.seconds);
  if (shown.cost) absl::StrAppend(&line, "  cost ", Cost(*shown.cost));
  if (shown.bound) absl::StrAppend(&line, "  bound ", Cost(*shown.bound));
  if (shown.cost && shown.bound) absl::StrAppend(&line, "  gap ", GapOrDash(shown));
  if (!shown.cost) absl::StrAppend(&line, "  no schedule yet");
  if (!step_.empty()) absl::StrAppend(&line, "  ", step_);
  // Room is left for the terminal's echo of Ctrl-C, which must not wrap the line.
  lines.push_back(line.substr(0, std::max(screen.columns - 3, 1)));
  return lines;
}

void ProgressView::Advance(const Standing& standing) {
  const Standing before = now_;
  now_.seconds = std::max(now_.seconds, standing.seconds);
  if (standing.cost && !(now_.cost && *now_.cost <= *standing.cost)) now_.cost = standing.cost;
  if (standing.bound) now_.bound = standing.bound;
  if (now_.cost == before.cost && now_.bound == before.bound) return;
  history_.push_back(now_);
  if (history_.size() < kMaxHistory) return;
  // Keeps the last entry in each of a thousand steps of time, which is all that a chart can show.
  const double step = now_.seconds / 1000;
  const auto same_step = [step](const Standing& a, const Standing& b) {
    return !(step > 0) || static_cast<int>(a.seconds / step) == static_cast<int>(b.seconds / step);
  };
  history_.erase(history_.begin(),
                 std::unique(history_.rbegin(), history_.rend(), same_step).base());
}

void ProgressView::Log(bool is_last) {
  if (style_ != ProgressStyle::kLog || (!now_.cost && !now_.bound)) return;
  if (logged_ && (is_last ? ReadsTheSame(*logged_, now_) : !IsNotable(*logged_, now_))) return;
  write_log_(absl::StrFormat("%11s   cost %14s   bound %14s   gap %s\n", Elapsed(now_.seconds),
                             CostOrDash(now_.cost), CostOrDash(now_.bound), GapOrDash(now_)));
  logged_ = now_;
}

void ProgressView::Add(const v1::Progress& progress) {
  if (style_ == ProgressStyle::kNone) return;
  const std::lock_guard lock(mutex_);
  heard_at_ = std::chrono::steady_clock::now();
  if (progress.trial() > 1) step_ = absl::StrCat("trial ", progress.trial());
  Advance({progress.elapsed_seconds(),
           progress.has_best_cost() ? std::optional(progress.best_cost()) : std::nullopt,
           BoundOf(progress)});
  Log(/*is_last=*/false);
}

void ProgressView::Retry(const std::string& reason) {
  // A call that never began needs no notice on each attempt: it will say why if it fails for good.
  const bool had_begun = !history_.empty();
  live_.reset();
  if (had_begun) absl::FPrintF(stderr, "merit: trying again after %s\n", Printable(reason));
  now_ = {};
  step_.clear();
  history_.clear();
  logged_.reset();
  StartLive();
}

void ProgressView::Finish(const v1::Result& result) {
  live_.reset();
  Advance({result.solve_seconds(),
           result.periods().empty() ? std::nullopt : std::optional(result.cost()),
           BoundOf(result)});
  Log(/*is_last=*/true);
  if (logged_) write_log_("\n");
  if (style_ != ProgressStyle::kCurve) return;
  history_.push_back(now_);
  const std::vector<std::string> chart = DrawConvergence(history_, ScreenOf(STDERR_FILENO));
  for (const std::string& line : chart) absl::FPrintF(stderr, "%s\n", line);
  if (!chart.empty()) std::fputs("\n", stderr);
}

}  // namespace merit::cli
