#include "client/web/page_data.h"

#include <nlohmann/json.hpp>
#include <optional>
#include "client/protobuf_compat.h"

namespace merit {
namespace {

using Json = nlohmann::json;

std::string Dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

// With zeros and empty lists spelt out, a view need only ask whether optional fields are there.
std::string MessageText(const google::protobuf::Message& message) {
  std::string text;
  return MessageToJsonString(message, &text, JsonWithZeros()).ok() ? text : "null";
}

Json MessageJson(const google::protobuf::Message& message) {
  return Json::parse(MessageText(message));
}

template <typename Messages>
Json ListJson(const Messages& messages) {
  Json list = Json::array();
  for (const auto& message : messages) list.push_back(MessageJson(message));
  return list;
}

Json OptionalJson(const std::optional<double>& value) { return value ? Json(*value) : Json(); }

Json ProblemJson(v1::Problem problem) {
  problem.clear_losses();
  for (v1::Unit& unit : *problem.mutable_units()) unit.clear_cost();
  return MessageJson(problem);
}

// A comparison shows costs only.
Json ResultWithoutSchedule(v1::Result result) {
  result.clear_periods();
  result.clear_unit_names();
  return MessageJson(result);
}

Json ContenderJson(const Contender& contender) {
  Json convergence = Json::array();
  for (const ConvergencePoint& point : contender.convergence) {
    convergence.push_back({{"evaluations", point.evaluations}, {"median_cost", point.median_cost}});
  }
  return {{"algorithm", contender.algorithm},
          {"constraints", contender.constraints},
          {"result", ResultWithoutSchedule(contender.result)},
          {"refusal", contender.refusal},
          {"best_gap", OptionalJson(contender.best_gap)},
          {"mean_gap", OptionalJson(contender.mean_gap)},
          {"p_value", OptionalJson(contender.p_value)},
          {"convergence", convergence}};
}

}  // namespace

std::string SolveReportJson(const v1::Problem& problem, const v1::Result& result,
                            std::span<const v1::Progress> curve) {
  return Dump({{"problem", ProblemJson(problem)},
               {"result", MessageJson(result)},
               {"curve", ListJson(curve)}});
}

std::string ComparisonReportJson(const v1::Problem& problem, const Comparison& comparison) {
  Json contenders = Json::array();
  for (const Contender& contender : comparison.contenders) {
    contenders.push_back(ContenderJson(contender));
  }
  const Json fields = {{"problem_name", comparison.problem_name},
                       {"max_evaluations", comparison.max_evaluations},
                       {"trials", comparison.trials},
                       // A JavaScript number cannot hold 64 bits.
                       {"seed", std::to_string(comparison.seed)},
                       {"exact", ResultWithoutSchedule(comparison.exact)},
                       {"reference_cost", OptionalJson(comparison.reference_cost)},
                       {"contenders", contenders}};
  return Dump({{"problem", ProblemJson(problem)}, {"comparison", fields}});
}

std::string ReplicasJson(std::span<const ReplicaJobs> replicas) {
  Json list = Json::array();
  for (const ReplicaJobs& replica : replicas) {
    list.push_back({{"address", replica.address},
                    {"up", replica.jobs.ok()},
                    {"error", static_cast<std::string>(replica.jobs.status().message())},
                    {"jobs", replica.jobs.ok() ? ListJson(*replica.jobs) : Json::array()}});
  }
  return Dump(list);
}

std::string AcceptedJson(const v1::Accepted& accepted) {
  Json json = Json::object();
  if (accepted.has_problem()) json["problem"] = ProblemJson(accepted.problem());
  return Dump(json);
}

std::string ProgressJson(const v1::Progress& progress) { return MessageText(progress); }

std::string ResultJson(const v1::Result& result) { return MessageText(result); }

std::string FailureJson(const absl::Status& status) {
  return Dump({{"code", absl::StatusCodeToString(status.code())},
               {"message", static_cast<std::string>(status.message())}});
}

}  // namespace merit
