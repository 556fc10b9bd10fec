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
      {"min_mw: 2 max_mw: 5 polynomial {} availability { max_mw: 1 }", "set real_time"},
      {"polynomial {} added_price: [1, 2]", "added_price (unit \"Birch\") has size 2"},
      {"polynomial {} added_price: nan", "added_price[0]"},
      {"period_costs {}", "period_costs[0].cost (unit \"Birch\") is missing"},
      {"period_costs { polynomial {} } period_costs { polynomial {} }", "has size 2"},
      {"max_mw: 1e6 period_costs { polynomial { valve_point { amplitude: 1 frequency: 9 } } }",
       "max_unit_breakpoints"},
      {"polynomial {} emissions { tonnes_per_mwh: 1 }", "pollutant (unit \"Birch\") is missing"},
      {"polynomial {} emissions { pollutant: 'a' } emissions { pollutant: 'a' }", "listed already"},
      {"polynomial {} startup_limit_mw: -1", "startup_limit_mw"},
      {"polynomial {} shutdown_limit_mw: nan", "shutdown_limit_mw"},
      {"polynomial {} commitment { min_up_hours: -1 }", "commitment.min_up_hours"},
      {"polynomial {} commitment { stop_cost: -1 }", "commitment.stop_cost"},
      {"polynomial {} commitment { must_run: [true, true] }", "commitment.must_run"},
      {"polynomial {} commitment { start_costs { cost: 2 } start_costs { after_hours_off: 1 } }",
       "start_costs[1].cost"},
      {"polynomial {} commitment { start_costs { after_hours_off: 1 } start_costs { cost: 2 } }",
       "start_costs[1].after_hours_off"},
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

TEST(Validation, RefusesEachKindOfBadStorageReserveAndConstraint) {
  const std::pair<const char*, const char*> cases[] = {
      {"storage {}", "storage[0].name is missing"},
      {"storage { name: 'Birch' }", "duplicate of the name of units[1]"},
      {"units { polynomial {} } storage { name: '#3' }", "duplicate of the name of units[2]"},
      {"storage { name: 's' bus: 'a' }", "has no network"},
      {"storage { name: 's' max_charge_mw: -1 }", "max_charge_mw"},
      {"storage { name: 's' min_mwh: 1 }", "must be at least min_mwh (1)"},
      {"storage { name: 's' final_mwh: 1 }", "must be at least final_mwh (1)"},
      {"storage { name: 's' charge_efficiency: 90 }", "such as 0.9 for 90%"},
      {"storage { name: 's' discharge_efficiency: 0 }", "discharge_efficiency"},
      {"storage { name: 's' inflow_mw: [1, 2, 3] }", "inflow_mw (storage \"s\") has size 3"},
      {"reserves { name: 'r' direction: 7 }", "direction (reserve product \"r\") is 7"},
      {"reserves { name: 'r' required_mw: -1 }", "required_mw[0]"},
      {"reserves { name: 'r' offers { resource: '#1' } }", "no unit or storage has that name"},
      {"reserves { name: 'r' offers { resource: 'Alder' } offers { resource: 'Alder' } }",
       "listed already"},
      {"reserves { name: 'r' also_met_by: 'r' }", "the product itself"},
      {"reserves { name: 'r' also_met_by: 'q' }", "no reserve product has that name"},
      {"reserves { name: 'r' also_met_by: ['q', 'q'] } reserves { name: 'q' }", "listed already"},
      {"reserves { name: 'r' also_met_by: 'q' } reserves { name: 'q' direction: DIRECTION_DOWN }",
       "other direction"},
      {"reserves { name: 'r' shortage_steps { mw: 1 price: 2 } shortage_steps { price: 1 } }",
       "rising order"},
      {"reserves { name: 'r' shortage_steps {} shortage_steps {} }", "only the last step"},
      {"constraints { name: 'c' }", "at least one term"},
      {"constraints { name: 'c' terms {} }", "terms[0].subject"},
      {"constraints { name: 'c' terms { branch: 'Alder' } }", "no branch has that name"},
      {"constraints { name: 'c' terms { unit: 'Alder' weight: nan } }", "weight"},
      {"constraints { name: 'c' terms { unit: 'Alder' } min: [1, 3] max: 2 }", "at least min (3)"},
      {"constraints { name: 'c' terms { unit: 'Alder' } max: [1, 2] over_horizon: true }",
       "takes one value"},
      {"constraints { name: 'c' terms { unit: 'Alder' } violation_price: -1 }", "violation_price"},
      {"pollutants { name: 'p' } pollutants { name: 'p' }", "duplicate"},
      {"shortage_prices { overload: -1 }", "shortage_prices.overload"}};
  for (const auto& [rest, complaint] : cases) {
    EXPECT_THAT(Refusal(WithUnit("polynomial {}", std::string("demand { mw: [1, 1] } ") + rest)),
                HasSubstr(complaint));
  }
  EXPECT_THAT(Refusal(WithUnit("polynomial {}", "demand { mw: 1 reserve_mw: 0 } reserves {}")),
              HasSubstr("cannot be combined with demand.reserve_mw"));
}

TEST(Validation, KnowsAnUnnamedItemByItsPositionAndCountsWhatPeriodsMultiply) {
  const v1::Problem problem = ProblemFromText(
      "units { bus: 'a' polynomial {} } reserves { name: 'r' offers { resource: '#1' } } "
      "constraints { name: 'c' terms { branch: '#2' } terms { link: '#1' } } network { "
      "buses { name: 'a' } buses { name: 'b' load_mw: [0, 0] } links { from_bus: 'a' to_bus: 'b' } "
      "branches { from_bus: 'a' to_bus: 'b' online: [true, false] } "
      "branches { from_bus: 'a' to_bus: 'b' online: [false, true] } "
      "contingencies { branches: '#2' } all_branch_outages: true }");
  EXPECT_TRUE(Validate(problem, {}, {.max_contingency_flows = 12, .max_terms = 6}).ok());
  EXPECT_THAT(Refusal(problem, {}, {.max_contingency_flows = 11}),
              HasSubstr("max_contingency_flows is 11"));
  EXPECT_THAT(Refusal(problem, {}, {.max_terms = 5}), HasSubstr("max_terms is 5"));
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
      {"branches { from_bus: 'a' to_bus: 'b' reactance_pu: 1e-12 } }", "0 for a closed switch"},
      {"branches { from_bus: 'a' to_bus: 'b' online: [true, true] } }", "online has size 2"},
      {"branches { from_bus: 'a' to_bus: 'b' limit_by_period_mw: -1 } }", "limit_by_period_mw[0]"},
      {"branches { from_bus: 'a' to_bus: 'b' overload_price: -1 } }", "overload_price"},
      {"contingencies {} }", "at least one branch"},
      {"branches { from_bus: 'a' to_bus: 'b' } contingencies { branches: '#01' } }",
       "no branch has that name"},
      {"branches { from_bus: 'a' to_bus: 'b' } contingencies { branches: ['#1', '#1'] } }",
       "listed already"},
      {"links { from_bus: 'a' to_bus: 'b' min_mw: 1 } }", "must be at least min_mw"},
      {"links { from_bus: 'a' to_bus: 'b' loss_fraction: 1 } }", "loss_fraction"},
      {"links { from_bus: 'a' to_bus: 'b' price: -1 } }", "links[0].price"},
      {"buses { name: 'c' loss_factor: 1.02 } }", "loss_factor"},
      {"} storage { name: 's' }", "must name a bus"},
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
