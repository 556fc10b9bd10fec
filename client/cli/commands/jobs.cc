// `merit jobs`, `merit watch` and `merit cancel`.

#include <unistd.h>

#include <algorithm>
#include <future>
#include <memory>
#include <set>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/flag_values.h"
#include "client/cli/commands/records.h"
#include "client/cli/commands/result_output.h"
#include "client/cli/commands/service.h"
#include "client/cli/terminal/text.h"
#include "client/cli/views/jobs_view.h"

namespace merit::cli {
namespace {

constexpr std::chrono::seconds kQuickCall{10};

struct JobFlags {
  std::string job_id;
  DisplayFlags display{.progress = ProgressStyle::kCurve};
  ServiceFlags service;
};

CallOptions QuickCall(const JobFlags& flags) {
  return {.timeout = flags.service.timeout.value_or(kQuickCall)};
}

struct Listing {
  v1::ListJobsResponse jobs;  // Newest first.
  bool is_complete = true;
};

// Fails only if no replica answers.
absl::StatusOr<Listing> ListAllJobs(const Client& client, const CallOptions& call) {
  std::vector<std::future<absl::StatusOr<std::vector<v1::Job>>>> answers;
  for (const Client& replica : client.Replicas()) {
    answers.push_back(
        std::async(std::launch::async, [replica, &call] { return replica.ListJobs(call); }));
  }
  Listing listing;
  std::set<std::string> seen;
  std::vector<absl::Status> failures;
  for (auto& answer : answers) {
    const absl::StatusOr<std::vector<v1::Job>> jobs = answer.get();
    if (!jobs.ok()) failures.push_back(jobs.status());
    for (const v1::Job& job : jobs.value_or(std::vector<v1::Job>())) {
      if (seen.insert(job.job_id()).second) *listing.jobs.add_jobs() = job;
    }
  }
  const bool none_answered = failures.size() == answers.size();
  for (size_t i = 0; i + (none_answered ? 1 : 0) < failures.size(); ++i)
    Tell(DescribeFailure(failures[i]));
  if (none_answered) return failures.back();
  listing.is_complete = failures.empty();
  const auto submitted = [](const v1::Job* job) {
    return std::pair(job->submit_time().seconds(), job->submit_time().nanos());
  };
  std::stable_sort(listing.jobs.mutable_jobs()->pointer_begin(),
                   listing.jobs.mutable_jobs()->pointer_end(),
                   [&](const v1::Job* a, const v1::Job* b) { return submitted(a) > submitted(b); });
  return listing;
}

absl::StatusOr<ExitCode> RunJobs(const JobFlags& flags) {
  const absl::StatusOr<Service> service = OpenService(flags.service);
  if (!service.ok()) return service.status();
  const absl::StatusOr<Listing> listing = ListAllJobs(service->client, QuickCall(flags));
  if (!listing.ok()) return listing.status();
  const ExitCode code = listing->is_complete ? ExitCode::kSuccess : ExitCode::kServiceFailed;
  if (flags.display.format == Format::kJson) return PrintAndExit(MessageJson(listing->jobs), code);
  if (flags.display.format == Format::kCsv) return PrintAndExit(JobsCsv(listing->jobs), code);
  return PrintAndExit(JobsView(listing->jobs, flags.display.focus.all, ScreenOf(STDOUT_FILENO)),
                      code);
}

// The job that was named; or else the newest unfinished one; or else the newest.
absl::StatusOr<std::string> JobToWatch(const JobFlags& flags, const Client& client) {
  if (!flags.job_id.empty()) return ParseUtf8(flags.job_id);
  const absl::StatusOr<Listing> listing = ListAllJobs(client, QuickCall(flags));
  if (!listing.ok()) return listing.status();
  const auto& jobs = listing->jobs.jobs();
  if (jobs.empty()) return absl::NotFoundError("there is no job to watch");
  const auto active = std::find_if(jobs.begin(), jobs.end(), IsActive);
  const v1::Job& job = active == jobs.end() ? jobs[0] : *active;
  Tell(absl::StrCat("watching job ", job.job_id(), job.problem_name().empty() ? "" : ", ",
                    job.problem_name()));
  return job.job_id();
}

absl::StatusOr<ExitCode> RunWatch(const JobFlags& flags) {
  v1::Problem problem;
  if (const absl::Status status = CheckDisplay(flags.display, problem); !status.ok()) return status;
  const absl::StatusOr<Service> service = OpenService(flags.service);
  if (!service.ok()) return service.status();
  const absl::StatusOr<std::string> job_id = JobToWatch(flags, service->client);
  if (!job_id.ok()) return job_id.status();

  // Progress is what this command is for, so it goes down the pipe, unless JSON or CSV does.
  const bool piped = flags.display.format == Format::kTable && !ScreenOf(STDOUT_FILENO).interactive;
  std::stop_source output_failed;
  const ProgressView::Write to_pipe = [&output_failed](const std::string& lines) {
    if (!Print(lines).ok()) output_failed.request_stop();
  };
  const bool logs = piped && flags.display.progress != ProgressStyle::kNone;
  ProgressView view(logs ? ProgressStyle::kLog : flags.display.progress, piped ? to_pipe : nullptr);
  CallOptions call{.timeout = flags.service.timeout, .abandon = output_failed.get_token()};
  call.on_accepted = [&](const v1::Accepted& accepted) { problem = accepted.problem(); };
  call.on_progress = [&](const v1::Progress& progress) { view.Add(progress); };
  call.on_retry = [&](const absl::Status& status) {
    view.Retry(static_cast<std::string>(status.message()));
  };
  const absl::StatusOr<v1::Result> result = service->client.WatchJob(
      *job_id, /*include_problem=*/flags.display.format != Format::kJson, call);
  // Writing once more tells a reader that has gone from a disk that is full.
  if (!result.ok() && output_failed.stop_requested()) return PrintAndExit("\n");
  if (!result.ok()) return result.status();
  view.Finish(*result);
  return PrintResult(problem, *result, flags.display);
}

absl::StatusOr<ExitCode> RunCancel(const JobFlags& flags) {
  if (const auto job_id = ParseUtf8(flags.job_id); !job_id.ok()) return job_id.status();
  const absl::StatusOr<Service> service = OpenService(flags.service);
  if (!service.ok()) return service.status();
  const absl::StatusOr<v1::Job> job = service->client.CancelJob(flags.job_id, QuickCall(flags));
  if (!job.ok()) return job.status();
  const char* outcome = IsActive(*job) ? " is cancelled; its owner gets the best schedule so far.\n"
                                       : " had already ended.\n";
  return PrintAndExit(absl::StrCat("Job ", Printable(job->job_id()), outcome));
}

}  // namespace

Command JobsCommand() {
  const auto flags = std::make_shared<JobFlags>();
  const Flag all{"--all", "", "List every finished job that the server remembers.",
                 Switch(flags->display.focus.all)};
  return {.name = "jobs",
          .summary = "List a server's running, queued and recent solves.",
          .examples = R"(  merit jobs
  merit jobs --server a:50051,b:50051 --format json)",
          .groups = {{"Options", {FormatFlag(flags->display.format), all}},
                     ServiceFlagGroup(flags->service)},
          .run = [flags] { return RunJobs(*flags); }};
}

Command WatchCommand() {
  const auto flags = std::make_shared<JobFlags>();
  return {
      .name = "watch",
      .summary = "Follow a job from its start. Ctrl-C leaves it running.",
      .examples = R"(  merit watch
  merit watch JOB --server dispatch:50051 --format json > result.json)",
      .arguments = {{"JOB",
                     "From `merit jobs`. Default: the newest unfinished job, or else the newest.",
                     &flags->job_id, /*required=*/false}},
      .groups = {DisplayFlagGroup(flags->display), ServiceFlagGroup(flags->service)},
      .run = [flags] { return RunWatch(*flags); }};
}

Command CancelCommand() {
  const auto flags = std::make_shared<JobFlags>();
  return {.name = "cancel",
          .summary = "Stop a job. Its owner gets the best schedule so far.",
          .examples = "  merit cancel JOB --server dispatch:50051",
          .arguments = {{"JOB", "From `merit jobs`.", &flags->job_id}},
          .groups = {ServiceFlagGroup(flags->service)},
          .run = [flags] { return RunCancel(*flags); }};
}

}  // namespace merit::cli
