#include <unistd.h>

#include <memory>

#include "client/cli/commands/flag_values.h"
#include "client/cli/commands/input.h"
#include "client/cli/commands/records.h"
#include "client/cli/commands/service.h"
#include "client/cli/commands/solver_flags.h"
#include "client/cli/views/result_view.h"

namespace merit::cli {
namespace {

constexpr std::chrono::seconds kQueueTime{10};

struct CheckFlags {
  ProblemFlags problem;
  std::string schedule;
  std::optional<double> tolerance_mw;
  Format format = Format::kTable;
  bool all = false;
  bool no_gap = false;
  std::chrono::nanoseconds time_limit = std::chrono::seconds(2);
  ServiceFlags service{.fallback = ServiceFlags::Fallback::kInProcess};
};

// Empty if it was not asked for, or failed: the audit stands without it.
v1::Result SolveForReference(const CheckFlags& flags, const Client& client,
                             const v1::Problem& problem, const v1::Schedule& schedule) {
  if (flags.no_gap || flags.format == Format::kCsv) return {};
  v1::Options options;
  *options.mutable_time_limit() = DurationOf(flags.time_limit);
  *options.mutable_warm_start() = schedule;
  // A busy server's queue must not hold the audit back for long.
  const auto patience = std::chrono::ceil<std::chrono::milliseconds>(flags.time_limit) + kQueueTime;
  absl::StatusOr<v1::Result> result =
      client.Solve(problem, options, {.timeout = flags.service.timeout.value_or(patience)});
  if (result.ok()) return *std::move(result);
  Tell("warning: the gap is not known: " + DescribeFailure(InTermsOfFlags(result.status())));
  return {};
}

absl::StatusOr<ExitCode> RunCheck(const CheckFlags& flags) {
  Warnings heard;
  const absl::StatusOr<v1::Problem> problem = LoadProblem(flags.problem, &heard);
  if (!problem.ok()) return problem.status();
  const absl::StatusOr<v1::Schedule> schedule =
      LoadSchedule(flags.schedule, *problem, flags.problem, &heard);
  if (!schedule.ok()) return schedule.status();
  const absl::StatusOr<Service> service = OpenService(flags.service);
  if (!service.ok()) return service.status();
  absl::StatusOr<v1::Evaluation> evaluation = service->client.Evaluate(
      *problem, *schedule, flags.tolerance_mw, {.timeout = flags.service.timeout});
  if (!evaluation.ok()) return evaluation.status();
  AddWarnings(heard, *evaluation->mutable_warnings());

  const ExitCode code = evaluation->feasible() ? ExitCode::kSuccess : ExitCode::kNoSchedule;
  const v1::Result exact = SolveForReference(flags, service->client, *problem, *schedule);
  if (flags.format == Format::kJson) return PrintAndExit(EvaluationJson(*evaluation, exact), code);
  if (flags.format == Format::kCsv) return PrintAndExit(ViolationsCsv(*evaluation), code);
  return PrintAndExit(
      EvaluationView(*problem, *evaluation, exact, flags.all, ScreenOf(STDOUT_FILENO)), code);
}

}  // namespace

Command CheckCommand() {
  const auto flags = std::make_shared<CheckFlags>();
  const Flag tolerance{"--tolerance", "MW", "How far a constraint may be off. Default: 1e-6.",
                       Parsed(ParseNonNegative, [flags](double mw) { flags->tolerance_mw = mw; })};
  const Flag time_limit{
      "--time-limit", "TIME", "How long to look for the optimum, or else a bound. Default: 2s.",
      Parsed(ParseTime, [flags](std::chrono::nanoseconds time) { flags->time_limit = time; })};
  return {
      .name = "check",
      .summary = "Audit anyone's schedule: its true cost, its gap and every violation.",
      .examples = R"(  echo '[[393.17, 334.6, 122.23]]' | merit check wood-3-850 -
  merit solve ded-3-zones --format csv | merit check ded-3-zones -
  merit check gaing-6-1263 from-a-paper.csv --tolerance 0.01)",
      .arguments =
          {ProblemArgument(flags->problem),
           {"SCHEDULE",
            "A result as JSON or CSV, a table, or a JSON matrix of MW. \"-\" is standard input.",
            &flags->schedule}},
      .groups = {{"Options",
                  {tolerance,
                   time_limit,
                   {"--no-gap", "", "Only audit; do not look for the optimum.",
                    Switch(flags->no_gap)},
                   FormatFlag(flags->format),
                   {"--all", "", "List every violation.", Switch(flags->all)}}},
                 ProblemFlagGroup(flags->problem),
                 ServiceFlagGroup(flags->service)},
      .run = [flags] { return RunCheck(*flags); }};
}

}  // namespace merit::cli
