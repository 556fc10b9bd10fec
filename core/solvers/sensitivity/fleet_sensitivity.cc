#include "core/solvers/sensitivity/fleet_sensitivity.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/solvers/sensitivity/fleet_optimum.h"
#include "core/solvers/sensitivity/price_ranges.h"
#include "core/solvers/sensitivity/response.h"
#include "core/solvers/sensitivity/ties.h"

namespace merit {
namespace {

using sensitivity::Cone;
using sensitivity::FleetOptimum;
using sensitivity::LocalVariable;

// Multipliers at which a move would save more than this share of its price do not fit.
constexpr double kFits = 1e-7;

// Laying out the optimum cannot be stopped, so it begins only if it fits the time and the memory.
bool IsAffordable(const Model& model, const Control& control) {
  constexpr int64_t kBytesOfACell = 600;
  constexpr std::chrono::nanoseconds kTimeOfACell(2000);
  constexpr std::chrono::milliseconds kForgivenTime(100);
  const auto cells = std::ssize(model.limits.cells());
  return !control.ShouldStop() && kBytesOfACell * cells <= control.max_bytes &&
         Clock::now() + kTimeOfACell * cells - kForgivenTime < control.deadline;
}

// The commonest case, in microseconds: one period whose marginal units settle everything.
bool PriceAtTheMargin(const Model& model, Outcome& outcome) {
  if (model.period_count() > 1 || !model.reserve_mw.empty() || outcome.prices.empty() ||
      !outcome.prices[0].energy)
    return false;
  const std::span<const double> output_mw = outcome.dispatch.row(0);
  const std::vector<double> deliveries = sensitivity::Deliveries(model, output_mw);
  const double price = *outcome.prices[0].energy;
  std::vector<double> shares(model.unit_count());
  int marginal = 0;
  int straight = kNone;
  double total = 0;
  for (int i = 0; i < model.unit_count(); ++i) {
    const LocalVariable cell = sensitivity::CellAt(model, 0, i, output_mw[i]);
    const double delivery = deliveries.empty() ? 1 : deliveries[i];
    const auto breaks_even = [&](const sensitivity::Side& side) {
      return side.is_open &&
             std::abs(side.slope - price * delivery) <= kFits * (1 + std::abs(price));
    };
    if (!cell.is_marginal()) {
      if (breaks_even(cell.down) || breaks_even(cell.up)) return false;
      continue;
    }
    if ((++marginal > 1 && model.losses) || (cell.up.curvature == 0 && straight != kNone))
      return false;
    if (cell.up.curvature == 0) straight = i;
    shares[i] = 1 / (cell.up.curvature == 0 ? 1 : cell.up.curvature);
    total += shares[i] * delivery;
  }
  if (marginal == 0 || total == 0) return false;
  for (int i = 0; i < model.generator_count; ++i) {
    shares[i] = straight == kNone || marginal == 1 ? shares[i] / total : i == straight ? 1 : 0;
  }
  shares.resize(model.generator_count);
  outcome.prices[0].participation = std::move(shares);
  return true;
}

std::vector<PeriodPrices> RulePrices(const Model& model, const FleetOptimum& fleet,
                                     const Cone& cone, const Control& control) {
  sensitivity::PriceRanges ranges(fleet.optimum(), cone, control);
  std::vector<PeriodPrices> prices(model.period_count());
  for (int t = 0; t < model.period_count(); ++t) {
    const sensitivity::PriceRange energy = ranges.Of(fleet.balance_row(t));
    prices[t].energy = energy.OfOneMore();
    prices[t].is_unique = energy.is_unique();
    prices[t].follows_rule = energy.range.has_value();
    if (!model.reserve_mw.empty())
      prices[t].reserve =
          fleet.reserve_row(t) == kNone ? 0 : ranges.Of(fleet.reserve_row(t)).OfOneMore();
  }
  return prices;
}

void AddParticipation(const Model& model, const FleetOptimum& fleet, const Cone& cone,
                      const Control& control, std::vector<PeriodPrices>& prices) {
  std::vector<std::vector<Term>> requests;
  for (int t = 0; t < model.period_count(); ++t) requests.push_back({{fleet.balance_row(t), 1}});
  FindResponses(
      fleet.optimum(), cone, requests, control, [&](int t, std::span<const double> moves) {
        prices[t].participation.resize(model.generator_count);
        for (const auto& [period, unit, variable] :
             std::ranges::equal_range(fleet.cells(), t, {}, &FleetOptimum::Cell::period)) {
          if (unit < model.generator_count) prices[t].participation[unit] = moves[variable];
        }
      });
}

// Returns the cone, or nothing if no multipliers were found.
std::optional<Cone> FitMultipliers(FleetOptimum& fleet, bool has_prices, const Control& control) {
  if (has_prices) {
    Cone cone(fleet.optimum(), fleet.is_priced());
    if (cone.worst_saving <= kFits) return cone;
  }
  if (!fleet.SolveForMultipliers(control)) return std::nullopt;
  return Cone(fleet.optimum(), fleet.is_priced());
}

}  // namespace

void SettleTiesAndPrices(const Model& model, const Control& control, Outcome& outcome) {
  if (outcome.dispatch.empty() || PriceAtTheMargin(model, outcome) || !IsAffordable(model, control))
    return;
  std::optional<FleetOptimum> fleet(std::in_place, model, outcome.dispatch, outcome.prices);
  std::optional<Cone> cone = FitMultipliers(*fleet, !outcome.prices.empty(), control);
  if (!cone || (control.ShouldStop() && !outcome.prices.empty())) return;
  // A schedule that a small move would improve has no prices of its own; the solver's are nearest.
  const bool is_stationary = cone->worst_saving <= 100 * kFits;
  if (!is_stationary && !outcome.prices.empty())
    return AddParticipation(model, *fleet, *cone, control, outcome.prices);
  std::vector<PeriodPrices> prices = RulePrices(model, *fleet, *cone, control);
  if (control.ShouldStop() && !outcome.prices.empty()) return;

  const std::vector<double> values =
      is_stationary ? BreakTies(fleet->optimum(), control) : std::vector<double>();
  if (!values.empty()) {
    std::vector<PeriodPrices> found(model.period_count());
    for (int t = 0; t < model.period_count(); ++t) {
      found[t].energy = fleet->optimum().multipliers[fleet->balance_row(t)];
      if (fleet->reserve_row(t) != kNone)
        found[t].reserve = fleet->optimum().multipliers[fleet->reserve_row(t)];
    }
    Dispatch shared = outcome.dispatch;
    for (const auto& [period, unit, variable] : fleet->cells())
      shared(period, unit) = values[variable];
    // A schedule that leans on the tolerance must not be lost to a tie.
    const bool changes = !std::ranges::equal(shared.cells(), outcome.dispatch.cells());
    if (changes && (!control.audit || control.audit(shared))) outcome.dispatch = std::move(shared);
    fleet.emplace(model, outcome.dispatch, found);
    cone.emplace(fleet->optimum(), fleet->is_priced());
  }
  outcome.prices = std::move(prices);
  AddParticipation(model, *fleet, *cone, control, outcome.prices);
}

}  // namespace merit
