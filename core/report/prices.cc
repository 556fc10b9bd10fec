#include "core/report/prices.h"

#include <algorithm>
#include <cmath>

#include "core/network/grid_rows.h"
#include "core/problem/builder.h"

namespace merit {
namespace {

using Kind = Requirement::Kind;

// Turns 59.99999999999999 into 60, and −0 into 0.
double Clean(double price) {
  const double round = std::nearbyint(price * 1e4) / 1e4;
  return (std::abs(round - price) <= 1e-11 * std::max(10.0, std::abs(price)) ? round : price) + 0.0;
}

// Splits each bus's price into its island's load-weighted mean, the losses and the rest.
void AddBusPrices(const v1::Problem& problem, const Grid& grid, int t, std::vector<double> prices,
                  std::span<const double> loss_prices, v1::Period& period) {
  struct Island {
    double weight = 0;
    double price = 0;
    double loss_factor = 0;
  };
  // A trace of load at every bus gives an island without any the plain mean.
  constexpr double kTraceMw = 1e-12;
  const Grid::Topology& topology = grid.TopologyIn(t);
  const auto loss_price = [&](int bus) {
    return loss_prices.empty() ? 0 : loss_prices[topology.island_of_bus[bus]];
  };
  const v1::ShortagePrices& shortage = problem.shortage_prices();
  std::vector<Island> islands(topology.island_count);
  for (int bus = 0; bus < grid.bus_count(); ++bus) {
    const double factor = problem.network().buses(bus).loss_factor();
    const double load_mw = grid.load_mw(t, bus);
    prices[bus] += factor * loss_price(bus);
    // What a bus may shed, or spill, moves with its load.
    if (shortage.has_unserved() && load_mw >= 0)
      prices[bus] = std::min(prices[bus], shortage.unserved());
    if (shortage.has_surplus() && load_mw < 0)
      prices[bus] = std::max(prices[bus], -shortage.surplus());
    Island& island = islands[topology.island_of_bus[bus]];
    const double weight = std::max(load_mw, kTraceMw);
    island = {island.weight + weight, island.price + weight * prices[bus],
              island.loss_factor + weight * factor};
  }
  period.mutable_bus_prices()->Reserve(grid.bus_count());
  for (int bus = 0; bus < grid.bus_count(); ++bus) {
    const Island& island = islands[topology.island_of_bus[bus]];
    v1::BusPrice& price = *period.add_bus_prices();
    price.set_price(Clean(prices[bus]));
    price.set_energy(Clean(island.price / island.weight));
    price.set_loss(Clean(loss_price(bus) * (problem.network().buses(bus).loss_factor() -
                                            island.loss_factor / island.weight)));
    price.set_congestion(Clean(price.price() - price.energy() - price.loss()));
  }
  const Island& largest = *std::ranges::max_element(islands, {}, &Island::weight);
  period.set_price(Clean(largest.price / largest.weight));
}

void AddBranchPrices(const GridRows& rows, std::span<const double> multipliers, int t,
                     v1::Period& period) {
  for (v1::BindingBranch& binding : *period.mutable_binding_branches()) {
    double saving = 0;
    const auto end = rows.limits().lower_bound({t, binding.index() + 1, FlowLimit::kHard, -1});
    for (auto entry = rows.limits().lower_bound({t, binding.index(), FlowLimit::kHard, -1});
         entry != end; ++entry) {
      const auto& [limit, row] = *entry;
      if ((limit.contingency < 0) == binding.contingency().empty())
        saving += std::max(0.0, -limit.sign * multipliers[row]);
    }
    binding.set_shadow_price(Clean(saving));
    binding.set_joint_shadow_price(Clean(saving));
  }
}

void AddAwardPrices(const v1::Problem& problem, v1::Result& result) {
  const Positions positions = PositionsOf(problem.reserves());
  for (v1::Period& period : *result.mutable_periods()) {
    for (v1::ReserveState& state : *period.mutable_reserves()) state.set_award_price(state.price());
    for (int k = 0; k < problem.reserves_size(); ++k) {
      for (const std::string& name : problem.reserves(k).also_met_by()) {
        v1::ReserveState& state = *period.mutable_reserves(positions.at(name));
        state.set_award_price(state.award_price() + period.reserves(k).price());
      }
    }
  }
}

}  // namespace

void AddFleetPrices(const Model& model, const std::vector<PeriodPrices>& prices,
                    v1::Result& result) {
  for (int t = 0; t < std::ssize(prices); ++t) {
    v1::Period& period = *result.mutable_periods(t);
    const PeriodPrices& now = prices[t];
    if (now.energy) period.set_price(*now.energy);
    if (now.reserve) period.set_reserve_price(*now.reserve);
    // A reserve of 0 is compiled away, and costs nothing.
    if (now.energy && !now.reserve && model.reserve_mw.empty() && !period.reserve_mw().empty()) {
      period.set_reserve_price(0);
    }
  }
}

void AddProgramPrices(const v1::Problem& problem, const Compiled& compiled, const Solved& solved,
                      v1::Result& result) {
  const std::span<const double> multipliers = solved.relaxation->last().multipliers;
  const Grid* grid = compiled.program->grid.get();
  std::vector<std::vector<double>> loss_prices(result.periods_size());
  for (v1::Period& period : *result.mutable_periods()) {
    if (!period.reserve_mw().empty()) period.set_reserve_price(0);
  }
  for (const auto& [kind, subject, t, row] : compiled.layout.requirements) {
    const double price = Clean(multipliers[row]);
    v1::Period& period = *result.mutable_periods(std::max(t, 0));
    switch (kind) {
      case Kind::kStorageLevel:
        period.mutable_storage(subject)->set_value(0.0 - price);
        break;
      case Kind::kFinalLevel:
        break;
      case Kind::kBalance:
        period.set_price(price);
        break;
      case Kind::kIslandLoss:
        loss_prices[t].resize(grid->TopologyIn(t).island_count);
        loss_prices[t][subject] = multipliers[row];
        break;
      case Kind::kSpinningReserve:
        period.set_reserve_price(price);
        break;
      case Kind::kReserveProduct:
        period.mutable_reserves(subject)->set_price(price);
        break;
      case Kind::kUserConstraint:
        result.mutable_constraints(subject)->add_shadow_price(std::abs(price));
        break;
      case Kind::kEmissionCap:
        result.mutable_pollutants(subject)->set_shadow_price(std::abs(price));
        result.mutable_pollutants(subject)->set_price(problem.pollutants(subject).price() +
                                                      std::abs(price));
        break;
    }
  }
  AddAwardPrices(problem, result);
  for (int t = 0; grid != nullptr && t < result.periods_size(); ++t) {
    const GridRows& rows = *solved.relaxation->grid_rows();
    AddBusPrices(problem, *grid, t, rows.BusPrices(t, multipliers), loss_prices[t],
                 *result.mutable_periods(t));
    AddBranchPrices(rows, multipliers, t, *result.mutable_periods(t));
  }
}

}  // namespace merit
