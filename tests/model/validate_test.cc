#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <utility>

#include "core/solve.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

using testing::HasSubstr;

std::string Refusal(const v1::Problem& problem, const v1::Options& options = {},
                    const Limits& limits = {}) {
  const absl::Status status = Solve(problem, options, {.limits = limits}).status();
  EXPECT_EQ(status.code(), absl::StatusCode::kInvalidArgument);
  return std::string{status.message()};
}

v1::Problem WithUnit(const std::string& fields, const std::string& rest = "demand { mw: 5 }") {
  return ProblemFromText("units { name: 'Alder' max_mw: 9 polynomial {} } units { name: 'Birch' " +
                         fields + " } " + rest);
}

TEST(Validation, NamesTheFieldTheUnitTheValueAndTheRule) {
  EXPECT_EQ(Refusal(WithUnit("min_mw: 20 max_mw: 10 polynomial {}")),
            "units[1].max_mw (unit \"Birch\") is 10, but must be at least min_mw (20)");
}

TEST(Validation, RefusesEachKindOfBadUnit) {
  const std::pair<const char*, const char*> cases[] = {
      {"max_mw: nan polynomial {}", "max_mw (unit \"Birch\") is NaN, but must be a finite"},
      {"max_mw: 1e30 polynomial {}", "max_mw (unit \"Birch\") is 1e+30, but must be between"},
      {"polynomial { cubic: -inf }", "polynomial.cubic (unit \"Birch\") is -infinity"},
      {"polynomial { valve_point { frequency: nan } }", "valve_point.frequency"},
      {"max_mw: 5", "cost (unit \"Birch\") is missing"},
      {"polynomial {} initial_mw: inf", "initial_mw"},
      {"polynomial {} ramp_down_mw_per_hour: -1", "is -1, but must not be negative"},
      {"polynomial {} max_reserve_mw: nan", "max_reserve_mw"},
      {"polynomial {} prohibited_zones { from_mw: 3 to_mw: 2 }", "prohibited_zones[0].to_mw"},
      {"polynomial {} bus: 'x'", "has no network"},
      {"polynomial {} availability { online: [true, true] }", "one entry for each period (1)"},
      {"min_mw: 2 max_mw: 5 polynomial {} availability { max_mw: 1 }", "availability.max_mw[0]"},
      {"max_mw: 5 polynomial {} availability { min_mw: 6 }", "availability.min_mw[0]"},
      {"max_mw: 5 piecewise_linear { points { mw: 1 } }", "at least two points"},
      {"max_mw: 5 piecewise_linear { points { mw: 4 } points { mw: 4 } }", "points[1].mw"},
      {"max_mw: 5 multi_fuel {}", "at least one fuel"},
      {"max_mw: 5 multi_fuel { fuels { max_mw: 5 } }", "fuels[0].polynomial"},
      {"max_mw: 5 multi_fuel { fuels { max_mw: 4 polynomial {} } }", "last fuel must reach"},
      {"max_mw: 5 multi_fuel { fuels { max_mw: 5 polynomial {} } fuels { max_mw: 3 polynomial {} } "
       "}",
       "rising order"},
      {"max_mw: 1e6 polynomial { valve_point { amplitude: 1 frequency: 9 } }",
       "limit max_unit_breakpoints is 10000"}};
  for (const auto& [fields, complaint] : cases) {
    EXPECT_THAT(Refusal(WithUnit(fields)), HasSubstr(complaint));
  }
}

TEST(Validation, RefusesWhatEveryPeriodWouldMultiply) {
  v1::Problem problem = WithUnit("max_mw: 5 polynomial {}", "demand { mw: [5, 5] }");
  problem.mutable_units(1)->set_name(std::string(513, 'x'));
  EXPECT_THAT(Refusal(problem), HasSubstr("has 513 bytes, but may have at most 512"));
  problem.mutable_units(1)->mutable_name()->pop_back();
  for (int k = 0; k < 40; ++k) problem.mutable_units(1)->add_prohibited_zones();
  EXPECT_TRUE(Validate(problem, {}, {.max_unit_periods = 4}).ok());
  problem.mutable_units(0)->add_prohibited_zones();
  EXPECT_THAT(Refusal(problem, {}, {.max_unit_periods = 4}),
              HasSubstr("82 zones and fuels x periods"));
}

TEST(Validation, RefusesEachKindOfBadSystem) {
  const std::pair<const char*, const char*> cases[] = {
      {"", "demand.mw is empty"},
      {"demand { mw: [1, nan] }", "demand.mw[1] is NaN"},
      {"demand { mw: 1 reserve_mw: -1 }", "demand.reserve_mw[0]"},
      {"demand { mw: 1 period_minutes: -5 }", "period_minutes"},
      {"demand { mw: 1 } shortage_prices { unserved: -1 }", "shortage_prices.unserved"},
      {"demand { mw: 1 } losses { b { row: [0, 0] } }", "losses.b has size 1"},
      {"demand { mw: 1 } losses { b { row: [0, 0] } b { row: 0 } }", "losses.b[1].row"},
      {"demand { mw: 1 } losses { b0: [0, 0, 0] }", "losses.b0 has size 3"},
      {"demand { mw: 1 } units { name: 'Alder' polynomial {} }",
       "duplicate of the name of units[0]"},
      {"demand { mw: 1 } units { polynomial {} } units { name: '#3' polynomial {} }", "duplicate"}};
  for (const auto& [rest, complaint] : cases) {
    EXPECT_THAT(Refusal(WithUnit("polynomial {}", rest)), HasSubstr(complaint));
  }
}

