// The audit of storage, reserve products, commitment, real time, constraints and emissions.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "core/audit/audit.h"
#include "core/solve.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

// Imbalance is free, so that a test need only give what it is about.
v1::Evaluation Audited(const std::string& problem, const std::vector<std::string>& periods) {
  v1::Problem whole = ProblemFromText(problem + " shortage_prices { unserved: 0 surplus: 0 }");
  whole.mutable_demand()->mutable_mw()->Resize(static_cast<int>(periods.size()), 0);
  std::string schedule;
  for (const std::string& period : periods) schedule += "periods { " + period + " } ";
  return Evaluate(whole, ScheduleFromText(schedule)).value();
}

std::string Unit(const std::string& fields) {
  return "units { name: 'Alder' min_mw: 10 max_mw: 100 polynomial {} " + fields + " } ";
}

struct Broken {
  std::string problem;
  std::vector<std::string> periods;
  std::string text;
};

void ExpectEachAlone(v1::ViolationKind kind, const std::vector<Broken>& cases) {
  for (const auto& [problem, periods, text] : cases) {
    const v1::Evaluation evaluation = Audited(problem, periods);
    ASSERT_EQ(evaluation.violations_size(), 1) << text << "\n" << evaluation.DebugString();
    EXPECT_EQ(evaluation.violations(0).kind(), kind) << text;
    EXPECT_THAT(evaluation.violations(0).text(), HasSubstr(text));
  }
}

std::string Store(const std::string& fields) {
  return Unit("") + "storage { name: 'Pond' max_charge_mw: 8 max_discharge_mw: 9 min_mwh: 2 " +
         "max_mwh: 30 " + fields + " } ";
}

std::string Storing(const std::string& state) { return "output_mw: 10 storage { " + state + " } "; }

TEST(AuditOfStorage, FindsEachBrokenRule) {
  ExpectEachAlone(
      v1::VIOLATION_KIND_STORAGE,
      {{Store("initial_mwh: 10 charge_efficiency: 0.5"),
        {Storing("charge_mw: 4 energy_mwh: 14")},
        "storage \"Pond\" has a level that differs from what its flows give by 2 MWh"},
       {Store(""), {Storing("discharge_mw: 1 energy_mwh: 9")}, "flows give by 1 MWh"},
       {Store(""), {Storing("charge_mw: 3 discharge_mw: 3 energy_mwh: 9")}, "at once by 3 MW"},
       {Store("initial_mwh: 9"), {Storing("spill_mw: -1 energy_mwh: 10")}, "below zero by 1 MW"},
       {Store("initial_mwh: 9 inflow_mw: 1"), {Storing("spill_mw: 3 energy_mwh: 7")}, "in by 2 MW"},
       {Store("initial_mwh: 9"), {Storing("charge_mw: 9 energy_mwh: 18")}, "greatest charge by 1"},
       {Store("initial_mwh: 20"), {Storing("discharge_mw: 11 energy_mwh: 9")}, "discharge by 2"},
       {Store(""), {Storing("energy_mwh: 1")}, "least level by 1 MWh"},
       {Store(""), {Storing("energy_mwh: 33")}, "greatest level by 3 MWh"},
       {Store("final_mwh: 9"), {Storing("energy_mwh: 5")}, "final level by 4 MWh"}});
}

TEST(AuditOfStorage, FollowsLossesInflowAndPricesOverHalfHours) {
  const v1::Evaluation evaluation = Audited(
      Store("initial_mwh: 20 self_discharge_per_hour: 0.75 charge_efficiency: 0.5 "
            "discharge_efficiency: 0.8 inflow_mw: [0, 6] charge_price: 1 discharge_price: 3 "
            "final_value: 2") +
          "demand { period_minutes: 30 }",
      {Storing("charge_mw: 8 energy_mwh: 12"),
       Storing("discharge_mw: 8 spill_mw: 2 energy_mwh: 3")});
  EXPECT_THAT(evaluation.violations(), IsEmpty());
  EXPECT_EQ(evaluation.cost_parts().storage(), 4 + 12 - 6);
  EXPECT_EQ(evaluation.periods(0).surplus_mw(), 2);
}

