#include "core/problem/validate.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/problem/topology.h"
#include "core/problem/validate_parts.h"

namespace merit {
namespace {

bool CheckSize(const v1::Problem& problem, const Limits& limits, FieldCheck& check) {
  const Field whole("problem");
  const double units = problem.units_size();
  const double periods = PeriodCount(problem);
  const double buses = problem.network().buses_size();
  const double branches = problem.network().branches_size();
  const double contingencies = problem.network().contingencies_size() +
                               (problem.network().all_branch_outages() ? branches : 0);
  const double resources = units + problem.storage_size();
  const auto cells_fit = [&](double count, const char* counted) {
    return check.UnderLimit(whole, count * periods, counted, "max_unit_periods",
                            limits.max_unit_periods);
  };
  return check.Known(whole, problem) &&
         (units > 0 || check.Refuse(Field("units"), "is empty, but needs at least one unit")) &&
         (periods > 0 ||
          check.Refuse(Field("demand.mw"), "is empty, but needs one value for each period")) &&
         check.UnderLimit(whole, units, "units", "max_units", limits.max_units) &&
         check.UnderLimit(whole, periods, "periods", "max_periods", limits.max_periods) &&
         check.UnderLimit(whole, buses, "buses", "max_buses", limits.max_buses) &&
         check.UnderLimit(whole, branches, "branches", "max_branches", limits.max_branches) &&
         cells_fit(units, "units x periods") && cells_fit(buses, "buses x periods") &&
         cells_fit(branches, "branches x periods") &&
         check.UnderLimit(whole, resources, "units and storage", "max_units", limits.max_units) &&
         cells_fit(resources, "units and storage x periods") &&
         check.UnderLimit(whole, problem.network().links_size(), "links", "max_branches",
                          limits.max_branches) &&
         cells_fit(problem.network().links_size(), "links x periods") &&
         check.UnderLimit(whole, contingencies * branches * periods,
                          "contingencies x branches x periods", "max_contingency_flows",
                          limits.max_contingency_flows) &&
         check.UnderLimit(whole, problem.reserves_size() * resources * periods,
                          "reserve products x resources x periods", "max_terms",
                          limits.max_terms) &&
         (!problem.has_losses() || check.UnderLimit(whole, units, "units with losses",
                                                    "max_loss_units", limits.max_loss_units));
}

bool CheckDemand(const v1::Problem& problem, FieldCheck& check) {
  const v1::Demand& demand = problem.demand();
  const Field field("demand");
  const Field labels = field / "period_labels";
  for (int t = 0; t < demand.period_labels_size(); ++t) {
    if (!CheckNameLength(labels[t], demand.period_labels(t), check)) return false;
  }
  return check.Known(field, demand) &&
         check.EmptyOrSized(labels, demand.period_labels_size(), PeriodCount(problem), "period") &&
         check.EachWithin(field / "mw", demand.mw(), -kLargestMw, kLargestMw) &&
         check.EmptyOrSized(field / "reserve_mw", demand.reserve_mw_size(), PeriodCount(problem),
                            "period") &&
         check.EachWithin(field / "reserve_mw", demand.reserve_mw(), 0, kLargestMw) &&
         (demand.period_minutes() == 0 ||
          check.Within(field / "period_minutes", demand.period_minutes(), 1e-6, 1e7));
}

bool CheckShortagePrices(const v1::ShortagePrices& prices, FieldCheck& check) {
  const Field field("shortage_prices");
  return check.Known(field, prices) && check.Penalty(field / "unserved", prices.unserved()) &&
         check.Penalty(field / "surplus", prices.surplus()) &&
         check.Penalty(field / "missing_reserve", prices.missing_reserve()) &&
         check.Penalty(field / "overload", prices.overload());
}

// The share of the output that B loses with every unit at `loading` of its range.
double LostShare(const v1::Problem& problem, double loading) {
  std::vector<double> mw;
  double total_mw = 0;
  for (const v1::Unit& unit : problem.units()) {
    mw.push_back(unit.min_mw() + loading * (unit.max_mw() - unit.min_mw()));
    total_mw += std::abs(mw.back());
  }
  double loss_mw = 0;
  for (size_t i = 0; i < mw.size(); ++i) {
    const auto& row = problem.losses().b(static_cast<int>(i)).row();
    loss_mw += mw[i] * std::inner_product(row.begin(), row.end(), mw.begin(), 0.0);
  }
  return total_mw > 0 ? std::abs(loss_mw) / total_mw : 0;
}

// Per-unit coefficients read as 1/MW make the loss about a hundred times too large.
bool CheckLossScale(const v1::Problem& problem, FieldCheck& check) {
  double low_mw = 0;
  double high_mw = 0;
  for (const v1::Unit& unit : problem.units()) {
    low_mw += unit.min_mw();
    high_mw += unit.max_mw();
  }
  const auto& demand = problem.demand().mw();
  const double peak_mw = *std::max_element(demand.begin(), demand.end());
  const double loading = high_mw > low_mw ? (peak_mw - low_mw) / (high_mw - low_mw) : 0;
  const double share = LostShare(problem, std::clamp(loading, 0.0, 1.0));
  if (share <= 0.2 || (share <= 0.5 && LostShare(problem, 1) <= 1)) return true;
  return check.Refuse(
      Field("losses.base_mva"),
      absl::StrCat("is not set, but losses.b looks per-unit: read as 1/MW it loses ",
                   NumberText(std::round(100 * share)),
                   "% of the output. Set base_mva (often 100), or set it to 1 if b "
                   "really is in 1/MW"));
}

bool CheckLosses(const v1::Problem& problem, FieldCheck& check) {
  constexpr double kLargest = 1e6;
  const v1::Losses& losses = problem.losses();
  const int units = problem.units_size();
  const Field field("losses");
  const Field matrix = field / "b";
  if (!check.Known(field, losses) || !check.EmptyOrSized(matrix, losses.b_size(), units, "unit")) {
    return false;
  }
  for (int i = 0; i < losses.b_size(); ++i) {
    const Field row = matrix[i].Of("unit", problem.units(i).name());
    if (!check.Known(row, losses.b(i)) ||
        !check.Sized(row / "row", losses.b(i).row_size(), units, "unit") ||
        !check.EachWithin(row / "row", losses.b(i).row(), -kLargest, kLargest)) {
      return false;
    }
  }
  return check.EmptyOrSized(field / "b0", losses.b0_size(), units, "unit") &&
         check.EachWithin(field / "b0", losses.b0(), -kLargest, kLargest) &&
         check.Within(field / "b00", losses.b00(), -kLargest, kLargest) &&
         (losses.base_mva() != 0 ? check.Within(field / "base_mva", losses.base_mva(), 1e-6, 1e6)
                                 : losses.b().empty() || CheckLossScale(problem, check));
}

}  // namespace

absl::Status ValidateProblem(const v1::Problem& problem, const Limits& limits) {
  FieldCheck check;
  ProblemNames names;
  double terms = 0;
  const bool valid =
      CheckSize(problem, limits, check) && CheckDemand(problem, check) &&
      CheckUnits(problem, limits, names, check) &&
      CheckShortagePrices(problem.shortage_prices(), check) &&
      (!problem.has_network() || CheckNetwork(problem, names, check)) &&
      (!problem.has_losses() || CheckLosses(problem, check)) &&
      CheckStorage(problem, names, check) && CheckReserves(problem, names, check, terms) &&
      CheckConstraints(problem, names, check, terms) &&
      check.UnderLimit(Field("problem"), terms * PeriodCount(problem),
                       "constraint terms, capped emissions and reserve offers x periods",
                       "max_terms", limits.max_terms);
  return valid ? absl::OkStatus() : check.status();
}

}  // namespace merit
