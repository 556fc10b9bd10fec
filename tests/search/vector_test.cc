// Holds each vector target to the scalar audit, and to the other targets.

#include <gmock/gmock.h>

#include <array>
#include <cmath>

#include "core/metaheuristics/handlers/targets.h"
#include "core/metaheuristics/optimizers/moves.h"
#include "hwy/targets.h"
#include "tests/search/fixtures.h"

namespace merit {
namespace {

using repair::Handler;

class Target : public ::testing::TestWithParam<int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

INSTANTIATE_TEST_SUITE_P(Each, Target, ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

TEST_P(Target, EachHandlersCostAndViolationAreTheAudits) {
  constexpr int kProblems = 300;
  constexpr int kDraws = 6;
  std::array<int, 4> feasible = {};
  for (int seed = 0; seed < kProblems; ++seed) {
    Rig rig(RandomSearchProblem(seed));
    for (int draw = 0; draw < kDraws * 4; ++draw) {
      const int kind = draw % 4;
      SCOPED_TRACE(::testing::Message() << "seed " << seed << ", handler " << kind);
      const Handler handler = {.kind = static_cast<Handler::Kind>(kind), .other_weight = 1};
      // Every other round, slack and penalty start from the outputs that a repair left.
      const bool reuse = kind >= 2 && draw / 4 % 2 == 1;
      const repair::Score score = rig.Apply(handler, reuse ? rig.outputs : rig.RandomOutputs());
      const v1::Evaluation audit = rig.Audit();
      // The audit lets a shortage within its own, wider, tolerance go unpaid.
      const bool unpaid = Interval{1e-9, kToleranceMw}.Contains(audit.worst_violation_mw());
      if (unpaid && score.violation_mw == 0 && rig.problem.shortage_prices().ByteSizeLong() > 0)
        continue;
      ASSERT_NEAR(score.violation_mw, audit.worst_violation_mw(), 1e-8);
      if (score.violation_mw <= rig.fleet.tolerance_mw) {
        ++feasible[kind];
        ASSERT_TRUE(audit.feasible());
      }
      if (audit.feasible() || audit.shortage_cost() == 0) {
        ASSERT_NEAR(score.cost, audit.cost(), 1e-11 * std::abs(audit.cost()) + 1e-8);
      }
    }
  }
  constexpr int kAll = kProblems * kDraws;
  EXPECT_THAT(feasible,
              ::testing::ElementsAre(::testing::Gt(0.9 * kAll), ::testing::Gt(0.9 * kAll),
                                     ::testing::Gt(0.4 * kAll), ::testing::Gt(0.4 * kAll)));
}

TEST_P(Target, TheCheaperFuelBurnsWhereTwoMeet) {
  Rig rig(R"(units { max_mw: 100 multi_fuel {
               fuels { max_mw: 30 polynomial { constant: 5 } }
               fuels { max_mw: 60 polynomial { constant: 9 } }
               fuels { max_mw: 100 polynomial { constant: 2 } } } } demand { mw: 50 })");
  const Handler penalty = {.kind = Handler::Kind::kPenalty};
  EXPECT_EQ(rig.Apply(penalty, {30}).cost, 5);
  EXPECT_EQ(rig.Apply(penalty, {45}).cost, 9);
  EXPECT_EQ(rig.Apply(penalty, {60}).cost, 2);
}

TEST_P(Target, TheRippleIsTheSineOverManyArches) {
  Rig rig(R"(units { max_mw: 1000 polynomial { valve_point { amplitude: 1 frequency: 0.7 } } }
             demand { mw: 50 })");
  for (int step = 0; step <= 5000; ++step) {
    const double mw = step / 5.0;
    ASSERT_NEAR(rig.Apply({.kind = Handler::Kind::kPenalty}, {mw}).cost,
                std::abs(std::sin(0.7 * mw)), 3e-13);
  }
}

TEST_P(Target, MovesFollowThePapersEquations) {
  constexpr size_t kWidth = 16;
  const search::Moves& moves = search::ChosenMoves();
  repair::Random random(3, 1, 2 * kWidth);
  repair::Rows rows(9, kWidth);
  for (int row = 0; row < 9; ++row) std::ranges::copy(random.Take(kWidth), rows[row].begin());
  // Rows 0 and 1 serve as random numbers.
  const repair::Row r1 = rows[0], r2 = rows[1], own = rows[2], swarm = rows[3], fastest = rows[4];
  const repair::Row x = rows[5], v = rows[6], out = rows[7], target = rows[8];
  const search::Flight flight = {0.7, 1.5, 2.5, fastest.data()};
  const auto expect_flight = [&](const auto& pull, const auto& move) {
    Outputs positions;
    for (size_t i = 0; i < kWidth; ++i) {
      positions.push_back(x[i] + std::clamp(0.7 * v[i] + pull(i), -fastest[i], fastest[i]));
    }
    move();
    EXPECT_THAT(Outputs(x.begin(), x.end()),
                ::testing::Pointwise(::testing::DoubleNear(1e-14), positions));
  };

  expect_flight(
      [&](size_t i) { return 1.5 * r1[i] * (own[i] - x[i]) + 2.5 * r2[i] * (swarm[i] - x[i]); },
      [&] { moves.fly(x, v.data(), flight, own.data(), swarm.data(), r1.data()); });

  repair::RowsOf<int64_t> exemplars(1, kWidth);
  for (size_t i = 0; i < kWidth; ++i) exemplars[0][i] = static_cast<int64_t>(i + i % 2 * kWidth);
  expect_flight(
      [&](size_t i) { return 1.5 * r1[i] * ((i % 2 ? swarm[i] : own[i]) - x[i]); },
      [&] { moves.learn(x, v.data(), flight, own.data(), exemplars[0].data(), r1.data()); });

  moves.cross(out, {target.data(), x.data(), own.data(), swarm.data()}, 0.5, 0.6, r1.data());
  for (size_t i = 0; i < kWidth; ++i) {
    EXPECT_DOUBLE_EQ(out[i], r1[i] < 0.6 ? x[i] + 0.5 * (own[i] - swarm[i]) : target[i]);
  }
}

TEST_P(Target, RandomNumbersAreUniformAndUnrelatedToTheirNeighbours) {
  constexpr int kSide = 16;
  constexpr int kEach = 100;
  // Neighbours in a block are different generators; a block apart, halves of one word.
  for (const size_t apart : {1, 8, 16}) {
    repair::Random random(apart, 1, 32);
    std::array<int, size_t{kSide}* kSide> counts = {};
    for (size_t draw = 0; draw < counts.size() * kEach; ++draw) {
      const repair::ConstRow row = random.Take(32);
      ++counts.at(static_cast<int>(row[draw % 8] * kSide) * kSide +
                  static_cast<int>(row[draw % 8 + apart] * kSide));
    }
    double chi_square = 0;
    for (const int count : counts) chi_square += std::pow(count - kEach, 2) / kEach;
    EXPECT_NEAR(chi_square, 255, 4 * std::sqrt(2 * 255));
  }
}

TEST_P(Target, ASeedGivesTheSameBitsAsOnTheWidestTarget) {
  const auto search = [](int seed, const v1::Options& options) {
    return Fingerprint(Rig(RandomSearchProblem(seed)).Search(options));
  };
  int seed = 0;
  for (const v1::Options& options : EveryPairing("population: 9 iterations: 30")) {
    for (int repeat = 0; repeat < 3; ++repeat, ++seed) {
      hwy::SetSupportedTargetsForTest(0);
      const std::vector<double> widest = search(seed, options);
      hwy::SetSupportedTargetsForTest(GetParam());
      ASSERT_EQ(search(seed, options), widest) << options.ShortDebugString();
    }
  }
}

TEST(Targets, EachHasKernelsOfItsOwn) {
  const repair::Kernels* previous = nullptr;
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_NE(&repair::ChosenKernels(), previous);
    previous = &repair::ChosenKernels();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace merit