std::string Product(const std::string& fields) {
  return "reserves { name: 'spin' " + fields + " } ";
}

std::string Holding(double mw, const std::string& awards) {
  return "output_mw: " + std::to_string(mw) + " reserves { award_mw: [" + awards + "] } ";
}

TEST(AuditOfReserves, FindsEachAwardThatCannotBeDelivered) {
  const std::string down = "direction: DIRECTION_DOWN ";
  const std::string slow = "initial_mw: 50 ramp_up_mw_per_hour: 30 ramp_down_mw_per_hour: 12";
  const std::string pond = "offers { resource: 'Pond' } sustain_minutes: 120";
  ExpectEachAlone(
      v1::VIOLATION_KIND_RESERVE_AWARD,
      {{Unit("") + Product(""), {Holding(95, "7")}, "room for its upward awards by 2 MW"},
       {Unit("") + Product(down), {Holding(15, "8")}, "room for its downward awards by 3 MW"},
       {Unit("") + Product("offers { resource: 'Alder' max_mw: 4 }"),
        {Holding(50, "5")},
        "more than it offers by 1 MW in product \"spin\""},
       {Unit("availability { online: false }") + Product(""), {Holding(0, "5")}, "is offline"},
       {Unit(slow) + Product("response_minutes: 10"), {Holding(50, "6")}, "response time by 1 MW"},
       {Unit(slow) + Product("response_minutes: 20") +
            "reserves { name: 'fast' response_minutes: 10 }",
        {Holding(50, "7") + "reserves { award_mw: 5 }"},
        "response time by 2 MW in product \"spin\""},
       {Unit(slow) + Product("shares_ramp: true"), {Holding(70, "14")}, "up with its awards by 4"},
       {Unit(slow) + Product(down + "shares_ramp: true"),
        {Holding(40, "3")},
        "down with its awards by 1"},
       {Unit("initially_online: false startup_limit_mw: 20") + Product("shares_ramp: true"),
        {Holding(15, "6")},
        "start-up limit with its awards by 1"},
       {Store("") + Product(""),
        {Holding(50, "0, 1") + "storage { energy_mwh: 9 }"},
        "storage \"Pond\" is awarded more than it offers"},
       {Store("") + Product("offers { resource: 'Pond' }"),
        {Holding(50, "0, 10") + "storage { energy_mwh: 9 }"},
        "lacks power for its upward awards by 1"},
       {Store("discharge_efficiency: 0.5") + Product(pond),
        {Holding(50, "0, 2") + "storage { energy_mwh: 9 }"},
        "lacks energy to sustain its upward awards by 1 MWh"},
       {Store("charge_efficiency: 0.5") + Product(down + pond),
        {Holding(50, "0, 5") + "storage { energy_mwh: 28 }"},
        "lacks room to sustain its downward awards by 3 MWh"}});
}

TEST(AuditOfReserves, CountsNestedProductsAndPaysStepByStep) {
  const v1::Evaluation evaluation =
      Audited(Unit("") +
                  Product("required_mw: 30 also_met_by: 'fast' shortage_steps { mw: 5 price: 10 } "
                          "shortage_steps { mw: 10 price: 100 }") +
                  "reserves { name: 'fast' offers { resource: 'Alder' price: 2 } }",
              {Holding(50, "7") + "reserves { award_mw: 6 }"});
  EXPECT_EQ(evaluation.periods(0).reserves(0).missing_mw(), 15);
  EXPECT_EQ(evaluation.shortage_cost(), 1050);
  EXPECT_EQ(evaluation.cost(), 1062);
  ASSERT_EQ(evaluation.violations_size(), 1);
  EXPECT_EQ(evaluation.violations(0).text(),
            "In period 1, reserve product \"spin\" falls short by 2 MW.");
}