TEST(Validation, RefusesPerUnitLossesWithoutTheirBase) {
  for (const char* key : {"single-period/gaing-6-1263", "single-period/gaing-15-2630",
                          "single-period/ieee30-6-283", "edge/per-unit-losses"}) {
    v1::Problem problem = LoadCase(key);
    problem.mutable_losses()->clear_base_mva();
    EXPECT_THAT(Refusal(problem), HasSubstr("losses.base_mva is not set")) << key;
  }
}

TEST(Validation, RefusesEachKindOfBadNetwork) {
  const std::pair<const char*, const char*> cases[] = {
      {"branches { from_bus: 'a' to_bus: 'b' } branches { name: 'tie' from_bus: 'b' to_bus: 'a' } "
       "}",
       "(branch \"tie\") is 0, but it closes a loop made only of closed switches"},
      {"branches { from_bus: 'a' to_bus: 'c' reactance_pu: 1 } }", "no bus has that name"},
      {"branches { from_bus: 'a' to_bus: 'a' reactance_pu: 1 } }", "must differ"},
      {"branches { from_bus: 'a' to_bus: 'b' reactance_pu: 1 } "
       "branches { from_bus: 'a' to_bus: 'b' reactance_pu: -1 } }",
       "undetermined"},
      {"branches { from_bus: 'a' to_bus: 'b' reactance_pu: 1 } "
       "branches { from_bus: 'a' to_bus: 'b' reactance_pu: -0.99999 } }",
       "undetermined"},
      {"buses { name: 'a' } }", "duplicate"},
      {"buses { name: 'c' load_share: 1 } }", "demand.mw is empty"},
      {"} demand { mw: 7 }", "add up to 5 MW"},
      {"} losses { b00: 1 }", "cannot be combined with a network"}};
  for (const auto& [rest, complaint] : cases) {
    const std::string start =
        "units { bus: 'a' max_mw: 9 polynomial {} } "
        "network { buses { name: 'a' } buses { name: 'b' load_mw: 5 } ";
    EXPECT_THAT(Refusal(ProblemFromText(start + rest)), HasSubstr(complaint));
  }
}

TEST(Validation, RefusesOptionsThatWouldBeIgnoredOrCannotHold) {
  const std::pair<const char*, const char*> cases[] = {
      {"algorithm: 99", "options.algorithm is 99"},
      {"population: 30", "options.population is for the search algorithms"},
      {"relative_gap: nan", "options.relative_gap"},
      {"threads: -1", "options.threads"},
      {"time_limit { seconds: -1 }", "options.time_limit"},
      {"time_limit { seconds: 999999 }", "max_run_seconds"},
      {"warm_start { periods { output_mw: 1 } }", "options.warm_start.periods[0].output_mw"},
      {"algorithm: ALGORITHM_PSO warm_start {}", "is for the exact solver"}};
  for (const auto& [options, complaint] : cases) {
    EXPECT_THAT(Refusal(WithUnit("polynomial {}"), OptionsFromText(options)), HasSubstr(complaint));
  }
}

TEST(Validation, NamesTheLimitThatIsPassed) {
  const v1::Problem problem = WithUnit("polynomial {}", "demand { mw: [1, 2, 3] } losses {}");
  EXPECT_THAT(Refusal(problem, {}, {.max_units = 1}), HasSubstr("max_units is 1"));
  EXPECT_THAT(Refusal(problem, {}, {.max_periods = 2}), HasSubstr("max_periods is 2"));
  EXPECT_THAT(Refusal(problem, {}, {.max_unit_periods = 5}), HasSubstr("max_unit_periods is 5"));
  EXPECT_THAT(Refusal(problem, {}, {.max_loss_units = 1}), HasSubstr("max_loss_units is 1"));
}

TEST(Validation, RefusesAFieldFromALaterApi) {
  v1::Problem problem = WithUnit("polynomial {}");
  v1::Unit& unit = *problem.mutable_units(1);
  v1::Unit::GetReflection()->MutableUnknownFields(&unit)->AddVarint(77, 1);
  EXPECT_THAT(Refusal(problem), HasSubstr("units[1] (unit \"Birch\") sets field number 77"));
}

TEST(Validation, KeepsAHostileNameShortAndPrintable) {
  v1::Problem problem = WithUnit("");
  problem.mutable_units(1)->set_name("\x1b[2J\n" + std::string(9000, 'x'));
  const std::string refusal = Refusal(problem);
  EXPECT_LT(refusal.size(), 300);
  EXPECT_EQ(refusal.find_first_of("\x1b\n"), std::string::npos);
}

}  // namespace
}  // namespace merit
