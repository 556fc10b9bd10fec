#include <string>

#include "absl/strings/str_replace.h"
#include "client/files/write.h"
#include "tests/files/support.h"

namespace merit {
namespace {

using testing::HasSubstr;

constexpr char kCase[] = R"({"time_periods": 2, "demand": [90, 140], "reserves": [5, 10],
 "thermal_generators": {
  "Coal": {"name": "Coal", "must_run": 1, "power_output_minimum": 40, "power_output_maximum": 100,
   "ramp_up_limit": 20, "ramp_down_limit": 30, "ramp_startup_limit": 100,
   "ramp_shutdown_limit": 50, "time_up_minimum": 4, "time_down_minimum": 3,
   "power_output_t0": 60, "unit_on_t0": 1, "time_up_t0": 2, "time_down_t0": 0,
   "startup": [{"lag": 3, "cost": 500}, {"lag": 8, "cost": 900}],
   "piecewise_production": [{"mw": 40, "cost": 800}, {"mw": 70, "cost": 1400.00000001},
                            {"mw": 100, "cost": 2000}]},
  "Gas": {"must_run": 0, "power_output_minimum": 30, "power_output_maximum": 30,
   "ramp_up_limit": 30, "ramp_down_limit": 30, "ramp_startup_limit": 30,
   "ramp_shutdown_limit": 30, "time_up_minimum": 1, "time_down_minimum": 2,
   "power_output_t0": 0, "unit_on_t0": 0, "time_up_t0": 0, "time_down_t0": 7,
   "startup": [{"lag": 2, "cost": 50}], "piecewise_production": [{"mw": 30, "cost": 1500}]}},
 "renewable_generators": {
  "Wind": {"power_output_minimum": [2, 5], "power_output_maximum": [20, 35]}}})";

TEST(PglibUc, EveryFieldKeepsItsMeaning) {
  const Reading reading = Read("day.json", kCase);
  ASSERT_EQ(reading.error + reading.warnings, "");
  const Reading expected = Read("-", R"({"name": "day", "demand": {"mw": [90, 140]},
    "units": [
     {"name": "Coal", "min_mw": 40, "max_mw": 100, "initial_mw": 60, "initially_online": true,
      "piecewise_linear": {"points": [{"mw": 40, "cost": 800}, {"mw": 100, "cost": 2000}]},
      "ramp_up_mw_per_hour": 20, "ramp_down_mw_per_hour": 30,
      "startup_limit_mw": 60, "shutdown_limit_mw": 50,
      "commitment": {"min_up_hours": 4, "min_down_hours": 3, "hours_in_initial_state": 2,
       "must_run": [true],
       "start_costs": [{"after_hours_off": 3, "cost": 500}, {"after_hours_off": 8, "cost": 900}]}},
     {"name": "Gas", "min_mw": 30, "max_mw": 30, "initially_online": false,
      "piecewise_linear": {"points": [{"mw": 30, "cost": 1500}]},
      "ramp_up_mw_per_hour": 30, "ramp_down_mw_per_hour": 30,
      "startup_limit_mw": 30, "shutdown_limit_mw": 30,
      "commitment": {"min_up_hours": 1, "min_down_hours": 2, "hours_in_initial_state": 7,
       "start_costs": [{"after_hours_off": 2, "cost": 50}]}},
     {"name": "Wind", "min_mw": 2, "max_mw": 35, "polynomial": {},
      "availability": {"min_mw": [2, 5], "max_mw": [20, 35]}}],
    "reserves": [{"name": "spinning", "required_mw": [5, 10], "shares_ramp": true,
                  "offers": [{"resource": "Coal"}, {"resource": "Gas"}]}]})");
  EXPECT_EQ(reading.problem.DebugString(), expected.problem.DebugString()) << expected.error;
  EXPECT_EQ(Read("-", ProblemJson(reading.problem)).problem.DebugString(),
            expected.problem.DebugString());
}

TEST(PglibUc, AFaultIsRefusedByItsLineAndUnit) {
  const auto error = [](const char* from, const char* to) {
    return Read("day.json", absl::StrReplaceAll(kCase, {{from, to}})).error;
  };
  EXPECT_THAT(error(R"("must_run": 1)", R"("must_run": 1, "fuel_cap": 3)"),
              HasSubstr(R"(line 3: unknown field "fuel_cap" in unit "Coal")"));
  EXPECT_THAT(error(R"("ramp_up_limit": 20,)", ""),
              HasSubstr(R"(line 3: unit "Coal" has no ramp_up_limit)"));
  EXPECT_THAT(error("[20, 35]", "[20]"), HasSubstr("has 1 value, but time_periods is 2"));
  EXPECT_THAT(error(R"("unit_on_t0": 1)", R"("unit_on_t0": 2)"), HasSubstr("must be 0 or 1"));
  EXPECT_THAT(error(R"("mw": 70)", R"("mw": 20)"), HasSubstr("must lie above the point before"));
}

}  // namespace
}  // namespace merit
