// Sends arbitrary requests through validation, a short solve and the audit, and checks what the API
// promises of every answer. With MERIT_FUZZ_PRINT set, it prints each request before solving it.

#include <google/protobuf/stubs/logging.h>
#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>
#include <vector>

#include "core/solve.h"
#include "tests/server/fuzz/random_request.h"

namespace merit {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Small enough that whatever passes them is quick under the sanitizers.
constexpr Limits kLimits = {
    .max_unit_breakpoints = 500, .max_population_trials = 2000, .max_population_cells = 50'000};
constexpr std::chrono::milliseconds kSolveTime(30);

void Print(const char* name, const Message& message) {
  std::string json;
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  if (!google::protobuf::util::MessageToJsonString(message, &json, options).ok()) {
    json = message.ShortDebugString();
  }
  std::fprintf(stderr, "%s: %s\n", name, json.c_str());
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
  explicit Checker(const RandomRequest& request)
      : request_(request), problem_(request.solve.problem()), options_(request.solve.options()) {}

  void Run() {
    if (std::getenv("MERIT_FUZZ_PRINT") != nullptr) PrintRequest();
    const absl::StatusOr<v1::Evaluation> witness =
        Evaluate(problem_, request_.witness, /*tolerance_mw=*/1e-11, kLimits);
    const absl::Status valid = Validate(problem_, options_, kLimits);
    const absl::StatusOr<v1::Result> result =
        Solve(problem_, options_,
              {.on_progress = [this](const v1::Progress& progress) { CheckProgress(progress); },
               .deadline = std::chrono::steady_clock::now() + kSolveTime,
               .max_threads = 1,
               .limits = kLimits});
    for (const absl::Status& status : {witness.status(), valid, result.status()}) {
      Require(status.ok() || (absl::IsInvalidArgument(status) && !status.message().empty()),
              "the only error is bad input, with a reason");
    }
    // Only factorizing a network shows that its reactances cancel.
    Require(valid.ok() == result.ok() || (valid.ok() && problem_.has_network()),
            "validation refuses what a solve refuses");
    if (!result.ok()) return;
    result_ = *result;
    CheckResult();
    if (witness.ok() && witness->feasible()) CheckAgainst(*witness);
  }

 private:
  void PrintRequest() const {
    Print("problem", problem_);
    Print("options", options_);
    Print("witness", request_.witness);
  }

  void Require(bool holds, const char* promise) const {
    if (holds) return;
    std::fprintf(stderr, "BROKEN: %s\n", promise);
    PrintRequest();
    Print("result", result_);
    std::abort();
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

  void CheckResult() const {
    const bool optimal = result_.status() == v1::STATUS_OPTIMAL;
    const bool scheduled = optimal || result_.status() == v1::STATUS_FEASIBLE;
    Require(AllFinite(result_), "a result is finite");
    Require(result_.status() != 0 && result_.stop_reason() != 0, "status and stop reason are set");
    Require(result_.periods_size() == (scheduled ? PeriodCount(problem_) : 0),
            "there is a schedule if and only if the status says so");
    Require(scheduled || !result_.explanation().empty(), "a missing schedule is explained");
    if (!scheduled) return;
    const absl::StatusOr<v1::Evaluation> audit =
        Evaluate(problem_, ScheduleOf(result_), {}, kLimits);
    Require(audit.ok() && audit->feasible(), "the schedule passes the audit");
    const double scale = std::max(1.0, std::abs(result_.cost()));
    Require(std::abs(audit->cost() - result_.cost()) <= 1e-12 * scale, "the cost is the audit's");
    Require(!result_.has_lower_bound() || result_.lower_bound() <= result_.cost(),
            "the bound is not above the cost");
    Require(!optimal || (result_.has_lower_bound() &&
                         result_.cost() - result_.lower_bound() <=
                             result_.options().relative_gap() * scale * (1 + 1e-9)),
            "optimal means that the gap is closed");
  }

  void CheckAgainst(const v1::Evaluation& witness) const {
    Require(result_.status() != v1::STATUS_INFEASIBLE,
            "a feasible problem is not called infeasible");
    // Rounding in the witness's balance is worth something where terms are large and cancel.
    double scale = std::max(1.0, std::abs(witness.cost()));
    for (const v1::Period& period : witness.periods()) {
      for (const double cost : period.unit_cost()) scale += std::abs(cost);
    }
    Require(!result_.has_lower_bound() || result_.lower_bound() <= witness.cost() + 1e-8 * scale,
            "no feasible schedule costs less than the bound");
  }

  const RandomRequest& request_;
  const v1::Problem& problem_;
  const v1::Options& options_;
  v1::Result result_;
  std::map<int, v1::Progress> latest_of_trial_;
};

}  // namespace
}  // namespace merit

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const google::protobuf::LogSilencer quiet;
  merit::Checker(merit::RequestFromBytes(data, size)).Run();
  return 0;
}
