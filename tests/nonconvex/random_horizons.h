#ifndef MERIT_TESTS_NONCONVEX_RANDOM_HORIZONS_H_
#define MERIT_TESTS_NONCONVEX_RANDOM_HORIZONS_H_

#include <cstdint>

#include "merit/v1/problem.pb.h"

namespace merit {

struct HorizonShape {
  enum class Losses : uint8_t { kLossless, kConvex, kIndefinite };

  int units = 2;
  int periods = 3;
  // Only offers, with every breakpoint on a whole MW, as limits, zones, ramps and demand always
  // are.
  bool whole_offers = false;
  Losses losses = Losses::kLossless;
  bool reserve = false;
  bool network = false;  // A triangle of limited lines.
  bool shortage_prices = false;
  double twin_chance = 0.15;  // That a unit is a copy of the first.
};

// Costs of every kind, zones, tight ramps, outages and twins. Many are infeasible.
v1::Problem RandomHorizon(const HorizonShape& shape, uint64_t seed);

}  // namespace merit

#endif  // MERIT_TESTS_NONCONVEX_RANDOM_HORIZONS_H_
