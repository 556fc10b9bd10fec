// The restricted master problem: a linear program in which each cell takes a convex combination of
// the points given so far, subject to a few rows.
//
// It is a dual simplex method with generalized upper bounds. Each cell's key is its cheapest point
// under the present prices, and stays out of the basis. Only points that tie with a key enter it,
// so the basis is as small as the number of rows, and any prices are a valid start. Nothing here
// is trusted as a bound; only a proof of infeasibility is, and that is checked from the points.

#ifndef MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_RESTRICTED_MASTER_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_RESTRICTED_MASTER_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/solvers/nonconvex/bounds/revenue.h"
#include "core/solvers/nonconvex/effort.h"

namespace merit::nonconvex {

// Names a coupling row, so that its price can start another solve.
struct PricedRow {
  enum class Kind : uint8_t { kBalance, kReserve, kRamp, kLoss };

  Kind kind = Kind::kBalance;
  int period = 0;
  int index = 0;     // A ramp's unit; for losses 1 (enough output) or −1 (not too much).
  double price = 0;  // Positive at the row's low end, negative at its high end.
};

class RestrictedMaster {
 public:
  enum class Status : uint8_t { kOptimal, kInfeasible, kStalled };
  struct Point {
    double mw = 0;
    double cost = 0;
    double reserve_mw = 0;
    bool tied = false;
  };
  struct Term {
    int cell = 0;
    Revenue weight;
  };
  struct Constraint {
    PricedRow name;
    Interval range;
    std::vector<Term> terms;
    int side = 0;  // −1 or 1: held at the low or the high end. 0: free to move within the range.
  };
  // A cell's share of the solution.
  struct Combination {
    double mw = 0;
    double cost = 0;
    double variance = 0;
    Interval support;
  };

  void Reset(int cell_count);
  // Whether it has as many rows as its dense inverse allows. It then takes no more.
  bool full() const { return size() >= kMostRows; }
  // A row with a price must come before every point.
  void AddRow(const PricedRow& name, Interval range, std::span<const Term> terms);
  void AddPoint(int cell, const Point& point);
  // Drops the ramp and loss rows that do not bind.
  void DropLooseRows();
  // Forgets the basis, and its rounding errors, but keeps the prices.
  void Restart();
  Status Solve(const Control& control);

  std::span<const Constraint> rows() const { return {rows_.data(), basis_.size()}; }
  // What the rows' prices pay each cell, and what each adds to the bound.
  const Revenue& revenue(int cell) const { return revenues_[cell]; }
  double PricedLimit(const Constraint& row) const;
  double KeyNet(int cell) const;
  Effort effort() const { return effort_; }
  // After `Solve`.
  void ReadCombinations(std::vector<Combination>& combinations) const;

 private:
  static constexpr int kMostRows = 600;

  // One column of the basis. A placeholder only holds the prices still, and its value must reach 0.
  struct Basic {
    enum class Kind : uint8_t { kSlack, kTie, kPlaceholder };

    Kind kind = Kind::kSlack;
    int owner = 0;  // The row of a slack, or the cell of a tie.
    int point = 0;
    double mw_per_value = 1;
    double value = 0;
  };
  struct Cell {
    std::vector<Point> points;
    int key = 0;
    int ties = 0;
    double tie_weight = 0;
  };
  // Where, along the prices' direction, a point (or, with point −1, a slack) ties.
  struct Event {
    double step = 0;
    double drop = 0;  // By how much the dual objective's slope falls there.
    int owner = 0;
    int point = -1;
  };
  struct Leaving {
    int place = -1;
    double excess = 0;  // Beyond its range; negative below it.
  };

  int size() const { return static_cast<int>(basis_.size()); }
  double* InverseRow(int place) { return &inverse_[static_cast<size_t>(place) * stride_]; }
  double Net(int cell, const Point& point) const;
  double TieEntry(const Term& term, int point) const;
  void Reserve(int rows);
  void ComputeValues();
  Leaving ChooseLeaving();
  void SwapKey(int place);
  void SetDirection(const Leaving& leaving);
  bool NextEvent(int cell, Event& event) const;
  bool SearchLine(double slope, double precision, Event& entering);
  void Pivot(int place, const Event& entering);
  void SettlePrices();
  bool DirectionProvesInfeasible();

  std::vector<Cell> cells_;
  std::vector<Revenue> revenues_;
  std::vector<Constraint> rows_;  // Those past the basis's size only keep their memory.
  std::vector<Basic> basis_;
  std::vector<double> inverse_;
  size_t stride_ = 0;
  Effort effort_ = 0;

  std::vector<double> direction_;
  double direction_size_ = 0;
  std::vector<Revenue> revenue_rates_;
  std::vector<Event> events_;
  std::vector<double> column_;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_BOUNDS_RESTRICTED_MASTER_H_
