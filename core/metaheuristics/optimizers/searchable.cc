// A search's candidate is the units' outputs and nothing else. It takes whatever only changes
// their costs, and refuses any further decision or constraint.

#include <algorithm>
#include <string>

#include "absl/strings/str_cat.h"
#include "core/metaheuristics/optimizers/search.h"
#include "core/utf8.h"

namespace merit {
namespace {

// The field that limits a start or stop in the unit's plan, or null. A limit at or over the
// period's maximum has no effect.
const char* BindingStartOrStopLimit(const v1::Unit& unit, int period_count) {
  const v1::Availability& plan = unit.availability();
  const auto online = [&](int t) {
    if (t < 0) return !unit.has_initially_online() || unit.initially_online();
    return t >= plan.online_size() || plan.online(t);
  };
  for (int t = 0; t < period_count; ++t) {
    if (!online(t)) continue;
    const double max_mw =
        t < plan.max_mw_size() ? std::min(plan.max_mw(t), unit.max_mw()) : unit.max_mw();
    if (!online(t - 1) && unit.has_startup_limit_mw() && unit.startup_limit_mw() < max_mw) {
      return "startup_limit_mw";
    }
    if (!online(t + 1) && unit.has_shutdown_limit_mw() && unit.shutdown_limit_mw() < max_mw) {
      return "shutdown_limit_mw";
    }
  }
  return nullptr;
}

// The first field that no search can honour, or nothing.
std::string UnsupportedField(const v1::Problem& problem) {
  if (problem.has_network()) return "network";
  if (!problem.storage().empty()) return "storage";
  if (!problem.reserves().empty()) return "reserves";
  if (!problem.constraints().empty()) return "constraints";
  if (problem.real_time()) return "real_time";
  for (int i = 0; i < problem.pollutants_size(); ++i) {
    if (problem.pollutants(i).has_max_tonnes()) {
      return absl::StrCat("pollutants[", i, "].max_tonnes");
    }
  }
  for (int i = 0; i < problem.units_size(); ++i) {
    const v1::Unit& unit = problem.units(i);
    const char* field = unit.has_commitment()
                            ? "commitment"
                            : BindingStartOrStopLimit(unit, problem.demand().mw_size());
    if (field != nullptr) return absl::StrCat("units[", i, "].", field);
  }
  return "";
}

}  // namespace

absl::Status CheckSearchable(const v1::Problem& problem, const v1::Options& options) {
  if (const std::string field = UnsupportedField(problem); !field.empty()) {
    return absl::InvalidArgumentError(absl::StrCat("problem.", field, " is not supported by ",
                                                   v1::Algorithm_Name(options.algorithm()),
                                                   "; use ALGORITHM_EXACT"));
  }
  if (!options.slack().has_unit()) return absl::OkStatus();
  const std::string& wanted = options.slack().unit();
  for (int i = 0; i < problem.units_size(); ++i) {
    const std::string& name = problem.units(i).name();
    if (name.empty() ? wanted == absl::StrCat("#", i + 1) : wanted == name) return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat("options.slack.unit is ", utf8::Quoted(wanted), ", but no unit has that name"));
}

}  // namespace merit