const char* const kOn = "output_mw: 40 online: true";
const char* const kOff = "output_mw: 0 online: false";

TEST(AuditOfCommitment, FindsEachBrokenRule) {
  ExpectEachAlone(
      v1::VIOLATION_KIND_COMMITMENT,
      {{Unit("commitment { min_up_hours: 2.5 }"), {kOn, kOff}, "minimum up time by 2 periods"},
       {Unit("commitment { min_down_hours: 2 }"), {kOn, kOff, kOn}, "down time by 1 period."},
       {Unit("initial_mw: 40 commitment { min_up_hours: 3 hours_in_initial_state: 1 }"),
        {kOn, kOff},
        "minimum up time by 1 period."},
       {Unit("commitment { must_run: [false, true] }"), {kOff, kOff}, "must_run"},
       {Unit("commitment {} availability { online: false }"),
        {"output_mw: 0 online: true"},
        "availability"}});
  ExpectEachAlone(
      v1::VIOLATION_KIND_START_STOP_LIMIT,
      {{Unit("commitment {} startup_limit_mw: 30"), {kOn}, "start-up limit by 10 MW"},
       {Unit("shutdown_limit_mw: 35 availability { online: [true, false] }"),
        {kOn, kOff},
        "shut-down limit by 5 MW"},
       {Unit("commitment {} initial_mw: 60 shutdown_limit_mw: 35"), {kOff}, "limit by 25 MW"}});
}

TEST(AuditOfCommitment, LetsAnOutageOrTheHorizonEndARun) {
  EXPECT_THAT(
      Audited(Unit("initial_mw: 90 shutdown_limit_mw: 20 "
                   "commitment { min_up_hours: 9 hours_in_initial_state: 1 must_run: true } "
                   "availability { online: [false, true] }"),
              {kOff, kOn})
          .violations(),
      IsEmpty());
}

TEST(AuditOfCommitment, ChargesEachStartByItsTimeOff) {
  const v1::Evaluation evaluation =
      Audited(Unit("commitment { hours_in_initial_state: 3 stop_cost: 1 "
                   "start_costs { after_hours_off: 2 cost: 10 } "
                   "start_costs { after_hours_off: 4 cost: 200 } }"),
              {kOff, kOn, kOff, kOn});
  std::vector<double> costs;
  for (const v1::Period& period : evaluation.periods()) costs.push_back(period.transition_cost(0));
  EXPECT_THAT(costs, ElementsAre(0, 200, 1, 10));
  EXPECT_EQ(evaluation.cost_parts().starts(), 210);
  EXPECT_EQ(evaluation.cost(), 211);
}

TEST(AuditOfConstraints, FindsAndPricesLimitsByPeriodAndOverTheHorizon) {
  const std::string start =
      Unit("emissions { pollutant: 'CO2' tonnes_per_mwh: 0.5 }") + "demand { period_minutes: 30 } ";
  const std::string sum = start + "constraints { name: 'gas' terms { unit: 'Alder' weight: 2 } ";
  ExpectEachAlone(v1::VIOLATION_KIND_CONSTRAINT,
                  {{sum + "min: [0, 83] }", {kOn, kOn}, "period 2, constraint \"gas\" is below"},
                   {sum + "max: 75 over_horizon: true }",
                    {kOn, kOn},
                    "Over the horizon, constraint \"gas\" is above its maximum by 5."}});
  ExpectEachAlone(
      v1::VIOLATION_KIND_EMISSION_CAP,
      {{start + "pollutants { name: 'CO2' max_tonnes: 17 }", {kOn, kOn}, "cap by 3 t"}});
  const v1::Evaluation soft = Audited(
      sum + "max: [90, 70] violation_price: 3 } pollutants { name: 'CO2' price: 7 }", {kOn, kOn});
  EXPECT_TRUE(soft.feasible());
  EXPECT_THAT(soft.constraints(0).violation(), ElementsAre(0, 10));
  EXPECT_EQ(soft.shortage_cost(), 15);
  EXPECT_EQ(soft.pollutants(0).tonnes(), 20);
  EXPECT_EQ(soft.cost_parts().emissions(), 140);
  EXPECT_EQ(soft.periods(0).unit_cost(0), 70);
}

