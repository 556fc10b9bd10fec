#include "client/files/pglib_uc.h"

#include <algorithm>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/files/csv_text.h"
#include "client/files/message.h"
#include "client/files/offer_curve.h"
#include "client/files/refusal.h"

namespace merit::files {
namespace {

// A JSON object whose keys are all known, since any other could hold a cost or a limit.
class Record {
 public:
  Record(const std::string& file, const Json& json, std::string label, std::string_view keys)
      : file_(file), json_(json), label_(std::move(label)) {
    if (json.As<Json::Object>() == nullptr) Fail("must be an object, not " + json.Describe());
    for (const JsonMember& member : *json.As<Json::Object>()) {
      if (IsOneOf(member.key, keys)) continue;
      Refuse(file, member.line,
             absl::StrCat("unknown field ", Quoted(member.key), " in ", label_,
                          "; PGLib's fields there are: ", std::string(keys)));
    }
  }

  [[noreturn]] void Fail(const std::string& what) const {
    Refuse(file_, json_.line, label_ + " " + what);
  }

  bool Has(const char* key) const { return json_.Find(key) != nullptr; }

  double Number(const char* key) const { return JsonNumber(file_, At(key), Path(key)); }

  bool Flag(const char* key) const {
    if (const bool* flag = At(key).As<bool>()) return *flag;
    const double number = Number(key);
    if (number != 0 && number != 1) Refuse(file_, At(key).line, Path(key) + " must be 0 or 1");
    return number == 1;
  }

  std::vector<double> Series(const char* key, double periods) const {
    std::vector<double> values;
    const std::string path = "each of " + Path(key);
    for (const Json& element : As<Json::Array>(key, "an array")) {
      values.push_back(JsonNumber(file_, element, path));
    }
    if (values.empty() || static_cast<double>(values.size()) != periods) {
      Refuse(file_, At(key).line,
             absl::StrCat(Path(key), " has ", Counted(values.size(), "value"),
                          ", but time_periods is ", ExactNumber(periods)));
    }
    return values;
  }

  std::vector<Record> List(const char* key, std::string_view keys) const {
    std::vector<Record> records;
    for (const Json& element : As<Json::Array>(key, "an array")) {
      records.emplace_back(file_, element, "an entry of " + Path(key), keys);
    }
    return records;
  }

  const Json::Object& Members(const char* key) const { return As<Json::Object>(key, "an object"); }

 private:
  std::string Path(const char* key) const { return absl::StrCat(key, " of ", label_); }

  const Json& At(const char* key) const {
    if (!Has(key)) Fail(absl::StrCat("has no ", key));
    return *json_.Find(key);
  }

  template <typename T>
  const T& As(const char* key, const char* kind) const {
    const Json& json = At(key);
    if (json.As<T>() == nullptr) {
      Refuse(file_, json.line,
             absl::StrCat(Path(key), " must be ", kind, ", not ", json.Describe()));
    }
    return *json.As<T>();
  }

