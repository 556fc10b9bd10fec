#include "client/web/page_data.h"

#include <zlib.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <optional>

#include "absl/strings/escaping.h"
#include "client/cli/compare/ranking.h"
#include "client/protobuf_compat.h"

namespace merit {
namespace {

using Json = nlohmann::json;

// A report of larger messages is rounded and compressed.
constexpr size_t kMostPlainBytes = 500'000;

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
  for (v1::Unit& unit : *problem.mutable_units()) {
    unit.clear_cost();
    unit.clear_added_price();
    unit.clear_period_costs();
    unit.clear_emissions();
    if (!unit.has_commitment()) continue;
    unit.mutable_commitment()->clear_start_costs();
    unit.mutable_commitment()->clear_stop_cost();
  }
  for (v1::Storage& storage : *problem.mutable_storage()) {
    storage.clear_charge_price();
    storage.clear_discharge_price();
    storage.clear_final_value();
  }
  for (v1::ReserveProduct& product : *problem.mutable_reserves()) product.clear_offers();
  for (v1::Constraint& constraint : *problem.mutable_constraints()) constraint.clear_terms();
  if (problem.has_network()) {
    for (v1::Link& link : *problem.mutable_network()->mutable_links()) link.clear_price();
  }
  return MessageJson(problem);
}

// No view shows more than three decimals of a figure in a list.
void RoundLists(Json& json, bool in_list) {
  if (json.is_structured()) {
    for (Json& child : json) RoundLists(child, in_list || json.is_array());
  } else if (in_list && json.is_number_float() && std::abs(json.get<double>()) < 1e12) {
    json = std::round(1000 * json.get<double>()) / 1000;
  }
}

std::optional<std::string> Deflated(const std::string& text) {
  uLongf size = compressBound(text.size());
  std::string bytes(size, '\0');
  if (compress(reinterpret_cast<Bytef*>(bytes.data()), &size,
               reinterpret_cast<const Bytef*>(text.data()), text.size()) != Z_OK) {
    return std::nullopt;
  }
  bytes.resize(size);
  return bytes;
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
          {"cut_short", IsCutShort(contender)},
          {"external", contender.is_external},
          {"note", contender.note},
          {"best_gap", OptionalJson(contender.best_gap)},
          {"mean_gap", OptionalJson(contender.mean_gap)},
          {"p_value", OptionalJson(contender.p_value)},
          {"convergence", convergence}};
}

}  // namespace

std::string SolveReportJson(const v1::Problem& problem, const v1::Result& result,
                            std::span<const v1::Progress> curve) {
  Json json = {{"problem", ProblemJson(problem)}, {"curve", ListJson(curve)}};
  json["result"] = MessageJson(result);
  if (problem.ByteSizeLong() + result.ByteSizeLong() <= kMostPlainBytes) return Dump(json);
  for (Json& period : json["result"]["periods"]) RoundLists(period, /*in_list=*/false);
  for (Json& unit : json["problem"]["units"]) RoundLists(unit, /*in_list=*/false);
  const std::string text = Dump(json);
  const std::optional<std::string> bytes = Deflated(text);
  return bytes ? Dump({{"deflated", absl::Base64Escape(*bytes)}}) : text;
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
