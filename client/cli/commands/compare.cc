#include <unistd.h>

#include <algorithm>
#include <memory>
#include <random>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/curves.h"
#include "client/cli/commands/external_trials.h"
#include "client/cli/commands/flag_values.h"
#include "client/cli/commands/input.h"
#include "client/cli/commands/interrupt.h"
#include "client/cli/commands/pairings.h"
#include "client/cli/commands/records.h"
#include "client/cli/commands/service.h"
#include "client/cli/commands/solver_flags.h"
#include "client/cli/compare/ranking.h"
#include "client/cli/terminal/progress_bar.h"
#include "client/cli/views/comparison_view.h"
#include "client/cli/views/names.h"
#include "client/web/report.h"

namespace merit::cli {
namespace {

constexpr int kDefaultTrials = 30;
constexpr int64_t kDefaultEvaluations = 50'000;

struct CompareFlags {
  ProblemFlags problem;
  PairingFlags pairings;
  v1::Options options;
  std::vector<std::string> external;
  std::optional<double> tolerance_mw;
  Format format = Format::kTable;
  std::string report;
  ServiceFlags service{.fallback = ServiceFlags::Fallback::kInProcess};
};

// The exact solver takes the limits that the searches have, and none of their parameters.
v1::Options ExactOptions(const v1::Options& search) {
  v1::Options exact;
  if (search.has_time_limit()) *exact.mutable_time_limit() = search.time_limit();
  if (search.has_relative_gap()) exact.set_relative_gap(search.relative_gap());
  exact.set_threads(search.threads());
  return exact;
}

// `on_share` is told how much of its budget the pairing has spent, from 0 to 1.
absl::StatusOr<Contender> RunPairing(const Client& client, const v1::Problem& problem,
                                     const v1::Options& options, CallOptions call,
                                     const std::function<void(double)>& on_share) {
  CurveSample curves;
  std::map<int, int64_t> spent_by_trial;
  int64_t spent = 0;
  call.on_accepted = [&](const v1::Accepted&) {
    curves = {};
    spent_by_trial.clear();
    spent = 0;
  };
  call.on_progress = [&](const v1::Progress& progress) {
    curves.Add(progress);
    spent += progress.evaluations() -
             std::exchange(spent_by_trial[progress.trial()], progress.evaluations());
    on_share(static_cast<double>(spent) / static_cast<double>(options.max_evaluations()) /
             options.trials());
  };
  absl::StatusOr<v1::Result> result = client.SolveStream(problem, options, call);
  Contender contender{EnumWord(options.algorithm()), EnumWord(options.constraint_handling())};
  if (absl::IsInvalidArgument(result.status())) {
    contender.refusal = static_cast<std::string>(InTermsOfFlags(result.status()).message());
    return contender;
  }
  if (!result.ok()) return result.status();
  contender.result = *std::move(result);
  contender.constraints = EnumWord(contender.result.options().constraint_handling());
  contender.convergence = MedianConvergence(curves.Points(), contender.result.trials());
  return contender;
}

// After Ctrl-C it holds the pairings that had spent their whole budget.
absl::StatusOr<Comparison> Compare(const CompareFlags& flags, const Client& client,
                                   const v1::Problem& problem, const std::vector<v1::Options>& runs,
                                   const std::vector<ExternalMethod>& external) {
  const Interrupt interrupt;
  const CallOptions call{.timeout = flags.service.timeout, .abandon = interrupt.token()};
  ProgressBar bar;
  bar.Set(0, "exact");
  Comparison comparison{problem.name(), runs[0].max_evaluations(), runs[0].trials(),
                        runs[0].seed()};
  absl::StatusOr<v1::Result> exact = client.Solve(problem, ExactOptions(flags.options), call);
  if (!exact.ok()) return InTermsOfFlags(exact.status());
  comparison.exact = *std::move(exact);
  if (comparison.exact.status() == v1::STATUS_INFEASIBLE) return comparison;

  const Audit audit = [&](const v1::Schedule& schedule) {
    return client.Evaluate(problem, schedule, flags.tolerance_mw, call);
  };
  for (const ExternalMethod& method : external) {
    absl::StatusOr<Contender> contender = ExternalContender(method, audit, comparison);
    if (!contender.ok()) return contender.status();
    comparison.contenders.push_back(*std::move(contender));
  }
  for (const v1::Options& options : runs) {
    const auto done = static_cast<double>(comparison.contenders.size() - external.size());
    const std::string label =
        absl::StrCat(EnumWord(options.algorithm()), " ", EnumWord(options.constraint_handling()));
    const auto show = [&](double share) {
      bar.Set((done + share) / static_cast<double>(runs.size()), label);
    };
    show(0);
    absl::StatusOr<Contender> contender = RunPairing(client, problem, options, call, show);
    if (!contender.ok() && interrupt.token().stop_requested() && done > 0) break;
    if (!contender.ok()) return contender.status();
    comparison.contenders.push_back(*std::move(contender));
  }
  Rank(comparison);
  return comparison;
}

absl::StatusOr<ExitCode> RunCompare(const CompareFlags& flags) {
  v1::Options shared = flags.options;
  if (!shared.has_seed()) shared.set_seed(std::random_device()());
  const absl::StatusOr<std::vector<v1::Options>> runs = PairingOptions(flags.pairings, shared);
  if (!runs.ok()) return runs.status();
  const absl::StatusOr<v1::Problem> problem = LoadProblem(flags.problem);
  if (!problem.ok()) return problem.status();
  std::vector<std::string> in_use = InputPaths(flags.problem);
  std::vector<ExternalMethod> external;
  for (const std::string& path : flags.external) {
    const auto methods = LoadExternalMethods(path, *problem, flags.problem);
    if (!methods.ok()) return methods.status();
    external.insert(external.end(), methods->begin(), methods->end());
    in_use.push_back(path);
  }
  OutputFile report;
  if (const absl::Status status = report.Open(flags.report, in_use); !status.ok()) return status;
  const absl::StatusOr<Service> service =
      OpenService(flags.service, /*every_iteration=*/report.is_open());
  if (!service.ok()) return service.status();

  const absl::StatusOr<Comparison> comparison =
      Compare(flags, service->client, *problem, *runs, external);
  if (!comparison.ok()) return comparison.status();
  const std::vector<Contender>& ranked = comparison->contenders;
  if (!ranked.empty() && !ranked[0].refusal.empty())
    return absl::InvalidArgumentError(ranked[0].refusal);
  if (!ranked.empty() && ranked.size() < runs->size() + external.size()) {
    Tell(absl::StrCat("interrupted after ", ranked.size() - external.size(), " of ", runs->size(),
                      " pairings"));
  }
  if (flags.format != Format::kTable && std::ranges::any_of(ranked, IsCutShort)) {
    Tell("warning: the race was cut short; --time-limit allows longer");
  }

  const bool solved = !ranked.empty() && ranked[0].result.trials().feasible() > 0;
  const absl::StatusOr<ExitCode> code = PrintAndExit(
      flags.format == Format::kTable ? ComparisonView(*comparison, ScreenOf(STDOUT_FILENO))
                                     : ComparisonRecords(*comparison, flags.format),
      solved ? ExitCode::kSuccess : ExitCode::kNoSchedule);
  if (ranked.empty() && flags.format != Format::kTable)
    Tell("infeasible: " + comparison->exact.explanation());
  if (report.is_open()) {
    report.Append(ranked.empty() ? SolveReportHtml(*problem, comparison->exact, {})
                                 : ComparisonReportHtml(*problem, *comparison));
  }
  if (const absl::Status status = report.Commit(); !status.ok()) return status;
  return code;
}

}  // namespace

Command CompareCommand() {
  const auto flags = std::make_shared<CompareFlags>();
  flags->options.set_trials(kDefaultTrials);
  flags->options.set_max_evaluations(kDefaultEvaluations);
  const Flag report{"--report", "FILE.html", "Also write a page of charts.", Text(flags->report)};
  const FlagGroup external{
      "Your own trials",
      {{"--external", "FILE",
        "Rank these too: a table with a row for each trial and a column cost, schedule or one for "
        "each unit, or a JSON list of costs or schedules. May be repeated.",
        [flags](const std::string& path) {
          flags->external.push_back(path);
          return absl::OkStatus();
        }},
       {"--tolerance", "MW", "How far their schedules may be off. Default: 1e-6.",
        Parsed(ParseNonNegative, [flags](double mw) { flags->tolerance_mw = mw; }), "",
        "--external"}}};
  return {.name = "compare",
          .summary = "Race the optimizers on an equal budget, against the proven optimum.",
          .examples = R"(  merit compare sinha-13-1800
  merit compare yasar-3-210 --algorithm pso --constraints mismatch,penalty
  merit compare gaing-6-1263 --pair pso:mismatch,de:slack --evaluations 5000
  merit compare sinha-13-1800 --external my-trials.csv)",
          .arguments = {ProblemArgument(flags->problem)},
          .groups = {PairingFlagGroup(flags->pairings),
                     {"Each pairing", SolverFlags(flags->options)},
                     external,
                     ProblemFlagGroup(flags->problem),
                     {"Output", {FormatFlag(flags->format), report}},
                     ServiceFlagGroup(flags->service)},
          .run = [flags] { return RunCompare(*flags); }};
}

}  // namespace merit::cli
