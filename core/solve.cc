#include "core/solve.h"

#include <algorithm>
#include <random>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/audit/audit.h"
#include "core/metaheuristics/optimizers/search.h"
#include "core/model/wording.h"
#include "core/options.h"
#include "core/problem/compile.h"
#include "core/problem/schedule.h"
#include "core/problem/validate.h"
#include "core/report/answer.h"
#include "core/report/bindings.h"
#include "core/report/progress_relay.h"

namespace merit {
namespace {

// The most that the exact solver may spend on the bound shown beside a search.
constexpr auto kSearchBoundTime = std::chrono::milliseconds(300);

int MostThreads(const SolveContext& context) {
  static const int cores = std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
  return context.max_threads > 0 ? context.max_threads : cores;
}

void ChooseThreadsAndSeed(const SolveContext& context, v1::Options& options) {
  const int most = MostThreads(context);
  options.set_threads(options.threads() == 0 ? most : std::min(options.threads(), most));
  if (options.has_seed()) return;
  options.set_seed(options.algorithm() == v1::ALGORITHM_EXACT ? 0 : std::random_device()());
}

Control ControlFor(const v1::Options& options, const SolveContext& context,
                   Clock::time_point start) {
  return {.deadline = std::min(context.deadline, start + TimeLimit(options, context.limits)),
          .stop = context.stop,
          .relative_gap = options.relative_gap(),
          .threads = options.threads(),
          .seed = options.seed(),
          .parallel_for = context.parallel_for,
          .max_bytes = context.max_memory_bytes > 0 ? context.max_memory_bytes : INT64_MAX};
}

void SolveExactly(const Instance& instance, const v1::Options& given, Control control,
                  ProgressRelay& progress, v1::Result& result) {
  std::optional<v1::Evaluation> warm_start;
  if (given.has_warm_start()) warm_start = instance.auditor.Audit(given.warm_start(), kToleranceMw);
  control.report = [&](const Snapshot& snapshot) { progress.FromExact(snapshot); };
  AnswerExactly(instance, std::move(control), std::move(warm_start), result);
  if (result.status() == v1::STATUS_INFEASIBLE) return;
  progress.FromExact({.best_cost = result.periods().empty() ? kInfinity : result.cost(),
                      .lower_bound = result.has_lower_bound() ? result.lower_bound() : -kInfinity,
                      .evaluations = result.evaluations()});
}

void SolveBySearch(const Instance& instance, Control control, ProgressRelay& progress,
                   v1::Result& result) {
  Control bounding = control;
  const Clock::time_point now = Clock::now();
  bounding.deadline =
      now + std::min<Clock::duration>(kSearchBoundTime, (control.deadline - now) / 4);
  bounding.seed = 0;
  Claims exact = FindBound(instance, bounding);
  if (!exact.infeasibility.empty()) {
    GiveVerdict(instance.problem, control, std::move(exact), {}, result);
    return;
  }

  control.report = [&](const Snapshot& snapshot) {
    progress.FromSearch(snapshot, exact.lower_bound);
  };
  const Model& model = instance.compiled.model;
  SearchOutcome search = RunSearch(model, result.options(), control);
  *result.mutable_options() = std::move(search.options);
  *result.mutable_trials() = std::move(search.trials);
  if (search.final_repair_mw) {
    result.set_final_repair_mw(*search.final_repair_mw);
    result.set_explanation(absl::StrCat("The search ended ", MwText(*search.final_repair_mw),
                                        " off its constraints, and was repaired once."));
  }
  Claims claims = {.lower_bound = exact.lower_bound,
                   .highest_price = exact.highest_price,
                   .evaluations = search.evaluations,
                   .unproven = v1::STOP_REASON_BUDGET};
  if (!search.dispatch.empty()) {
    claims.audited = instance.auditor.Audit(ScheduleOf(model, search.dispatch), kToleranceMw);
  }
  GiveVerdict(instance.problem, control, std::move(claims), {}, result);
  AddBindings(instance.problem, instance.compiled, result);
}

void CompileAndSolve(const v1::Problem& problem, const v1::Options& given, const Auditor& auditor,
                     Control control, ProgressRelay& progress, v1::Result& result) {
  const bool is_exact = result.options().algorithm() == v1::ALGORITHM_EXACT;
  const Topology topology = TopologyOf(problem);
  const Compiled compiled = Compile(problem, topology, {.with_period_costs = !is_exact}, control);
  control.audit = [&](const Dispatch& dispatch) -> std::optional<double> {
    const v1::Evaluation audit = auditor.Audit(ScheduleOf(compiled.model, dispatch), kToleranceMw);
    return audit.feasible() ? std::optional(audit.cost()) : std::nullopt;
  };
  const Instance instance = {problem, topology, compiled, auditor};
  if (is_exact) {
    SolveExactly(instance, given, std::move(control), progress, result);
  } else {
    SolveBySearch(instance, std::move(control), progress, result);
  }
  if (!result.periods().empty()) return;
  for (const v1::Warning& warning : auditor.ProblemWarnings()) *result.add_warnings() = warning;
}

template <typename Items>
void AddNames(const Items& items, google::protobuf::RepeatedPtrField<std::string>& names) {
  names.Reserve(items.size());
  for (int k = 0; k < items.size(); ++k) names.Add(NameOrPosition(items[k].name(), k));
}

void AddNames(const v1::Problem& problem, v1::Result& result) {
  AddNames(problem.units(), *result.mutable_unit_names());
  AddNames(problem.storage(), *result.mutable_storage_names());
  AddNames(problem.reserves(), *result.mutable_reserve_names());
  AddNames(problem.network().buses(), *result.mutable_bus_names());
  AddNames(problem.network().branches(), *result.mutable_branch_names());
  AddNames(problem.network().links(), *result.mutable_link_names());
  *result.mutable_period_labels() = problem.demand().period_labels();
}

}  // namespace

absl::StatusOr<v1::Result> Solve(const v1::Problem& problem, const v1::Options& options,
                                 const SolveContext& context) {
  const Clock::time_point start = Clock::now();
  if (absl::Status status = ValidateProblem(problem, context.limits); !status.ok()) return status;
  absl::StatusOr<v1::Options> resolved = ResolveOptions(problem, options, context.limits);
  if (!resolved.ok()) return resolved.status();
  ChooseThreadsAndSeed(context, *resolved);

  v1::Result result;
  *result.mutable_options() = *std::move(resolved);
  Control control = ControlFor(result.options(), context, start);
  const absl::StatusOr<Auditor> auditor =
      Auditor::Create(problem, {.should_stop = [&] {
                        // A small network is always factored, so that even a solve with no time
                        // gets set-points.
                        constexpr auto kGrace = std::chrono::milliseconds(50);
                        return control.ShouldStop() && Clock::now() > start + kGrace;
                      }});
  if (auditor.ok()) {
    ProgressRelay progress(context.on_progress, start);
    CompileAndSolve(problem, options, *auditor, std::move(control), progress, result);
  } else if (absl::IsCancelled(auditor.status())) {
    GiveVerdict(problem, control, {}, {}, result);
  } else {
    return auditor.status();
  }
  AddNames(problem, result);
  result.set_solve_seconds(std::chrono::duration<double>(Clock::now() - start).count());
  return result;
}

absl::Status Validate(const v1::Problem& problem, const v1::Options& options,
                      const Limits& limits) {
  const absl::Status status = ValidateProblem(problem, limits);
  return status.ok() ? ResolveOptions(problem, options, limits).status() : status;
}

absl::StatusOr<v1::Evaluation> Evaluate(const v1::Problem& problem, const v1::Schedule& schedule,
                                        std::optional<double> tolerance_mw, const Limits& limits) {
  return Evaluate({.max_threads = 1, .limits = limits}, problem, schedule, tolerance_mw);
}

absl::StatusOr<v1::Evaluation> Evaluate(const SolveContext& context, const v1::Problem& problem,
                                        const v1::Schedule& schedule,
                                        std::optional<double> tolerance_mw) {
  absl::Status status = ValidateProblem(problem, context.limits);
  if (status.ok()) status = ValidateSchedule(problem, schedule, Field("schedule"), Decisions::kAll);
  if (!status.ok()) return status;
  if (FieldCheck check; !check.NotNegative(Field("tolerance_mw"), tolerance_mw.value_or(0))) {
    return check.status();
  }
  const AuditControl control{
      .should_stop =
          [&] { return context.stop.stop_requested() || Clock::now() >= context.deadline; },
      .parallel_for = context.parallel_for,
      .threads = MostThreads(context)};
  const absl::StatusOr<Auditor> auditor = Auditor::Create(problem, control);
  absl::StatusOr<v1::Evaluation> evaluation =
      auditor.ok() ? auditor->Audit(schedule, tolerance_mw.value_or(kToleranceMw), control)
                   : auditor.status();
  if (absl::IsCancelled(evaluation.status()) && !context.stop.stop_requested()) {
    return absl::DeadlineExceededError("the deadline came before the audit was done");
  }
  return evaluation;
}

v1::Schedule ScheduleOf(const v1::Result& result) {
  v1::Schedule schedule;
  for (const v1::Period& period : result.periods()) {
    v1::SchedulePeriod& copy = *schedule.add_periods();
    *copy.mutable_output_mw() = period.output_mw();
    *copy.mutable_bus_unserved_mw() = period.bus_unserved_mw();
    *copy.mutable_bus_surplus_mw() = period.bus_surplus_mw();
    *copy.mutable_online() = period.online();
    *copy.mutable_storage() = period.storage();
    *copy.mutable_link_mw() = period.link_mw();
    *copy.mutable_reserves() = period.reserves();
  }
  return schedule;
}

}  // namespace merit
