#include "core/audit/audit.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "core/model/arc.h"
#include "core/problem/compile.h"
#include "core/report/verdict.h"
#include "core/solve.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;

v1::Evaluation Audited(const std::string& problem, const std::vector<std::vector<double>>& mw,
                       std::optional<double> tolerance_mw = std::nullopt) {
  v1::Schedule schedule;
  for (const auto& row : mw)
    schedule.add_periods()->mutable_output_mw()->Add(row.begin(), row.end());
  return Evaluate(ProblemFromText(problem), schedule, tolerance_mw).value();
}

std::vector<std::pair<v1::ViolationKind, double>> Faults(const v1::Evaluation& evaluation) {
  std::vector<std::pair<v1::ViolationKind, double>> faults;
  for (const v1::Violation& violation : evaluation.violations()) {
    faults.emplace_back(violation.kind(), std::round(violation.mw() * 1e6) / 1e6);
  }
  return faults;
}

TEST(Audit, NotesOnlyTheDeepestOfOverlappingZones) {
  EXPECT_THAT(Faults(Audited("units { max_mw: 20 polynomial {} prohibited_zones { to_mw: 11 } "
                             "prohibited_zones { from_mw: 7 to_mw: 15 } } demand { mw: 10 }",
                             {{10}})),
              ElementsAre(std::pair(v1::VIOLATION_KIND_ZONE, 3)));
}

TEST(Audit, TakesBackAResultWhoseSurplusExceedsAnyOneNumber) {
  const v1::Problem problem = ProblemFromText(
      "units { min_mw: 5 max_mw: 5 polynomial {} bus: 'a' } demand { mw: -1e9 } "
      "network { buses { name: 'a' load_share: 1 } } shortage_prices { surplus: 1 }");
  EXPECT_EQ(Evaluate(problem, ScheduleOf(Solve(problem).value())).value().cost(), 1e9 + 5);
}

