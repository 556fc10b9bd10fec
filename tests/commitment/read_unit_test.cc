#include "core/solvers/commitment/read_unit.h"

#include <gtest/gtest.h>

#include <cmath>

namespace merit::commitment {
namespace {

// A split can fall one rounding error to either side of the point where the cost jumps.
TEST(Hulls, StayUnderACostThatJumpsAHairFromTheirEnd) {
  const Curve dear = {466, 15.7, 0.0292};
  const Curve cheap = {86, -1.6, 0.0406};
  for (const bool falls : {true, false}) {
    Program program;
    program.curves.push_back(
        {{{{107, 213}, falls ? dear : cheap}, {{213, 319}, falls ? cheap : dear}}});
    program.AddVariable({.range = {107, 319}, .curve = 0});
    const SwitchedUnit::Period period = {.output = 0, .parts = {0, 1}};
    for (double hair = 3e-14; hair < 1; hair *= 10) {
      for (const Interval mw : {Interval{213 - hair, 319}, Interval{107, 213 + hair}}) {
        ConvexFunction hull;
        ReadCostWithin(program, period, mw, hull);
        for (const double at : {mw.low, mw.Clamp(150), 213.0, mw.Clamp(226.642), mw.high}) {
          EXPECT_LE(hull.At(at), program.CostOf(0, at) * (1 + 1e-9)) << hair << " at " << at;
        }
      }
    }
  }
}

}  // namespace
}  // namespace merit::commitment
