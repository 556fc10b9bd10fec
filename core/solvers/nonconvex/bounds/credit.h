// A cell's answer to prices. Every bound of this solver moves the coupling rows into the cost,
// which pays each cell a credit for its output. The least of cost − credit is then found exactly,
// arc by arc, so the bound holds for any prices, however they were found.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_CREDIT_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_CREDIT_H_

#include <span>

#include "core/model/arc.h"
#include "core/model/model.h"
#include "core/solvers/net_cost.h"

namespace merit::nonconvex {

// linear·P + square·P² + reserve·(the reserve held at P).
struct Credit {
  double linear = 0;
  double square = 0;
  double reserve = 0;

  double At(double mw, double reserve_mw) const {
    return mw * (linear + square * mw) + reserve * reserve_mw;
  }
  void Add(double factor, const Credit& other) {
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

// Both need arcs from `Horizon::AppendCellArcs`, and `credit.square` ≥ 0.
Minimum BestAnswer(std::span<const Arc> arcs, const Credit& credit, Headroom headroom);
// A range that holds every output whose cost − credit is at most `net`; empty if there is none.
Interval OutputsWithin(std::span<const Arc> arcs, const Credit& credit, Headroom headroom,
                       double net);

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_CREDIT_H_