TEST(Audit, KeepsTheWorstOfAFloodOfViolations) {
  constexpr int kUnits = 1000;
  constexpr int kPeriods = 210;
  std::string problem;
  for (int i = 0; i < kUnits; ++i) problem += "units { polynomial {} } ";
  problem += "demand { ";
  std::vector<std::vector<double>> mw;
  for (int excess = kPeriods; excess > 0; --excess) {
    problem += "mw: " + std::to_string(excess * kUnits) + " ";
    mw.emplace_back(kUnits, excess);
  }
  const v1::Evaluation evaluation = Audited(problem + "}", mw);
  EXPECT_FALSE(evaluation.feasible());
  ASSERT_EQ(evaluation.violations_size(), 100'000);
  EXPECT_EQ(evaluation.violations(0).mw(), kPeriods);
  EXPECT_EQ(evaluation.violations(99'999).mw(), kPeriods - 99);
}

TEST(Audit, ListsEveryViolationWorstFirst) {
  const v1::Evaluation evaluation = Audited(R"pb(
                                              units {
                                                max_mw: 50
                                                polynomial { linear: 2 }
                                                prohibited_zones { from_mw: 10 to_mw: 30 }
                                                initial_mw: 0
                                                ramp_up_mw_per_hour: 20
                                              }
                                              units {
                                                max_mw: 50
                                                polynomial { constant: 8 }
                                                max_reserve_mw: 0
                                                availability { online: [ true, false ] }
                                              }
                                              demand {
                                                mw: [ 70, 16 ]
                                                reserve_mw: [ 44, 0 ]
                                                period_minutes: 30
                                              })pb",
                                            {{13, 52}, {10, 6}});
  EXPECT_FALSE(evaluation.feasible());
  EXPECT_EQ(evaluation.cost(), 27);
  EXPECT_THAT(
      Faults(evaluation),
      ElementsAre(std::pair(v1::VIOLATION_KIND_RESERVE, 9),
                  std::pair(v1::VIOLATION_KIND_OFFLINE, 6),
                  std::pair(v1::VIOLATION_KIND_BALANCE, 5), std::pair(v1::VIOLATION_KIND_ZONE, 3),
                  std::pair(v1::VIOLATION_KIND_RAMP, 3), std::pair(v1::VIOLATION_KIND_LIMIT, 2)));
  EXPECT_EQ(evaluation.violations(5).text(),
            "In period 1, unit \"#2\" is above its maximum by 2 MW.");
}

TEST(Audit, ATolerancePassesSmallMissesButStillReportsThem) {
  const std::string problem = "units { max_mw: 50 polynomial {} } demand { mw: 10 }";
  EXPECT_FALSE(Audited(problem, {{10.005}}).feasible());
  const v1::Evaluation lenient = Audited(problem, {{10.005}}, 0.01);
  EXPECT_TRUE(lenient.feasible());
  EXPECT_NEAR(lenient.worst_violation_mw(), 0.005, 1e-12);
}

TEST(Audit, RecomputesFlowsWithPhaseShiftsAndAngleLimits) {
  // Two lines of 1000 MW/rad; the shift of 0.02 rad moves 10 MW from the second to the first.
  const v1::Evaluation evaluation =
      Audited(R"pb(
                units {
                  bus: "a"
                  max_mw: 200
                  polynomial {}
                }
                network {
                  buses { name: "a" }
                  buses { name: "b" load_mw: 100 }
                  buses { name: "isle" load_mw: 1 }
                  branches { from_bus: "a" to_bus: "b" reactance_pu: 0.1 limit_mw: 55 }
                  branches {
                    from_bus: "a"
                    to_bus: "b"
                    reactance_pu: 0.1
                    phase_shift_degrees: 1.1459155902616465
                    max_angle_degrees: 2.291831180523293
                  }
                })pb",
              {{100}});
  EXPECT_THAT(evaluation.periods(0).flow_mw(),
              ElementsAre(DoubleNear(60, 1e-9), DoubleNear(40, 1e-9)));
  EXPECT_THAT(Faults(evaluation), ElementsAre(std::pair(v1::VIOLATION_KIND_BRANCH_ANGLE, 20),
                                              std::pair(v1::VIOLATION_KIND_BRANCH_LIMIT, 5),
                                              std::pair(v1::VIOLATION_KIND_BALANCE, 1)));
  EXPECT_EQ(evaluation.violations(2).bus(), "isle");
}

v1::Result Judged(double output_mw, double lower_bound) {
  const v1::Problem problem =
      ProblemFromText("units { max_mw: 50 polynomial { linear: 1 } } demand { mw: 10 }");
  v1::Schedule schedule;
  schedule.add_periods()->add_output_mw(output_mw);
  v1::Result result;
  GiveVerdict(problem, {},
              {.audited = Auditor::Create(problem)->Audit(schedule, kToleranceMw),
               .lower_bound = lower_bound},
              {}, result);
  return result;
}

TEST(Verdict, NeverPassesOnWhatAFaultySolverClaims) {
  EXPECT_EQ(Judged(10, 10).status(), v1::STATUS_OPTIMAL);
  EXPECT_EQ(Judged(10, 9.9999).status(), v1::STATUS_FEASIBLE);
  for (const double output_mw : {9.0, std::nan("")}) {
    const v1::Result unbalanced = Judged(output_mw, 9);
    EXPECT_EQ(unbalanced.status(), v1::STATUS_NO_SOLUTION_FOUND);
    EXPECT_THAT(unbalanced.explanation(), HasSubstr("failed the audit"));
  }
}

TEST(Verdict, WithholdsAndWarnsOfABoundAboveTheAuditedCost) {
  for (const double planted : {10.0001, 11.0, kInfinity}) {
    const v1::Result result = Judged(10, planted);
    EXPECT_EQ(result.status(), v1::STATUS_FEASIBLE);
    EXPECT_FALSE(result.has_lower_bound() || result.has_gap());
    ASSERT_EQ(result.warnings_size(), 1);
    EXPECT_EQ(result.warnings(0).kind(), v1::WARNING_KIND_PROOF_WITHHELD);
  }
  EXPECT_TRUE(Judged(10, 10 + 1e-12).warnings().empty());
}

TEST(Arcs, CoverTheAllowedOutputsAndEachBendsOneWay) {
  for (const double quadratic : {-0.01, 0.0, 0.05, 0.4}) {
    for (const double cubic : {-1e-3, 0.0, 4e-4}) {
      const Curve curve{5, 8, quadratic, cubic, 90, 0.08, 10};
      const CostFunction unit{.ranges = {{{10, 200}, curve}}, .zones = {{50, 70}}};
      std::vector<Arc> arcs;
      AppendArcs(unit, {20, 190}, arcs);
      double reached_mw = 20;
      for (const Arc& arc : arcs) {
        ASSERT_EQ(arc.low.mw, reached_mw == 50 ? 70 : reached_mw);
        reached_mw = arc.high.mw;
        for (const double share : {0.01, 0.3, 0.7, 0.99}) {
          const double mw = arc.low.mw + share * (arc.high.mw - arc.low.mw);
          EXPECT_NEAR(arc.At(mw).cost, curve.Cost(mw), 1e-9);
          EXPECT_EQ(arc.CurvatureAt(mw) >= 0, arc.convex) << quadratic << " " << cubic << " " << mw;
        }
      }
      EXPECT_EQ(reached_mw, 190);
    }
  }
}

TEST(Reach, ARampCannotCarryAUnitAcrossAWiderZone) {
  const v1::Problem problem = ProblemFromText(R"pb(
    units {
      max_mw: 100
      polynomial {}
      initial_mw: 30
      ramp_up_mw_per_hour: 10
      prohibited_zones { from_mw: 35 to_mw: 60 }
      availability { online: [ true, true, false, true ] }
    }
    demand { mw: [ 0, 0, 0, 0 ] })pb");
  const Model model = Compile(problem, TopologyOf(problem)).model;
  EXPECT_THAT(std::vector(model.windows.cells().begin(), model.windows.cells().end()),
              ElementsAre(Interval{0, 35}, Interval{0, 35}, Interval{0, 0}, Interval{0, 100}));
}

}  // namespace
}  // namespace merit
