// One period's prices on a network: at each bus, and for each branch that binds.

#ifndef MERIT_CORE_REPORT_GRID_PRICES_H_
#define MERIT_CORE_REPORT_GRID_PRICES_H_

#include <span>
#include <vector>

#include "core/network/grid_rows.h"
#include "core/solvers/sensitivity/price_ranges.h"
#include "merit/v1/result.pb.h"

namespace merit {

struct IslandLoss {
  int island = 0;
  int constraint = 0;
  double mw = 0;
};

struct GridPeriod {
  const v1::Problem& problem;
  const Grid& grid;
  const GridRows& rows;
  int period;
  std::span<const IslandLoss> losses;  // The islands that have marginal losses.
};

void AddBusPrices(const GridPeriod& at, std::span<const double> multipliers,
                  sensitivity::PriceRanges& ranges, v1::Period& period);
// The audit has listed the binding branches.
void AddShadowPrices(const GridPeriod& at, sensitivity::PriceRanges& ranges, v1::Period& period);

// How the constraints' ranges move with one more MW of demand, spread by the buses' `load_share`,
// or else in proportion to their loads. Empty if there is no load.
std::vector<Term> RiseInDemand(const GridPeriod& at, const v1::Period& period);

// Turns 59.99999999999999 into 60, and −0 into 0.
double CleanPrice(double price);

}  // namespace merit

#endif  // MERIT_CORE_REPORT_GRID_PRICES_H_
