#include "tests/server/fuzz/promises.h"

#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "core/solve.h"

namespace merit {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Small enough that whatever passes them is quick under the sanitizers.
constexpr Limits kLimits = {
    .max_unit_breakpoints = 500, .max_population_trials = 2000, .max_population_cells = 50'000};

std::string Line(const char* name, const Message& message) {
  std::string json;
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  if (!google::protobuf::util::MessageToJsonString(message, &json, options).ok()) {
    json = message.ShortDebugString();
  }
  return std::string(name) + ": " + json + "\n";
}

bool AllFinite(const Message& message) {
  const auto& access = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  access.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    const bool list = field->is_repeated();
    for (int i = 0; i < (list ? access.FieldSize(message, field) : 1); ++i) {
      if (field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE &&
          !std::isfinite(list ? access.GetRepeatedDouble(message, field, i)
                              : access.GetDouble(message, field))) {
        return false;
      }
      if (field->cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE &&
          !AllFinite(list ? access.GetRepeatedMessage(message, field, i)
                          : access.GetMessage(message, field))) {
        return false;
      }
    }
  }
  return true;
}

class Checker {
 public:
  Checker(const RandomRequest& request, std::chrono::milliseconds solve_time)
      : request_(request),
        solve_time_(solve_time),
        problem_(request.solve.problem()),
        options_(request.solve.options()) {}

  CheckedAnswer Run() && {
    const absl::StatusOr<v1::Evaluation> witness =
        Evaluate(problem_, request_.witness, /*tolerance_mw=*/1e-11, kLimits);
    const absl::Status valid = Validate(problem_, options_, kLimits);
    const absl::StatusOr<v1::Result> result =
        Solved(problem_, [this](const v1::Progress& progress) { CheckProgress(progress); });
    for (const absl::Status& status : {witness.status(), valid, result.status()}) {
      Require(status.ok() || (absl::IsInvalidArgument(status) && !status.message().empty()),
              "the only error is bad input, with a reason");
    }
    // Only factorizing a network shows that its reactances cancel.
    Require(valid.ok() == result.ok() || (valid.ok() && problem_.has_network()),
            "validation refuses what a solve refuses");
    const bool is_feasible = witness.ok() && witness->feasible();
    if (result.ok()) {
      result_ = *result;
      CheckResult();
      if (is_feasible) CheckAgainst(*witness, 0);
      if (!request_.is_spoilt) CheckAgainstRival();
    }
    if (!broken_.empty()) broken_ += RequestText(request_) + Line("result", result_);
    return {std::move(result_), is_feasible, std::move(broken_)};
  }

 private:
  absl::StatusOr<v1::Result> Solved(const v1::Problem& problem,
                                    std::function<void(const v1::Progress&)> on_progress) const {
    return Solve(problem, options_,
                 {.on_progress = std::move(on_progress),
                  .deadline = std::chrono::steady_clock::now() + solve_time_,
                  .max_threads = 1,
                  .limits = kLimits});
  }

  void Require(bool holds, const char* promise) {
    if (!holds && broken_.empty()) broken_ = std::string("BROKEN: ") + promise + "\n";
  }

  void CheckProgress(const v1::Progress& now) {
    v1::Progress& before = latest_of_trial_[now.trial()];
    Require(AllFinite(now), "progress is finite");
    Require(now.iteration() == before.iteration() + 1, "each iteration is reported once");
    Require(
        !before.has_best_cost() || (now.has_best_cost() && now.best_cost() <= before.best_cost()),
        "the best cost never rises");
    before = now;
  }

  void CheckResult() {
    const bool optimal = result_.status() == v1::STATUS_OPTIMAL;
    const bool scheduled = optimal || result_.status() == v1::STATUS_FEASIBLE;
    Require(AllFinite(result_), "a result is finite");
    Require(result_.status() != 0 && result_.stop_reason() != 0, "status and stop reason are set");
    Require(result_.periods_size() == (scheduled ? PeriodCount(problem_) : 0),
            "there is a schedule if and only if the status says so");
    Require(scheduled || !result_.explanation().empty(), "a missing schedule is explained");
    // The verdict hides a bound above the cost, so this is where one shows.
    for (const v1::Warning& warning : result_.warnings()) {
      Require(warning.kind() != v1::WARNING_KIND_PROOF_WITHHELD, "no proof has to be withheld");
    }
    Require(
        request_.is_spoilt || result_.explanation().find("failed the audit") == std::string::npos,
        "the solver and the audit agree");
    if (!scheduled) return;
    const absl::StatusOr<v1::Evaluation> audit =
        Evaluate(problem_, ScheduleOf(result_), {}, kLimits);
    Require(audit.ok() && audit->feasible(), "the schedule passes the audit");
    if (!audit.ok()) return;
    const double scale = std::max(1.0, std::abs(result_.cost()));
    Require(std::abs(audit->cost() - result_.cost()) <= 1e-12 * scale, "the cost is the audit's");
    Require(!result_.has_lower_bound() || result_.lower_bound() <= result_.cost(),
            "the bound is not above the cost");
    Require(!optimal || (result_.has_lower_bound() &&
                         result_.cost() - result_.lower_bound() <=
                             result_.options().relative_gap() * scale * (1 + 1e-9)),
            "optimal means that the gap is closed");
  }

  // A random witness is dear. The optimum at slightly different prices presses on the bound.
  void CheckAgainstRival() {
    v1::Problem nudged = problem_;
    double price = 0.5;
    for (v1::Unit& unit : *nudged.mutable_units()) {
      if (unit.added_price().empty()) unit.add_added_price(0);
      for (double& added : *unit.mutable_added_price()) added += price *= -0.9;
    }
    const absl::StatusOr<v1::Result> rival = Solved(nudged, nullptr);
    if (!rival.ok() || rival->periods().empty()) return;
    const absl::StatusOr<v1::Evaluation> audit =
        Evaluate(problem_, ScheduleOf(*rival), {}, kLimits);
    Require(audit.ok() && audit->feasible(), "prices do not change what is feasible");
    // No unspoilt price comes near this, in $/MW over the horizon.
    constexpr double kHighestPrice = 1e5;
    if (audit.ok()) CheckAgainst(*audit, kHighestPrice * audit->worst_violation_mw());
  }

  // `leeway` is what the witness may have saved by missing its constraints a little.
  void CheckAgainst(const v1::Evaluation& witness, double leeway) {
    Require(result_.status() != v1::STATUS_INFEASIBLE,
            "a feasible problem is not called infeasible");
    // Rounding in the witness's balance is worth something where terms are large and cancel.
    double scale = std::max(1.0, std::abs(witness.cost()));
    for (const v1::Period& period : witness.periods()) {
      for (const double cost : period.unit_cost()) scale += std::abs(cost);
    }
    Require(!result_.has_lower_bound() ||
                result_.lower_bound() <= witness.cost() + 1e-8 * scale + leeway,
            "no feasible schedule costs less than the bound");
  }

  const RandomRequest& request_;
  const std::chrono::milliseconds solve_time_;
  const v1::Problem& problem_;
  const v1::Options& options_;
  v1::Result result_;
  std::string broken_;
  std::map<int, v1::Progress> latest_of_trial_;
};

}  // namespace

CheckedAnswer SolveAndCheck(const RandomRequest& request, std::chrono::milliseconds solve_time) {
  return Checker(request, solve_time).Run();
}

std::string RequestText(const RandomRequest& request) {
  return Line("problem", request.solve.problem()) + Line("options", request.solve.options()) +
         Line("witness", request.witness);
}

}  // namespace merit
