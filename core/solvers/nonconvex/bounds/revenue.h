// A cell's term in the Lagrangian. Every bound of this solver moves the coupling rows into the
// cost, so their prices pay each cell a revenue for its output and its reserve. The least of
// cost − revenue is found exactly, so the bound holds for any prices, however they were found.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_REVENUE_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_REVENUE_H_

#include <span>

#include "core/model/arc.h"
#include "core/model/model.h"
#include "core/solvers/net_cost.h"

namespace merit::nonconvex {

// linear·P + square·P² + reserve·(the reserve held at P). A cell's coefficients in a row are its
// revenue when that row's price is 1.
struct Revenue {
  double linear = 0;
  double square = 0;
  double reserve = 0;

  double At(double mw, double reserve_mw) const {
    return mw * (linear + square * mw) + reserve * reserve_mw;
  }
  void Add(double factor, const Revenue& other) {
    linear += factor * other.linear;
    square += factor * other.square;
    reserve += factor * other.reserve;
  }
};

// The reserve that a cell holds at each output.
struct Headroom {
  double top_mw = 0;
  double cap_mw = 0;

  double At(double mw) const { return std::min(top_mw - mw, cap_mw); }
};

inline Headroom HeadroomOf(const Model& model, int period, int unit) {
  return {model.limits(period, unit).high, model.units[unit].max_reserve_mw};
}

// Both need arcs from `Horizon::AppendCellArcs`, and `revenue.square` ≥ 0.
Minimum MinimizeTerm(std::span<const Arc> arcs, const Revenue& revenue, Headroom headroom);
// A range that holds every output whose cost − revenue is at most `net`; empty if there is none.
Interval OutputsWithin(std::span<const Arc> arcs, const Revenue& revenue, Headroom headroom,
                       double net);

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_REVENUE_H_