TEST(AuditOfCosts, TakesEachPeriodsOwnCurveAndAddedPrice) {
  EXPECT_EQ(Audited("units { max_mw: 50 added_price: [1, -3] "
                    "period_costs { polynomial { linear: 10 } } period_costs { piecewise_linear "
                    "{ points { cost: 5 } points { mw: 10 cost: 25 } } } }",
                    {kOn, kOn})
                .cost(),
            440 + 85 - 120);
}

// The one path that the unit is forced along, and the periods in which it is.
void ExpectForced(const std::string& fields, const std::vector<double>& mw,
                  const std::vector<int>& periods) {
  SCOPED_TRACE(fields);
  const auto audited = [&](int moved) {
    std::vector<std::string> schedule;
    for (int t = 1; t <= std::ssize(mw); ++t) {
      schedule.push_back("output_mw: " + std::to_string(mw[t - 1] + (t == moved ? 0.01 : 0)) +
                         (mw[t - 1] != 0 ? " online: true" : " online: false"));
    }
    return Audited(Unit(fields) + "real_time: true", schedule);
  };
  const v1::Evaluation evaluation = audited(0);
  EXPECT_THAT(evaluation.violations(), IsEmpty());
  ASSERT_FALSE(evaluation.warnings().empty());
  EXPECT_EQ(evaluation.warnings(0).kind(), v1::WARNING_KIND_RAMP_WINS);
  EXPECT_THAT(evaluation.warnings(0).periods(), testing::ElementsAreArray(periods));
  for (const int period : periods) EXPECT_FALSE(audited(period).feasible()) << period;
}

TEST(AuditInRealTime, MovesAUnitTowardTheNearestAllowedOutputAtFullRate) {
  const std::string ramps = "ramp_up_mw_per_hour: 3 ramp_down_mw_per_hour: 4 ";
  ExpectForced(ramps + "initial_mw: 110", {106, 102, 99}, {1, 2});
  ExpectForced(ramps + "initial_mw: 2", {5, 8, 11}, {1, 2});
  ExpectForced(ramps + "initial_mw: 50 prohibited_zones { from_mw: 40 to_mw: 60 }", {46, 42, 39},
               {1, 2});
  ExpectForced(ramps + "initial_mw: 50 availability { max_mw: [99, 99, 20] }", {46, 42, 38}, {3});
  ExpectForced(ramps + "initially_online: false startup_limit_mw: 4", {4, 7, 10}, {1, 2});
  ExpectForced(ramps + "shutdown_limit_mw: 3 availability { online: [true, true, true, false] }",
               {11, 7, 3, 0}, {2, 3});
  ExpectForced(
      ramps + "initial_mw: 50 shutdown_limit_mw: 20 availability { online: [true, false] }",
      {46, 0}, {1});
}

TEST(AuditInRealTime, KnowsThatARampCannotCrossAZone) {
  ExpectForced(
      "ramp_up_mw_per_hour: 5 initial_mw: 38 prohibited_zones { from_mw: 40 to_mw: 60 } "
      "availability { min_mw: [0, 0, 0, 0, 0, 60] }",
      {40, 40, 40, 40, 40, 45}, {6});
}

TEST(AuditInRealTime, ForcesACommittedUnitOnlyWhileItRuns) {
  const std::string fields = "commitment {} ramp_down_mw_per_hour: 4 initial_mw: 110";
  ExpectForced(fields, {106, 102, 99}, {1, 2});
  EXPECT_TRUE(Audited(Unit(fields) + "real_time: true", {kOff}).feasible());
  // It is free to stay on, so its shut-down limit holds.
  EXPECT_FALSE(
      Audited(Unit(fields + " shutdown_limit_mw: 20") + "real_time: true", {kOff}).feasible());
}

