#include <memory>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/commands/curves.h"
#include "client/cli/commands/destination.h"
#include "client/cli/commands/flag_values.h"
#include "client/cli/commands/input.h"
#include "client/cli/commands/interrupt.h"
#include "client/cli/commands/result_output.h"
#include "client/cli/commands/service.h"
#include "client/cli/commands/solver_flags.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/views/names.h"
#include "client/web/report.h"

namespace merit::cli {
namespace {

struct SolveFlags {
  ProblemFlags problem;
  v1::Options options;
  std::string warm_start;
  std::string trace;
  std::string report;
  std::string output;
  DisplayFlags display;
  ServiceFlags service{.fallback = ServiceFlags::Fallback::kInProcess};
};

// What is kept of the stream, besides its result.
struct Recording {
  OutputFile trace;
  OutputFile report;
  ResultDestination output;
  CurveSample curve;
  int64_t skipped = 0;
};

// A sample of the progress is too sparse to draw each of many trials.
bool NeedsEveryIteration(const SolveFlags& flags) {
  return !flags.trace.empty() || (!flags.report.empty() && flags.options.trials() > 1);
}

absl::Status OpenFiles(const SolveFlags& flags, const v1::Problem& problem, Recording& recording) {
  std::vector<std::string> in_use = InputPaths(flags.problem);
  in_use.push_back(flags.warm_start);
  absl::Status status = recording.trace.Open(flags.trace, in_use);
  in_use.push_back(flags.trace);
  status.Update(recording.report.Open(flags.report, in_use));
  in_use.push_back(flags.report);
  if (status.ok()) status = recording.output.Open(flags.output, problem, in_use);
  return status;
}

absl::StatusOr<v1::Result> Stream(const SolveFlags& flags, const Client& client,
                                  const v1::Problem& problem, const v1::Options& options,
                                  Recording& recording) {
  const Interrupt interrupt;
  ProgressView view(flags.display.progress);
  CallOptions call{.timeout = flags.service.timeout, .finish_early = interrupt.token()};
  call.on_accepted = [&](const v1::Accepted&) {
    recording.curve = {};
    recording.skipped = 0;
    recording.trace.StartOver();
    recording.trace.Append(kTraceHeader);
  };
  call.on_progress = [&](const v1::Progress& progress) {
    view.Add(progress);
    recording.skipped += progress.skipped();
    if (recording.report.is_open()) recording.curve.Add(progress);
    if (recording.trace.is_open() && !progress.heartbeat())
      recording.trace.Append(TraceRow(progress));
  };
  call.on_retry = [&](const absl::Status& status) {
    view.Retry(static_cast<std::string>(status.message()));
  };
  absl::StatusOr<v1::Result> result = client.SolveStream(problem, options, call);
  if (result.ok()) view.Finish(*result);
  return result;
}

absl::StatusOr<ExitCode> RunSolve(const SolveFlags& flags) {
  Warnings heard;
  v1::Options options = flags.options;
  const absl::StatusOr<v1::Problem> problem = LoadProblem(flags.problem, &heard, &options);
  if (!problem.ok()) return problem.status();
  if (!flags.warm_start.empty()) {
    absl::StatusOr<v1::Schedule> start = LoadSchedule(flags.warm_start, *problem, flags.problem);
    if (!start.ok()) return start.status();
    *options.mutable_warm_start() = *std::move(start);
  }
  Recording recording;
  absl::Status status = CheckDisplay(flags.display, *problem);
  if (status.ok()) status = OpenFiles(flags, *problem, recording);
  if (!status.ok()) return status;
  const absl::StatusOr<Service> service = OpenService(flags.service, NeedsEveryIteration(flags));
  if (!service.ok()) return service.status();

  absl::StatusOr<v1::Result> result = Stream(flags, service->client, *problem, options, recording);
  if (!result.ok()) return InTermsOfFlags(result.status());
  // Beside CSV, warnings go to standard error, where these already are.
  if (flags.display.format != Format::kCsv) AddWarnings(heard, *result->mutable_warnings());

  // Each output is attempted, so that one full disk does not lose the answer.
  const absl::StatusOr<ExitCode> code = PrintResult(*problem, *result, flags.display);
  if (recording.trace.is_open() && recording.skipped > 0) {
    Tell(absl::StrCat("warning: the trace lacks ", Counted(recording.skipped, "row"),
                      " that came faster than they could be read"));
  }
  if (recording.report.is_open()) {
    recording.report.Append(SolveReportHtml(*problem, *result, recording.curve.Points()));
  }
  status.Update(recording.output.Save(*problem, *result));
  status.Update(recording.trace.Commit());
  status.Update(recording.report.Commit());
  if (!status.ok()) return status;
  return code;
}

FlagGroup MethodFlagGroup(SolveFlags& flags) {
  v1::Options& options = flags.options;
  const auto list = [](const google::protobuf::EnumDescriptor* type) {
    return absl::StrJoin(EnumWords(*type), ", ");
  };
  FlagGroup group{"Method", SolverFlags(options)};
  group.flags.insert(
      group.flags.begin(),
      {{"--algorithm", "NAME", list(v1::Algorithm_descriptor()) + ". Default: exact.",
        Parsed(ParseAlgorithm, [&options](v1::Algorithm value) { options.set_algorithm(value); })},
       {"--constraints", "NAME",
        list(v1::ConstraintHandling_descriptor()) + ". Default: what suits the search.",
        Parsed(
            ParseConstraints,
            [&options](v1::ConstraintHandling value) { options.set_constraint_handling(value); })},
       {"--iterations", "N", "In each trial of a search. Default: its paper's.",
        Parsed(ParseCount, [&options](int count) { options.set_iterations(count); })},
       {"--warm-start", "FILE", "A schedule to start from, such as an earlier JSON or CSV result.",
        Text(flags.warm_start)}});
  return group;
}

}  // namespace

Command SolveCommand() {
  const auto flags = std::make_shared<SolveFlags>();
  FlagGroup output = DisplayFlagGroup(flags->display);
  output.flags.push_back({"--output,-o", "FILE",
                          "Also write the result: NAME.xlsx, a folder NAME/ of CSV files, "
                          "NAME.json or NAME.csv.",
                          Text(flags->output)});
  output.flags.push_back(
      {"--report", "FILE.html", "Also write a page of charts.", Text(flags->report)});
  output.flags.push_back(
      {"--trace", "FILE.csv", "Also write every step of the convergence.", Text(flags->trace)});
  return {.name = "solve",
          .summary = "Find the least-cost dispatch. Ctrl-C prints the best so far.",
          .examples = R"(  merit solve sinha-40-10500
  merit solve wood-3-850 --demand 700,850,1300 --unserved-price 1000
  merit solve island.xlsx --output plan.xlsx
  merit solve ded-5 --time-limit 1s --period 12
  merit solve sinha-13-1800 --algorithm pso --trials 30 --trace curves.csv
  merit solve units.csv --demand load.csv --format csv > schedule.csv
  merit solve case118.m --server dispatch:50051 --tls --report grid.html)",
          .arguments = {ProblemArgument(flags->problem)},
          .groups = {MethodFlagGroup(*flags), ProblemFlagGroup(flags->problem), output,
                     ServiceFlagGroup(flags->service)},
          .run = [flags] { return RunSolve(*flags); }};
}

}  // namespace merit::cli