  const std::string& file_;
  const Json& json_;
  std::string label_;
};

constexpr std::string_view kThermalKeys =
    "name must_run power_output_minimum power_output_maximum ramp_up_limit ramp_down_limit "
    "ramp_startup_limit ramp_shutdown_limit time_up_minimum time_down_minimum power_output_t0 "
    "unit_on_t0 time_up_t0 time_down_t0 startup piecewise_production";

void ReadLimits(const Record& record, v1::Unit& unit) {
  unit.set_min_mw(record.Number("power_output_minimum"));
  unit.set_max_mw(record.Number("power_output_maximum"));
  unit.set_ramp_up_mw_per_hour(record.Number("ramp_up_limit"));
  unit.set_ramp_down_mw_per_hour(record.Number("ramp_down_limit"));
  // PGLib's ramps limit the output above the minimum, also into a start and out of a stop.
  unit.set_startup_limit_mw(
      std::min(record.Number("ramp_startup_limit"), unit.min_mw() + unit.ramp_up_mw_per_hour()));
  unit.set_shutdown_limit_mw(
      std::min(record.Number("ramp_shutdown_limit"), unit.min_mw() + unit.ramp_down_mw_per_hour()));
}

void ReadCommitment(const Record& record, v1::Unit& unit) {
  const bool is_on = record.Flag("unit_on_t0");
  unit.set_initially_online(is_on);
  if (is_on) unit.set_initial_mw(record.Number("power_output_t0"));
  v1::Commitment& commitment = *unit.mutable_commitment();
  commitment.set_min_up_hours(record.Number("time_up_minimum"));
  commitment.set_min_down_hours(record.Number("time_down_minimum"));
  commitment.set_hours_in_initial_state(record.Number(is_on ? "time_up_t0" : "time_down_t0"));
  if (record.Flag("must_run")) commitment.add_must_run(true);
  for (const Record& start : record.List("startup", "lag cost")) {
    v1::StartCost& cost = *commitment.add_start_costs();
    cost.set_after_hours_off(start.Number("lag"));
    cost.set_cost(start.Number("cost"));
  }
}

// Returns whether the curve is convex.
bool ReadCost(const Record& record, v1::Unit& unit) {
  OfferCurve curve(*unit.mutable_piecewise_linear());
  for (const Record& point : record.List("piecewise_production", "mw cost")) {
    if (!curve.Add(point.Number("mw"), point.Number("cost"))) {
      point.Fail("must lie above the point before");
    }
  }
  return curve.is_convex();
}

void ReadRenewable(const Record& record, double periods, v1::Unit& unit) {
  const std::vector<double> least = record.Series("power_output_minimum", periods);
  const std::vector<double> most = record.Series("power_output_maximum", periods);
  unit.set_min_mw(*std::min_element(least.begin(), least.end()));
  unit.set_max_mw(*std::max_element(most.begin(), most.end()));
  unit.mutable_polynomial();
  unit.mutable_availability()->mutable_min_mw()->Assign(least.begin(), least.end());
  unit.mutable_availability()->mutable_max_mw()->Assign(most.begin(), most.end());
}

}  // namespace

bool IsPglibCase(const Json& root) {
  return root.Find("thermal_generators") != nullptr || root.Find("time_periods") != nullptr;
}

v1::Problem ProblemFromPglib(const std::string& file, const Json& root, Warnings& warnings) {
  const Record top(file, root, "the case",
                   "time_periods demand reserves thermal_generators renewable_generators");
  const double periods = top.Number("time_periods");
  v1::Problem problem;
  for (const double mw : top.Series("demand", periods)) problem.mutable_demand()->add_mw(mw);

  for (const JsonMember& member : top.Members("thermal_generators")) {
    const Record record(file, member.json, "unit " + Quoted(member.key), kThermalKeys);
    v1::Unit& unit = *problem.add_units();
    unit.set_name(member.key);
    ReadLimits(record, unit);
    ReadCommitment(record, unit);
    if (ReadCost(record, unit)) continue;
    warnings.push_back(Located(file, member.line,
                               "the curve of unit " + Quoted(member.key) +
                                   " is not convex; it is costed as written, where PGLib's model "
                                   "would take its convex hull"));
  }
  if (problem.units().empty()) top.Fail("has no thermal generator");

  if (top.Has("reserves")) {
    v1::ReserveProduct& reserve = *problem.add_reserves();
    reserve.set_name("spinning");
    reserve.set_shares_ramp(true);
    for (const double mw : top.Series("reserves", periods)) reserve.add_required_mw(mw);
    for (const v1::Unit& unit : problem.units()) reserve.add_offers()->set_resource(unit.name());
  }
  if (!top.Has("renewable_generators")) return problem;
  for (const JsonMember& member : top.Members("renewable_generators")) {
    v1::Unit& unit = *problem.add_units();
    unit.set_name(member.key);
    ReadRenewable({file, member.json, "unit " + Quoted(member.key),
                   "name power_output_minimum power_output_maximum"},
                  periods, unit);
  }
  return problem;
}

}  // namespace merit::files
