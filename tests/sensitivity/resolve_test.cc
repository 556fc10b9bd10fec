// Confirms every price and participation factor by solving again with a little more.

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <optional>
#include <random>

#include "core/solve.h"
#include "tests/sensitivity/round_problems.h"
#include "tests/support/seeds.h"

namespace merit {
namespace {

constexpr double kStepMw = 1e-3;
constexpr double kPriceTolerance = 0.02;

v1::Result SolveClosely(const v1::Problem& problem) {
  v1::Options options;
  options.set_threads(1);
  options.set_relative_gap(1e-10);
  return Solve(problem, options).value();
}

using Change = std::function<void(v1::Problem&, double)>;

// What the cost changes by, in $/MWh, as `change` adds its argument. Nothing if that is infeasible.
std::optional<double> Secant(v1::Problem problem, const v1::Result& before, double step_mw,
                             const Change& change) {
  change(problem, step_mw);
  const v1::Result after = SolveClosely(problem);
  if (after.status() == v1::STATUS_INFEASIBLE) return std::nullopt;
  EXPECT_EQ(after.status(), v1::STATUS_OPTIMAL) << after.explanation();
  const double hours =
      problem.demand().period_minutes() == 0 ? 1 : problem.demand().period_minutes() / 60;
  return (after.cost() - before.cost()) / (step_mw * hours);
}

// A curved cost's price moves over the step, so two steps are extrapolated to none.
std::optional<double> Slope(const v1::Problem& problem, const v1::Result& before, double step_mw,
                            const Change& change) {
  const std::optional<double> whole = Secant(problem, before, step_mw, change);
  if (!whole) return std::nullopt;
  return 2 * Secant(problem, before, step_mw / 2, change).value() - *whole;
}

void ExpectPrice(std::optional<double> given, bool is_unique, const v1::Problem& problem,
                 const v1::Result& result, const Change& add_load) {
  const std::optional<double> more = Slope(problem, result, kStepMw, add_load);
  const std::optional<double> less = Slope(problem, result, -kStepMw, add_load);
  ASSERT_EQ(given.has_value(), more || less);
  if (!given) return;
  EXPECT_NEAR(*given, more ? *more : *less, kPriceTolerance);
  EXPECT_EQ(is_unique, more && less && *more - *less < kPriceTolerance);
}

void ExpectLoadPrices(const v1::Problem& problem, const v1::Result& result, int t) {
  const v1::Period& period = result.periods(t);
  if (!problem.has_network()) {
    ExpectPrice(period.has_price() ? std::optional(period.price()) : std::nullopt,
                !period.price_not_unique(), problem, result, [&](v1::Problem& own, double mw) {
                  own.mutable_demand()->mutable_mw()->at(t) += mw;
                });
  }
  for (int b = 0; b < problem.network().buses_size(); ++b) {
    SCOPED_TRACE(testing::Message() << "bus " << b);
    const v1::BusPrice& price = period.bus_prices(b);
    ExpectPrice(price.no_price() ? std::nullopt : std::optional(price.price()), !price.not_unique(),
                problem, result, [&](v1::Problem& own, double mw) {
                  own.mutable_network()->mutable_buses(b)->mutable_load_mw()->at(t) += mw;
                });
  }
}

void ExpectShadowPrices(const v1::Problem& problem, const v1::Result& result, int t) {
  for (const v1::BindingBranch& binding : result.periods(t).binding_branches()) {
    // The emergency limit is one for all periods.
    if (!binding.contingency().empty() && result.periods_size() > 1) continue;
    const auto widen = [&](v1::Problem& own, double mw) {
      v1::Branch& branch = *own.mutable_network()->mutable_branches(binding.index());
      if (binding.contingency().empty()) branch.mutable_limit_by_period_mw()->at(t) += mw;
      if (!binding.contingency().empty())
        branch.set_emergency_limit_mw(branch.emergency_limit_mw() + mw);
    };
    EXPECT_NEAR(binding.shadow_price(), -Slope(problem, result, kStepMw, widen).value(),
                kPriceTolerance)
        << binding.DebugString();
    EXPECT_GE(binding.joint_shadow_price(), binding.shadow_price());
  }
  for (int k = 0; k < problem.constraints_size(); ++k) {
    const auto widen = [&](v1::Problem& own, double mw) {
      own.mutable_constraints(k)->mutable_max()->at(t) += mw;
    };
    EXPECT_NEAR(result.constraints(k).shadow_price(t),
                -Slope(problem, result, kStepMw, widen).value(), kPriceTolerance);
  }
}

void ExpectReservePrices(const v1::Problem& problem, const v1::Result& result, int t) {
  const auto expect = [&](double price, const Change& require) {
    if (const std::optional<double> more = Slope(problem, result, kStepMw, require)) {
      EXPECT_NEAR(price, *more, kPriceTolerance);
    }
  };
  if (!problem.demand().reserve_mw().empty()) {
    expect(result.periods(t).reserve_price(), [&](v1::Problem& own, double mw) {
      own.mutable_demand()->mutable_reserve_mw()->at(t) += mw;
    });
  }
  for (int k = 0; k < problem.reserves_size(); ++k) {
    expect(result.periods(t).reserves(k).price(), [&](v1::Problem& own, double mw) {
      own.mutable_reserves(k)->mutable_required_mw()->at(t) += mw;
    });
  }
}

// Returns whether the factors were right.
bool ParticipationHolds(v1::Problem problem, const v1::Result& result, int t) {
  const v1::Period& period = result.periods(t);
  if (!problem.has_network()) problem.mutable_demand()->mutable_mw()->at(t) += kStepMw;
  for (int b = 0; b < problem.network().buses_size(); ++b) {
    problem.mutable_network()->mutable_buses(b)->mutable_load_mw()->at(t) *=
        1 + kStepMw / period.demand_mw();
  }
  const v1::Result after = SolveClosely(problem);
  if (after.periods().empty()) return period.participation().empty();
  for (int i = 0; i < problem.units_size() && !period.participation().empty(); ++i) {
    const double share = (after.periods(t).output_mw(i) - period.output_mw(i)) / kStepMw;
    if (std::abs(share - period.participation(i)) > 5e-3) return false;
  }
  return !period.participation().empty();
}

template <typename Names>
int PositionOf(const Names& names, const std::string& name) {
  return static_cast<int>(std::ranges::find(names, name) - names.begin());
}

void ExpectSameAnswer(const v1::Result& one, const v1::Result& two) {
  ASSERT_EQ(one.status(), two.status());
  for (int t = 0; t < one.periods_size(); ++t) {
    EXPECT_NEAR(one.periods(t).price(), two.periods(t).price(), 1e-5);
    for (int i = 0; i < one.unit_names_size(); ++i) {
      EXPECT_NEAR(one.periods(t).output_mw(i),
                  two.periods(t).output_mw(PositionOf(two.unit_names(), one.unit_names(i))), 1e-5);
    }
    for (int b = 0; b < one.bus_names_size(); ++b) {
      EXPECT_NEAR(one.periods(t).bus_prices(b).price(),
                  two.periods(t).bus_prices(PositionOf(two.bus_names(), one.bus_names(b))).price(),
                  1e-5);
    }
  }
}

void ForEachProblem(
    RoundFeatures features, int count,
    const std::function<void(const v1::Problem&, const v1::Result&, std::mt19937&)>& check) {
  int solved = 0;
  // In these, a curved cost just breaks even on its limit, or a price moves very fast.
  for (const int seed : SeedsAnd(count, {1554, 4102, 5372, 8519})) {
    if (testing::Test::HasFailure()) break;
    std::mt19937 random(seed);
    const v1::Problem problem = RoundProblem(random, features);
    SCOPED_TRACE(testing::Message() << "seed " << seed << ": " << problem.ShortDebugString());
    const v1::Result result = SolveClosely(problem);
    if (result.status() == v1::STATUS_INFEASIBLE) continue;
    ASSERT_EQ(result.status(), v1::STATUS_OPTIMAL) << result.explanation();
    check(problem, result, random);
    ++solved;
  }
  EXPECT_TRUE(testing::Test::HasFailure() || solved > Seeds(count) / 5);
}

class SolvingAgain : public testing::TestWithParam<RoundFeatures> {};

TEST_P(SolvingAgain, ConfirmsEveryPrice) {
  ForEachProblem(GetParam(), 150,
                 [](const v1::Problem& problem, const v1::Result& result, std::mt19937&) {
                   for (int t = 0; t < result.periods_size(); ++t) {
                     SCOPED_TRACE(testing::Message() << "period " << t + 1);
                     ExpectLoadPrices(problem, result, t);
                     ExpectShadowPrices(problem, result, t);
                     ExpectReservePrices(problem, result, t);
                   }
                 });
}

// Where a tie meets a limit, the factors are only one of the least-cost ways, so offers differ
// here.
TEST_P(SolvingAgain, ConfirmsTheParticipationFactors) {
  ForEachProblem(GetParam(), 150, [](v1::Problem problem, const v1::Result&, std::mt19937& random) {
    for (v1::Unit& unit : *problem.mutable_units()) {
      for (int t = 0; t < PeriodCount(problem); ++t)
        unit.add_added_price(std::uniform_real_distribution(0.1, 3.0)(random));
      if (problem.storage().empty() && random() % 2 == 0) unit.mutable_added_price()->Truncate(1);
    }
    const v1::Result result = SolveClosely(problem);
    for (int t = 0; t < result.periods_size(); ++t) {
      EXPECT_TRUE(ParticipationHolds(problem, result, t))
          << "period " << t + 1 << ": " << result.periods(t).ShortDebugString();
    }
  });
}

TEST_P(SolvingAgain, InAnotherOrderGivesTheSameOutputsAndPrices) {
  ForEachProblem(GetParam(), 300,
                 [](const v1::Problem& problem, const v1::Result& result, std::mt19937& random) {
                   ExpectSameAnswer(result, SolveClosely(Shuffled(problem, random)));
                 });
}

INSTANTIATE_TEST_SUITE_P(, SolvingAgain,
                         testing::Values(RoundFeatures{false, false}, RoundFeatures{true, false},
                                         RoundFeatures{false, true}, RoundFeatures{true, true}),
                         [](const testing::TestParamInfo<RoundFeatures>& own) {
                           return std::string(own.param.network ? "Network" : "Fleet") +
                                  (own.param.resources ? "WithResources" : "");
                         });

// A constraint that never binds sends a plain fleet to the general solver.
TEST(BothKindsOfSolver, GiveTheSameOutputsAndPrices) {
  ForEachProblem({}, 400, [](v1::Problem problem, const v1::Result& result, std::mt19937&) {
    v1::Constraint& idle = *problem.add_constraints();
    idle.set_name("idle");
    idle.add_max(1e4);
    idle.add_terms()->set_unit("u1");
    ExpectSameAnswer(result, SolveClosely(problem));
  });
}

}  // namespace
}  // namespace merit
