// The linear program inside column generation: each block takes a convex mixture of its columns,
// beside plain bounded variables, subject to a few rows.
//
// It is a primal simplex method with generalized upper bounds. One column of each block, its key,
// stays out of the basis and takes up whatever share the others leave, so the basis is only as
// large as the number of rows and its inverse is kept dense. Every row may be missed at a price.
// That confines the row's multiplier to a box, and keeps the basis feasible through any change of
// columns, rows or costs. Nothing here is trusted as a bound.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_MASTER_LP_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_MASTER_LP_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/model/program.h"

namespace merit::commitment {

class MasterLp {
 public:
  struct Entry {
    int row = 0;
    double weight = 0;
  };

  // A block's size is about the largest that its entries get.
  MasterLp(std::span<const double> block_sizes, const Control& control);

  // Each returns the column's index, which may be that of a removed one.
  int AddVariable(Interval range, double cost);
  int AddColumn(int block, double cost, std::vector<Entry> entries);
  // Only for a column that is not in use.
  void Remove(int column);
  // The terms name columns. Every block needs a column by now.
  int AddRow(Interval range, std::span<const Term> terms);
  void SetBox(int row, Interval multiplier);
  void SetCost(int column, double cost) { columns_[column].cost = cost; }
  // A barred column ends at 0, provided that any block of its has one that is not barred.
  void Bar(int column, bool is_barred) { columns_[column].is_barred = is_barred; }
  // Starts afresh with these keys, one for each block.
  void Restart(std::span<const int> keys);

  // False if it was stopped or made no headway. The values are then feasible but for barred
  // columns.
  bool Solve();

  int row_count() const { return static_cast<int>(basis_.size()); }
  std::span<const double> multipliers() const { return multipliers_; }
  double value(int column) const { return columns_[column].value; }
  bool IsInUse(int column) const { return columns_[column].place >= kKey; }
  // Whether such a column would lower the objective.
  bool WouldEnter(int block, double cost, std::span<const Entry> entries) const;
  // By how much the row's activity lies outside its range: negative below it.
  double Miss(int row) const;
  // With what the misses cost.
  double Objective() const;
  // About the number of multiplications so far.
  int64_t work() const { return work_; }

 private:
  // A column's place is its position in the basis, or one of these.
  enum Place : int8_t { kRemoved = -4, kAtLow = -3, kAtHigh = -2, kKey = -1 };

  struct Column {
    std::vector<Entry> entries;
    Interval range = {0, kInfinity};
    double cost = 0;
    double value = 0;
    double size = 1;  // Turns its value into about MW.
    int block = kNone;
    int place = kAtLow;
    bool is_barred = false;

    bool MayMove() const { return range.width() > 0 && !(is_barred && place == kAtLow); }
  };
  struct Block {
    double size = 1;
    int key = kNone;
    double scratch = 0;  // Valid while `stamp` is the present one.
    int64_t stamp = -1;
  };
  // The columns that make up  activity + under − over − within = 0.
  struct Logicals {
    int within = 0;
    int under = 0;
    int over = 0;
  };
  struct Candidate {
    int column = 0;
    double reduced_cost = 0;
    double weight = 1;  // Devex's estimate of the squared length of its edge.
  };
  // A column whose value falls at `rate` as the entering one moves.
  struct Mover {
    int column = 0;
    double rate = 0;
  };

  int Store(Column column);
  double CostOf(const Column& column) const {
    return column.is_barred ? column.cost + barred_price_ * column.size : column.cost;
  }
  double Net(const Column& column) const;  // Its cost less what the multipliers pay.
  double* InverseColumn(int row) { return &inverse_[static_cast<size_t>(row) * stride_]; }
  // `measure` of the block's key, worked out once for each stamp.
  template <typename Measure>
  double OfKey(int block, const Measure& measure);

  void SeatLogical(int row, double activity);
  void Transform(const Column& column);
  void Eliminate(int place);
  void Invert();
  bool ComputeValues();
  void ComputeMultipliers();
  void Refresh();
  void RestartNearby();

  double Gain(const Candidate& candidate) const;
  bool ListCandidates();
  int ChooseEntering() const;
  void ListMovers(int entering, double direction);
  Mover ChooseLeaving(double entering_size, double& step) const;
  int HandOverKey(int block);
  void Pivot(Candidate& candidate, int place);
  bool Step(Candidate& candidate);
  bool Optimize();

  const Control* control_;
  std::vector<Column> columns_;
  std::vector<int> removed_;
  std::vector<Block> blocks_;
  std::vector<Logicals> logicals_;
  std::vector<int> basis_;
  std::vector<double> inverse_;  // By columns, one for each row.
  size_t stride_ = 0;
  std::vector<double> multipliers_;
  double barred_price_ = 0;
  double tolerance_ = 0;  // On a reduced cost, for each MW.
  int pivots_since_inversion_ = 0;
  int64_t stamp_ = 0;
  int64_t work_ = 0;

  std::vector<Candidate> candidates_;
  std::vector<Mover> movers_;
  std::vector<double> transformed_;  // The entering column, in terms of the basis.
  std::vector<double> pivot_row_;
};

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_MASTER_LP_H_
