#include "core/report/prices.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/network/grid_rows.h"
#include "core/problem/builder.h"
#include "core/report/grid_prices.h"
#include "core/report/verdict.h"
#include "core/solvers/sensitivity/response.h"

namespace merit {
namespace {

using Kind = Requirement::Kind;
using sensitivity::PriceRange;

void WarnOfUnruledPrices(v1::Result& result) {
  Warn(v1::WARNING_KIND_PRICE_NOT_UNIQUE,
       "Some prices have a range of right values, and there was no time to find its end. Those lie "
       "between what one MW less saves and what one MW more costs.",
       result);
}

void SetParticipation(std::span<const double> shares, v1::Period& period) {
  constexpr double kSteps = 1e9;
  period.mutable_participation()->Add(shares.begin(), shares.end());
  for (double& share : *period.mutable_participation())
    share = share == 0 ? 0 : std::rint(share * kSteps) / kSteps + 0.0;
}

void PriceRequirement(const v1::Problem& problem, const Requirement& requirement,
                      const PriceRange& range, v1::Result& result) {
  const int subject = requirement.subject;
  v1::Period& period = *result.mutable_periods(std::max(requirement.period, 0));
  const std::optional<double> price = range.OfOneMore();
  const Interval all = range.range.value_or(Interval{range.found, range.found});
  const double saving = CleanPrice(std::abs(all.Clamp(0)));
  switch (requirement.kind) {
    case Kind::kStorageLevel:
      if (price) period.mutable_storage(subject)->set_value(CleanPrice(-*price));
      break;
    case Kind::kBalance:
      if (price) period.set_price(CleanPrice(*price));
      period.set_price_not_unique(price && !range.is_unique());
      break;
    case Kind::kSpinningReserve:
      price ? period.set_reserve_price(CleanPrice(*price)) : period.clear_reserve_price();
      break;
    case Kind::kReserveProduct:
      if (price) period.mutable_reserves(subject)->set_price(CleanPrice(*price));
      break;
    case Kind::kUserConstraint:
      result.mutable_constraints(subject)->add_shadow_price(saving);
      break;
    case Kind::kEmissionCap:
      result.mutable_pollutants(subject)->set_shadow_price(saving);
      result.mutable_pollutants(subject)->set_price(problem.pollutants(subject).price() + saving);
      break;
    case Kind::kFinalLevel:
    case Kind::kIslandLoss:
      break;
  }
}

void AddAwardPrices(const v1::Problem& problem, v1::Result& result) {
  const Positions positions = PositionsOf(problem.reserves());
  for (v1::Period& period : *result.mutable_periods()) {
    for (v1::ReserveState& state : *period.mutable_reserves()) {
      if (state.has_price()) state.set_award_price(state.price());
    }
    for (int k = 0; k < problem.reserves_size(); ++k) {
      for (const std::string& name : problem.reserves(k).also_met_by()) {
        v1::ReserveState& state = *period.mutable_reserves(positions.at(name));
        if (!period.reserves(k).has_price()) state.clear_award_price();
        if (state.has_award_price())
          state.set_award_price(state.award_price() + period.reserves(k).price());
      }
    }
  }
}

// `rises` has, for each period, how the constraints' ranges move with one more MW of demand.
void AddParticipation(const Layout& layout, const sensitivity::Optimum& optimum,
                      const sensitivity::Cone& cone, std::span<const std::vector<Term>> rises,
                      const Control& control, v1::Result& result) {
  std::vector<double> shares(layout.output.columns());
  FindResponses(optimum, cone, rises, control, [&](int t, const sensitivity::Moves& moves) {
    if (!result.periods(t).has_price()) return;
    std::ranges::transform(layout.output.row(t), shares.begin(),
                           [&](int j) { return j == kNone ? 0 : moves.Of(j); });
    SetParticipation(shares, *result.mutable_periods(t));
  });
}

void WarnOfPeriods(v1::WarningKind kind, const std::vector<int>& periods, const char* what,
                   v1::Result& result) {
  if (periods.empty()) return;
  const std::string when =
      periods.size() == 1
          ? absl::StrCat("In period ", periods[0])
          : absl::StrCat("In ", periods.size(), " periods, from period ", periods[0], " on");
  Warn(kind, absl::StrCat(when, ", ", what), result)
      .mutable_periods()
      ->Add(periods.begin(), periods.end());
}

}  // namespace

void AddFleetPrices(const Model& model, const std::vector<PeriodPrices>& prices,
                    v1::Result& result) {
  for (int t = 0; t < std::ssize(prices); ++t) {
    v1::Period& period = *result.mutable_periods(t);
    const PeriodPrices& now = prices[t];
    if (now.energy) period.set_price(CleanPrice(*now.energy));
    if (now.reserve) period.set_reserve_price(CleanPrice(*now.reserve));
    // A reserve of 0 is compiled away, and costs nothing.
    if (now.energy && !now.reserve && model.reserve_mw.empty() && !period.reserve_mw().empty()) {
      period.set_reserve_price(0);
    }
    period.set_price_not_unique(now.energy && !now.is_unique);
    SetParticipation(now.participation, period);
  }
  if (!std::ranges::all_of(prices, &PeriodPrices::follows_rule)) WarnOfUnruledPrices(result);
}

void AddProgramPrices(const v1::Problem& problem, const Compiled& compiled, const Solved& solved,
                      const Control& control, v1::Result& result) {
  const Program& expanded = solved.relaxation->expanded();
  const sparse::Relaxed& relaxed = solved.relaxation->last();
  const Layout& layout = compiled.layout;
  std::vector<uint8_t> is_priced(compiled.program->constraints.size(), 0);
  is_priced.resize(expanded.constraints.size(), 1);
  for (const Requirement& requirement : layout.requirements) is_priced[requirement.constraint] = 1;
  const sensitivity::Optimum optimum =
      sensitivity::OptimumOf(expanded, relaxed.values, relaxed.multipliers);
  const sensitivity::Cone cone(optimum, is_priced);
  sensitivity::PriceRanges ranges(optimum, cone, control);

  for (v1::Period& period : *result.mutable_periods()) {
    if (!period.reserve_mw().empty()) period.set_reserve_price(0);
  }
  std::vector<std::vector<Term>> rises(result.periods_size());
  std::vector<std::vector<IslandLoss>> losses(result.periods_size());
  for (const Requirement& requirement : layout.requirements) {
    PriceRequirement(problem, requirement, ranges.Of(requirement.constraint), result);
    if (requirement.kind == Kind::kBalance)
      rises[requirement.period] = {{requirement.constraint, 1}};
    if (requirement.kind != Kind::kIslandLoss) continue;
    // The loss is the newest variable among its constraint's terms.
    const int loss = expanded.constraints.terms(requirement.constraint).back().variable;
    losses[requirement.period].push_back(
        {requirement.subject, requirement.constraint, relaxed.values[loss]});
  }
  AddAwardPrices(problem, result);
  for (int t = 0; compiled.program->grid && t < result.periods_size(); ++t) {
    const GridPeriod grid = {problem, *compiled.program->grid, *solved.relaxation->grid_rows(), t,
                             losses[t]};
    AddBusPrices(grid, relaxed.multipliers, ranges, *result.mutable_periods(t));
    AddShadowPrices(grid, ranges, *result.mutable_periods(t));
    if (!control.ShouldStop()) rises[t] = RiseInDemand(grid, result.periods(t));
  }
  if (ranges.gave_up()) WarnOfUnruledPrices(result);

  if (control.ShouldStop()) return;
  if (solved.shared_values.empty())
    return AddParticipation(layout, optimum, cone, rises, control, result);
  const sensitivity::Optimum shared =
      sensitivity::OptimumOf(expanded, solved.shared_values, relaxed.multipliers);
  AddParticipation(layout, shared, sensitivity::Cone(shared, is_priced), rises, control, result);
}

void WarnOfPrices(v1::Result& result) {
  std::vector<int> not_unique;
  std::vector<int> missing;
  for (int t = 0; t < result.periods_size(); ++t) {
    if (result.periods(t).price_not_unique()) not_unique.push_back(t + 1);
    if (!result.periods(t).has_price()) missing.push_back(t + 1);
  }
  WarnOfPeriods(v1::WARNING_KIND_PRICE_NOT_UNIQUE, not_unique,
                "a price is not unique. It is what one more MW costs, or where no more can be "
                "delivered, what one MW less saves.",
                result);
  const char* why =
      result.status() == v1::STATUS_OPTIMAL ? "there is no price, because demand could neither "
                                              "rise nor fall, or the solve ended first."
      : result.stop_reason() == v1::STOP_REASON_STALLED
          ? "there is no price, because the solver could not settle one for this schedule."
          : "there is no price, because the solve was stopped before it had one.";
  WarnOfPeriods(v1::WARNING_KIND_NO_PRICES, missing, why, result);
}

}  // namespace merit
