#include "core/solvers/sensitivity/fleet_sensitivity.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/solvers/kernels.h"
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

// Some steps of the analysis cannot be stopped, so it begins only if it fits the time and memory.
bool IsAffordable(const Model& model, const Control& control) {
  constexpr int64_t kBytesOfACell = 600;
  constexpr std::chrono::nanoseconds kTimeOfACell(2000);
  constexpr std::chrono::milliseconds kForgivenTime(100);
  const auto cells = std::ssize(model.limits.cells());
  return !control.ShouldStop() && kBytesOfACell * cells <= control.max_bytes &&
         Clock::now() + kTimeOfACell * cells - kForgivenTime < control.deadline;
}

// The moves d with (curvatures + 2·price·B)·d = deliveries among the marginal units, by conjugate
// gradients. Empty if that matrix does not curve upward.
std::vector<double> MovesUnderLosses(const LossModel& losses, double price,
                                     std::span<const int> marginal,
                                     std::span<const double> curvatures,
                                     std::span<const double> deliveries) {
  const size_t size = deliveries.size();
  std::vector<double> moves(size);
  std::vector<double> search(size);
  std::vector<double> left(deliveries.begin(), deliveries.end());
  std::vector<double> product(size);
  const auto diagonal = [&](int i) { return curvatures[i] + 2 * price * losses.b(i, i); };
  double first = 0;
  double last = kInfinity;
  for (size_t step = 0; step < 2 * marginal.size() + 10; ++step) {
    double square = 0;
    for (const int i : marginal) square += left[i] * left[i] / diagonal(i);
    first = std::max(first, square);
    if (!(square >= 0 && square < kInfinity)) break;
    if (square <= 1e-16 * first) return moves;
    for (const int i : marginal) search[i] = left[i] / diagonal(i) + square / last * search[i];
    last = square;
    double bend = 0;
    for (const int i : marginal) {
      product[i] =
          curvatures[i] * search[i] + 2 * price * Dot(losses.b.row(i).data(), search.data(), size);
      bend += product[i] * search[i];
    }
    if (!(bend > 0)) break;
    for (const int i : marginal) {
      moves[i] += square / bend * search[i];
      left[i] -= square / bend * product[i];
    }
  }
  return {};
}

// The commonest case, in microseconds: one period whose marginal units settle everything.
bool PriceAtTheMargin(const Model& model, Outcome& outcome) {
  if (model.period_count() > 1 || !model.reserve_mw.empty() || outcome.prices.empty() ||
      !outcome.prices[0].energy)
    return false;
  const std::span<const double> output_mw = outcome.dispatch.row(0);
  std::vector<double> deliveries = sensitivity::Deliveries(model, output_mw);
  deliveries.resize(output_mw.size(), 1);
  const double price = *outcome.prices[0].energy;
  std::vector<double> curvatures(output_mw.size());
  std::vector<int> marginal;
  marginal.reserve(output_mw.size());
  for (int i = 0; i < model.unit_count(); ++i) {
    const LocalVariable cell = sensitivity::CellAt(model, 0, i, output_mw[i]);
    const auto breaks_even = [&](const sensitivity::Side& side) {
      return side.is_open &&
             std::abs(side.slope - price * deliveries[i]) <= kFits * (1 + std::abs(price));
    };
    if (cell.is_marginal()) {
      marginal.push_back(i);
      curvatures[i] = cell.up.curvature;
    } else if (breaks_even(cell.down) || breaks_even(cell.up)) {
      return false;
    }
  }
  const auto is_straight = [&](int i) {
    return curvatures[i] == 0 && (!model.losses || model.losses->b(i, i) == 0);
  };
  const auto straight = std::ranges::count_if(marginal, is_straight);
  if (marginal.empty() || straight > 1) return false;
  std::vector<double> moves(output_mw.size());
  if (marginal.size() == 1 || straight == 1) {
    moves[straight == 1 ? *std::ranges::find_if(marginal, is_straight) : marginal[0]] = 1;
  } else if (model.losses) {
    moves = MovesUnderLosses(*model.losses, price, marginal, curvatures, deliveries);
  } else {
    for (const int i : marginal) moves[i] = 1 / curvatures[i];
  }
  const double delivered = Dot(moves.data(), deliveries.data(), moves.size());
  if (delivered == 0) return false;
  moves.resize(model.generator_count);
  for (double& move : moves) move /= delivered;
  outcome.prices[0].participation = std::move(moves);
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
      fleet.optimum(), cone, requests, control, [&](int t, const sensitivity::Moves& moves) {
        prices[t].participation.resize(model.generator_count);
        const auto cells = fleet.cells();
        for (auto cell = std::ranges::lower_bound(cells, t, {}, &FleetOptimum::Cell::period);
             cell != cells.end() && cell->period == t; ++cell) {
          if (cell->unit < model.generator_count)
            prices[t].participation[cell->unit] = moves.Of(cell->variable);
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

// Returns whether that changed the dispatch.
bool TakeValues(const FleetOptimum& fleet, std::span<const double> values, const Control& control,
                Dispatch& dispatch) {
  Dispatch shared = dispatch;
  for (const auto& [period, unit, variable] : fleet.cells())
    shared(period, unit) = values[variable];
  if (std::ranges::equal(shared.cells(), dispatch.cells())) return false;
  // A schedule that leans on the tolerance must not be lost to a tie.
  if (control.audit && !control.audit(shared)) return false;
  dispatch = std::move(shared);
  return true;
}

}  // namespace

void SettleTiesAndPrices(const Model& model, const Control& control, Outcome& outcome) {
  if (outcome.dispatch.empty() || PriceAtTheMargin(model, outcome) || !IsAffordable(model, control))
    return;
  std::optional<FleetOptimum> fleet(std::in_place, model, outcome.dispatch, outcome.prices,
                                    control);
  if (control.ShouldStop()) return;
  std::optional<Cone> cone = FitMultipliers(*fleet, !outcome.prices.empty(), control);
  if (!cone || (control.ShouldStop() && !outcome.prices.empty())) return;
  // A schedule that a small move would improve has no prices of its own; the solver's are nearest.
  const bool is_stationary = cone->worst_saving <= 100 * kFits;
  if (!is_stationary && !outcome.prices.empty())
    return AddParticipation(model, *fleet, *cone, control, outcome.prices);
  std::vector<PeriodPrices> prices = RulePrices(model, *fleet, *cone, control);
  if (control.ShouldStop() && !outcome.prices.empty()) return;
  outcome.prices_are_estimates = outcome.prices_are_estimates && !is_stationary;

  const std::vector<double> values =
      is_stationary ? BreakTies(fleet->optimum(), control) : std::vector<double>();
  if (!values.empty() && TakeValues(*fleet, values, control, outcome.dispatch)) {
    std::vector<PeriodPrices> found(model.period_count());
    for (int t = 0; t < model.period_count(); ++t) {
      found[t].energy = fleet->optimum().multipliers[fleet->balance_row(t)];
      if (fleet->reserve_row(t) != kNone)
        found[t].reserve = fleet->optimum().multipliers[fleet->reserve_row(t)];
    }
    outcome.prices = prices;
    fleet.emplace(model, outcome.dispatch, found, control);
    if (control.ShouldStop()) return;
    cone.emplace(fleet->optimum(), fleet->is_priced());
  }
  outcome.prices = std::move(prices);
  AddParticipation(model, *fleet, *cone, control, outcome.prices);
}

}  // namespace merit
