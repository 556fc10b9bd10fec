#include "client/cli/commands/records.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "absl/strings/str_join.h"
#include "client/cli/compare/ranking.h"
#include "client/cli/terminal/figures.h"
#include "client/files/write.h"
#include "client/protobuf_compat.h"

namespace merit::cli {
namespace {

using Json = nlohmann::ordered_json;

std::string Cell(const Json& value) {
  if (value.is_null()) return "";
  if (value.is_string()) return CsvText(value.get<std::string>());
  if (value.is_array()) return CsvText(absl::StrJoin(value.get<std::vector<std::string>>(), "; "));
  return value.is_number_float() ? ExactNumber(value.get<double>()) : value.dump();
}

std::string Csv(const Json& records, const std::vector<std::string>& fields) {
  std::string text = absl::StrJoin(fields, ",") + "\n";
  for (const Json& record : records) {
    std::vector<std::string> cells;
    for (const std::string& field : fields) cells.push_back(Cell(record.value(field, Json())));
    text += absl::StrJoin(cells, ",") + "\n";
  }
  return text;
}

// Anything but ASCII is escaped, so that no name can steer a terminal.
std::string Dump(const Json& json) {
  return json.dump(1, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) + "\n";
}

Json OrNull(std::optional<double> value) { return value ? Json(*value) : Json(); }

Json ContenderRecord(const Contender& contender) {
  const v1::TrialSummary& trials = contender.result.trials();
  const auto cost = [&](double value) { return trials.feasible() > 0 ? Json(value) : Json(); };
  Json costs = Json::array();
  for (const v1::Trial& trial : trials.each())
    costs.push_back(trial.has_cost() ? Json(trial.cost()) : Json());
  return {{"algorithm", contender.algorithm},
          {"constraints", contender.constraints},
          {"trials", trials.each_size()},
          {"feasible", trials.feasible()},
          {"best", cost(trials.best())},
          {"mean", cost(trials.mean())},
          {"worst", cost(trials.worst())},
          {"stddev", cost(trials.stddev())},
          {"best_gap", OrNull(contender.best_gap)},
          {"mean_gap", OrNull(contender.mean_gap)},
          {"p_value", OrNull(contender.p_value)},
          {"evaluations", contender.result.evaluations()},
          {"mean_seconds", trials.mean_seconds()},
          {"stop_reason", v1::StopReason_Name(contender.result.stop_reason())},
          {"refusal", contender.refusal},
          {"costs", costs},
          {"cut_short", IsCutShort(contender)},
          {"external", contender.is_external},
          {"note", contender.note},
          {"polished_best", trials.has_polished_best() ? Json(trials.polished_best()) : Json()},
          {"polished_mean", trials.has_polished_mean() ? Json(trials.polished_mean()) : Json()}};
}

}  // namespace

std::string MessageJson(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options = JsonWithZeros();
  options.add_whitespace = true;
  std::string json;
  // Printing fails only for `Any` fields and malformed times, which no message of ours holds.
  static_cast<void>(google::protobuf::util::MessageToJsonString(message, &json, options));
  return json;
}

std::string ResultJson(const v1::Result& result) {
  std::string text = MessageJson(result);
  const bool all_priced = std::ranges::none_of(result.periods(), [](const v1::Period& period) {
    return std::ranges::any_of(period.bus_prices(), &v1::BusPrice::no_price);
  });
  if (all_priced) return text;
  Json json = Json::parse(text);
  for (Json& period : json["periods"]) {
    for (Json& bus : period["bus_prices"]) {
      if (bus["no_price"].get<bool>()) bus = {{"no_price", true}};
    }
  }
  return Dump(json);
}

std::string EvaluationJson(const v1::Evaluation& evaluation, const v1::Result& exact) {
  std::string text = MessageJson(evaluation);
  if (exact.status() == v1::STATUS_UNSPECIFIED) return text;
  Json json = Json::parse(text);
  json["exact_status"] = v1::Status_Name(exact.status());
  if (const std::optional<double> reference = ReferenceCost(exact)) {
    json["reference_cost"] = *reference;
    json["gap"] = RelativeGap(evaluation.cost(), *reference);
  }
  return Dump(json);
}

std::string ViolationsCsv(const v1::Evaluation& evaluation) {
  return Csv(Json::parse(MessageJson(evaluation))["violations"],
             {"period", "kind", "mw", "unit", "branch", "bus", "text", "name", "contingency"});
}

std::string JobsCsv(const v1::ListJobsResponse& jobs) {
  return Csv(Json::parse(MessageJson(jobs))["jobs"],
             {"job_id", "state", "problem_name", "client", "algorithm", "units", "periods",
              "submit_time", "elapsed_seconds", "best_cost", "lower_bound", "status", "stop_reason",
              "error", "unserved_mw", "shortage_cost", "warnings"});
}

std::string CaseRecords(const std::vector<CaseFacts>& cases, Format format) {
  Json records = Json::array();
  for (const CaseFacts& facts : cases) {
    records.push_back({{"name", facts.name},
                       {"units", facts.units},
                       {"periods", facts.periods},
                       {"peak_demand_mw", facts.peak_demand_mw},
                       {"features", facts.features},
                       {"published_by", facts.credit.published_by},
                       {"table", facts.credit.table}});
  }
  if (format == Format::kJson) return Dump({{"cases", records}});
  return Csv(records,
             {"name", "units", "periods", "peak_demand_mw", "features", "published_by", "table"});
}

std::string ComparisonRecords(const Comparison& comparison, Format format) {
  Json records = Json::array();
  for (const Contender& contender : comparison.contenders)
    records.push_back(ContenderRecord(contender));
  if (format == Format::kCsv) {
    return Csv(records,
               {"algorithm", "constraints", "trials",       "feasible",      "best",
                "mean",      "worst",       "stddev",       "best_gap",      "mean_gap",
                "p_value",   "evaluations", "mean_seconds", "stop_reason",   "refusal",
                "cut_short", "external",    "note",         "polished_best", "polished_mean"});
  }
  return Dump({{"problem_name", comparison.problem_name},
               {"max_evaluations", comparison.max_evaluations},
               {"trials", comparison.trials},
               {"seed", std::to_string(comparison.seed)},
               {"exact_status", v1::Status_Name(comparison.exact.status())},
               {"reference_cost", OrNull(comparison.reference_cost)},
               {"contenders", records}});
}

}  // namespace merit::cli
