#include "client/cli/views/jobs_view.h"

#include <algorithm>
#include <ctime>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/terminal/table.h"
#include "client/cli/views/names.h"

namespace merit::cli {
namespace {

constexpr int kEndedJobsShown = 20;

std::string Age(const v1::Job& job) {
  const int64_t seconds = std::max<int64_t>(std::time(nullptr) - job.submit_time().seconds(), 0);
  if (seconds < 120) return absl::StrCat(seconds, "s");
  if (seconds < 7200) return absl::StrCat(seconds / 60, "m");
  return absl::StrCat(seconds / 3600, "h");
}

std::string State(const v1::Job& job) {
  if (job.state() != v1::JOB_STATE_FINISHED) return EnumPhrase(job.state());
  if (job.stop_reason() == v1::STOP_REASON_CANCELLED) return "cancelled";
  return job.status() == v1::STATUS_NO_SOLUTION_FOUND ? "not solved" : EnumPhrase(job.status());
}

// A schedule that sheds load can still be optimal, and must not pass for a healthy one.
std::string Caveats(const v1::Job& job) {
  std::vector<std::string> caveats;
  if (job.unserved_mw() > 0) {
    caveats.push_back(absl::StrCat("sheds ", Amount(job.unserved_mw()), " MW"));
  } else if (job.shortage_cost() > 0) {
    caveats.emplace_back("misses a limit");
  }
  if (job.warnings() > 0) caveats.push_back(Counted(job.warnings(), "warning"));
  return absl::StrJoin(caveats, ", ");
}

std::vector<std::string> Row(const v1::Job& job, const Screen& screen) {
  const bool roomy = screen.columns >= 100;
  const bool has_gap = job.has_best_cost() && job.has_lower_bound();
  return {job.job_id(),
          Age(job),
          State(job),
          Caveats(job),
          job.problem_name().empty() ? Counted(job.units(), "unit") : job.problem_name(),
          EnumWord(job.algorithm()),
          job.has_best_cost() ? Fixed(job.best_cost(), 2) : "",
          has_gap ? Percent(RelativeGap(job.best_cost(), job.lower_bound())) : "",
          roomy && job.state() != v1::JOB_STATE_QUEUED ? Elapsed(job.elapsed_seconds()) : "",
          roomy ? job.client() : ""};
}

}  // namespace

bool IsActive(const v1::Job& job) {
  return job.state() == v1::JOB_STATE_QUEUED || job.state() == v1::JOB_STATE_RUNNING;
}

std::string JobsView(const v1::ListJobsResponse& listing, bool all, const Screen& screen) {
  if (listing.jobs().empty()) return "No jobs.\n";
  Table table{{{"Job", "", Column::Kind::kText},
               {"Age"},
               {"State", "", Column::Kind::kText},
               {"Note", "", Column::Kind::kText},
               {"Problem", "", Column::Kind::kName},
               {"Method", "", Column::Kind::kText},
               {"Cost $"},
               {"Gap"},
               {"Time"},
               {"Client", "", Column::Kind::kName}}};
  for (const v1::Job& job : listing.jobs()) {
    if (IsActive(job)) table.rows.push_back(Row(job, screen));
  }
  std::string notes;
  int ended = 0;
  for (const v1::Job& job : listing.jobs()) {
    if (IsActive(job) || (++ended > kEndedJobsShown && !all)) continue;
    table.rows.push_back(Row(job, screen));
    if (!job.error().empty()) notes += Paragraph(screen, job.job_id() + " failed: " + job.error());
  }
  if (ended > kEndedJobsShown && !all) {
    notes += Footnote(screen, "--all lists " + Counted(ended - kEndedJobsShown, "older job") + ".");
  }
  return Render(table, screen) + notes;
}

}  // namespace merit::cli
