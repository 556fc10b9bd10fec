// The checks that stand between a solver's mistake and a wrong answer, and the limit on memory.

#include <gtest/gtest.h>

#include "core/problem/compile.h"
#include "core/solvers/interior_point/certificate.h"
#include "core/solvers/interior_point/convex.h"
#include "core/solvers/node_queue.h"
#include "tests/convex/planted_problems.h"
#include "tests/convex/support.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

Model ModelOf(const v1::Problem& problem) { return Compile(problem, TopologyOf(problem)).model; }

Model OneUnit(const std::string& demand) {
  return ModelOf(ProblemFromText(Offer("A", 100, 10, Ramps(20) + "max_reserve_mw: 30") + demand));
}

TEST(Certificate, ProvesAClimbTooSteepOnlyBeyondTheTolerance) {
  convex::Certificate certificate = {{-1, 1}, {0, 0}, Table<double>(2, 1)};
  EXPECT_FALSE(Confirms(certificate, OneUnit("demand { mw: [ 10, 31 ] }")));
  certificate.ramp(1, 0) = -1;
  EXPECT_TRUE(Confirms(certificate, OneUnit("demand { mw: [ 10, 31 ] }")));
  EXPECT_FALSE(Confirms(certificate, OneUnit("demand { mw: [ 10, 30.000001 ] }")));
}

TEST(Certificate, ProvesReserveShortOnlyIfItIs) {
  const convex::Certificate certificate = {{1}, {1}, Table<double>(1, 1)};
  EXPECT_TRUE(Confirms(certificate, OneUnit("demand { mw: 80 reserve_mw: 21 }")));
  EXPECT_FALSE(Confirms(certificate, OneUnit("demand { mw: 80 reserve_mw: 20 }")));
}

struct Node {
  double bound = 0;
};

TEST(NodeQueue, ARootBoundAboveTheBestCostIsNotLoweredToIt) {
  NodeQueue<Node> queue(1000);
  queue.Close(120);
  EXPECT_EQ(queue.Bound(100), 100);
  queue.set_root_bound(110);
  EXPECT_EQ(queue.Bound(100), 110);
}

TEST(NodeQueue, ANodeThatDoesNotFitKeepsItsBound) {
  NodeQueue<Node> queue(1000);
  queue.Push({7}, 1000);
  queue.Push({5}, 1000);
  EXPECT_TRUE(queue.has_overflowed());
  EXPECT_EQ(queue.Pop().bound, 7);
  EXPECT_TRUE(queue.empty());
  EXPECT_EQ(queue.Bound(100), 5);
}

TEST(Memory, AHorizonThatDoesNotFitIsNotStarted) {
  const Model model = ModelOf(PlantProblem({.units = 100, .periods = 24}, 1).problem);
  const Outcome tight = SolveConvex(model, {.max_bytes = 100'000});
  EXPECT_TRUE(tight.out_of_memory);
  EXPECT_TRUE(tight.infeasibility.empty());
  const Outcome roomy = SolveConvex(model, {.max_bytes = 20'000'000});
  EXPECT_FALSE(roomy.out_of_memory);
  EXPECT_FALSE(roomy.dispatch.empty());
}

}  // namespace
}  // namespace merit