TEST(AuditInRealTime, LowersAMinimumButNeverMakesAGeneratorConsume) {
  const v1::Evaluation evaluation =
      Audited(Unit("availability { max_mw: [6, -2, 50] }") + "real_time: true",
              {"output_mw: 6", "output_mw: 0", "output_mw: 10"});
  EXPECT_THAT(evaluation.violations(), IsEmpty());
  ASSERT_EQ(evaluation.warnings_size(), 1);
  EXPECT_EQ(evaluation.warnings(0).kind(), v1::WARNING_KIND_MINIMUM_LOWERED);
  EXPECT_THAT(evaluation.warnings(0).periods(), ElementsAre(1, 2));
}

std::vector<v1::WarningKind> Warned(const std::string& problem) {
  std::vector<v1::WarningKind> kinds;
  const v1::Evaluation evaluation = Audited(problem, {kOn});
  for (const v1::Warning& warning : evaluation.warnings()) kinds.push_back(warning.kind());
  return kinds;
}

TEST(AuditWarnings, ComeOnlyWithTheirCause) {
  const std::string reserve = "demand { reserve_mw: 20 }";
  EXPECT_THAT(Warned(Unit("ramp_up_mw_per_hour: 19") + reserve),
              ElementsAre(v1::WARNING_KIND_RESERVE_BEYOND_RAMP));
  EXPECT_THAT(Warned(Unit("ramp_up_mw_per_hour: 20") + reserve), IsEmpty());
  EXPECT_THAT(Warned(Unit("commitment {} startup_limit_mw: 9")),
              ElementsAre(v1::WARNING_KIND_LIMIT_UNDER_MINIMUM));
  EXPECT_THAT(Warned(Unit("commitment {} startup_limit_mw: 10")), IsEmpty());
  EXPECT_THAT(Warned(Unit("") + "pollutants { name: 'C02' price: 9 }"),
              ElementsAre(v1::WARNING_KIND_SUSPECT_INPUT));
  const auto offer = [](const std::string& first, const std::string& last) {
    return "units { max_mw: 100 piecewise_linear { points { mw: 20 cost: " + first +
           " } points { mw: 100 cost: " + last + " } } }";
  };
  EXPECT_THAT(Warned(offer("10", "30")), ElementsAre(v1::WARNING_KIND_SUSPECT_INPUT));
  EXPECT_THAT(Warned(offer("1000", "3000")), IsEmpty());
  EXPECT_THAT(Warned(offer("20", "100")), IsEmpty());
}

TEST(AuditOfAWarmStart, TakesMissingDecisionsAsIdle) {
  const v1::Problem problem = ProblemFromText(
      Store("initial_mwh: 8 self_discharge_per_hour: 0.5 inflow_mw: 1") + Product("") +
      "units { max_mw: 9 polynomial {} commitment {} } demand { mw: 20 }");
  const v1::Schedule outputs = ScheduleFromText("periods { output_mw: [20, 0] }");
  const v1::Evaluation evaluation = Auditor::Create(problem)->Audit(outputs, 1e-6);
  EXPECT_THAT(evaluation.violations(), IsEmpty());
  EXPECT_THAT(evaluation.periods(0).online(), ElementsAre(true, false));
  EXPECT_THAT(evaluation.periods(0).storage(0).energy_mwh(), DoubleNear(4, 1e-12));

  v1::Options options;
  *options.mutable_warm_start() = outputs;
  EXPECT_TRUE(Validate(problem, options).ok());
  EXPECT_THAT(std::string(Evaluate(problem, outputs).status().message()),
              HasSubstr("schedule.periods[0].online has size 0"));
}

}  // namespace
}  // namespace merit
