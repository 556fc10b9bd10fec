// Networks that are large or congested enough to need flow variables.

#include <gtest/gtest.h>

#include <random>
#include <stop_token>
#include <string>

#include "core/solve.h"
#include "tests/convex/support.h"
#include "tests/support/seeds.h"

namespace merit {
namespace {

std::string BusName(int index) { return "b" + std::to_string(index); }

v1::Problem Lattice(int side, int periods, double limit_mw, std::mt19937& random) {
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  v1::Problem problem;
  v1::Network& network = *problem.mutable_network();
  for (int b = 0; b < side * side; ++b) {
    v1::Bus& bus = *network.add_buses();
    bus.set_name(BusName(b));
    for (int t = 0; t < periods; ++t) bus.add_load_mw(between(10, 50));
    for (const int other : {(b + 1) % side == 0 ? side * side : b + 1, b + side}) {
      if (other >= side * side) continue;
      v1::Branch& branch = *network.add_branches();
      branch.set_from_bus(BusName(b));
      branch.set_to_bus(BusName(other));
      branch.set_reactance_pu(between(0.01, 0.1));
      branch.set_limit_mw(limit_mw * between(0.7, 1.3));
    }
    if (b % 2 != 0) continue;
    v1::Unit& unit = *problem.add_units();
    unit.set_bus(BusName(b));
    unit.set_max_mw(between(80, 200));
    unit.set_ramp_up_mw_per_hour(20);
    unit.mutable_polynomial()->set_linear(between(10, 40));
    unit.mutable_polynomial()->set_quadratic(b % 4 == 0 ? 0.01 : 0);
  }
  problem.mutable_shortage_prices()->set_unserved(1000);
  problem.mutable_shortage_prices()->set_surplus(1000);
  return problem;
}

TEST(CongestedGrid, IsProvenWithEveryNetworkFeatureAndPricedAsSolvingAgainShows) {
  for (int seed = 0; seed < Seeds(8); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    v1::Problem problem = Lattice(9, 2, 15, random);
    v1::Network& network = *problem.mutable_network();
    network.set_all_branch_outages(seed % 2 == 1);
    if (seed % 4 >= 2) problem.mutable_shortage_prices()->set_overload(60);
    network.mutable_branches(7)->set_reactance_pu(0);
    network.mutable_branches(30)->set_phase_shift_degrees(0.2);
    for (const bool online : {true, false}) network.mutable_branches(50)->add_online(online);
    v1::Contingency& pair = *network.add_contingencies();
    pair.set_name("pair");
    for (const char* name : {"#20", "#90"}) pair.add_branches(name);
    for (int b = 0; seed % 8 >= 4 && b < network.buses_size(); ++b)
      network.mutable_buses(b)->set_loss_factor(0.001 * (b % 40) - 0.02);
    const v1::Result result = Optimum(problem);
    ASSERT_GT(result.periods(0).binding_branches_size(), 20);
    for (const int b : {3, 40, 77}) {
      v1::Problem more = problem;
      more.mutable_network()->mutable_buses(b)->mutable_load_mw()->at(1) += 1e-4;
      EXPECT_NEAR(result.periods(1).bus_prices(b).price(),
                  (Optimum(more).cost() - result.cost()) / 1e-4, 0.02)
          << b;
    }
  }
}

TEST(CongestedGrid, HasSetPointsHoweverSoonItIsStopped) {
  std::mt19937 random;
  const v1::Problem problem = Lattice(12, 3, 15, random);
  std::stop_source stop;
  stop.request_stop();
  const v1::Result result = Solve(problem, {}, {.stop = stop.get_token()}).value();
  ASSERT_EQ(result.status(), v1::STATUS_FEASIBLE) << result.explanation();
  EXPECT_TRUE(Evaluate(problem, ScheduleOf(result))->feasible());
  EXPECT_EQ(result.warnings().rbegin()->kind(), v1::WARNING_KIND_NO_PRICES);
}

TEST(CongestedGrid, HasSetPointsWhenItsSolveWouldNotFitInMemory) {
  std::mt19937 random;
  const v1::Result result =
      Solve(Lattice(12, 3, 15, random), {}, {.max_memory_bytes = 100'000}).value();
  EXPECT_EQ(result.status(), v1::STATUS_FEASIBLE);
  EXPECT_EQ(result.stop_reason(), v1::STOP_REASON_MEMORY_LIMIT);
}

}  // namespace
}  // namespace merit
