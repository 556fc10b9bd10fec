// Column generation over the units' trajectories. At its optimum each unit takes a point in the
// convex hull of its own trajectories, and the multipliers are the convex hull prices.
//
// The bound never comes from the linear program, but from the Lagrangian at the best multipliers so
// far, the *center*. The next ones are kept within a box round the center, which stops them from
// swinging between extremes. A row joins the linear program only once a mixture breaks it.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_MASTER_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_MASTER_H_

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/solvers/commitment/decomposition.h"
#include "core/solvers/commitment/lagrangian.h"
#include "core/solvers/commitment/master_lp.h"

namespace merit::commitment {

// Whether a share of being on is neither 0 nor 1.
inline bool IsFractional(double share) { return share > 1e-7 && share < 1 - 1e-7; }

// Costs are in the program's own measure. A copy goes on by itself, on any thread.
class Master {
 public:
  struct Goal {
    double relative_gap = 1e-9;  // Between the bound and the mixture's cost.
    double cutoff = kInfinity;
    // The gap may also be this share of what the bound lacks to reach the cutoff.
    double share_of_room = 0;
    // After this many rounds the gap is waived, and the first feasible mixture will do.
    int rounds = 1'000;
    int threads = 1;
    bool checks_flows = false;  // Whether to look for flow limits beyond those known.
    std::function<void(double bound)> on_bound;
  };
  enum class Status : uint8_t {
    kSolved,  // The mixture meets every row.
    kCutOff,  // The bound has reached the cutoff, or the rows seem impossible to meet.
    kFailed,  // Stopped, stalled, or more rows bind than a dense basis can hold.
  };

  // `max_bytes` is for the basis.
  Master(Decomposition& decomposition, const Control& control, int64_t max_bytes);

  const Decomposition& decomposition() const { return *decomposition_; }
  const Coupling& coupling() const { return coupling_; }
  const StatesByUnit& states() const { return lagrangian_.states(); }
  void SetStates(int u, std::span<const uint8_t> states);
  void SetStates(const StatesByUnit& states);
  void SetCuts(const Cuts& cuts);
  bool HasCuts(int u) const { return lagrangian_.HasCuts(u); }
  const Unit& unit(int u) const { return lagrangian_.unit(u); }
  bool Allows(int u, std::span<const uint8_t> states) { return lagrangian_.Allows(u, states); }
  // Makes these trajectories the mixture. They must keep to the present states and cuts.
  void StartFrom(std::span<const double> trajectories);

  // By coupling row.
  const std::vector<double>& center() const { return center_; }
  void SetCenter(std::span<const double> center);
  // Sets a first center, and its bound.
  void GuessCenter(int threads);
  // By quantity. They last until the next solve.
  std::span<const double> PricesAtCenter();

  Status Solve(const Goal& goal);

  // Holds for every schedule that keeps to the last solve's states and cuts, however it ended.
  double bound() const { return bound_; }
  double objective() const { return objective_; }
  std::span<const double> mixture() const { return mixture_; }
  double OnShare(int u, int t) const {
    return mixture_[decomposition_->first_quantity(u) + t * decomposition_->unit(u).stride()];
  }
  // Whether the unit's mixture holds more than one plan.
  bool IsMixed(int u) const;
  // The plan of the trajectory that has the largest share of the unit's mixture.
  std::vector<uint8_t> HeaviestPlan(int u) const;

  int64_t evaluations() const { return lagrangian_.evaluations(); }
  // About the number of multiplications so far.
  int64_t work() const { return lp_.work() + 20 * evaluations() * std::ssize(mixture_); }

 private:
  struct Column {
    int index = 0;  // In the linear program.
    int64_t last_used = 0;
    std::vector<double> trajectory;
  };
  struct RowTerm {
    int lp_row = 0;
    int quantity = 0;  // Within the trajectory.
    double weight = 0;
  };
  struct Block {
    std::vector<Column> columns;
    std::vector<RowTerm> terms;  // By row.
    bool is_stale = true;        // Whether it may lack a column that keeps to its states.
  };
  struct ActiveRow {
    int row = 0;
    double scale = 1;  // A usual size for its multiplier.
    double radius =
        1;           // Of its box, as a share of the scale, or of the multiplier if that is more.
    int streak = 0;  // For how many rounds it has been missed on one side, with that side's sign.
  };

  void BarColumns(int u);
  int AddColumn(int u, std::span<const double> trajectory, bool only_if_better);
  void DropIdleColumns();
  void TakeInCoupling();
  bool TakeInFlowLimits();
  bool Activate(int row);

  void ReadMixture();
  bool SolveLp();
  int MissedSide(int lp_row) const;
  bool WidenMissedBoxes();
  void ResizeBoxes(double success);
  bool TakeStep(const Goal& goal, double share);
  bool Begin(const Goal& goal);

  Decomposition* decomposition_;
  const Control* control_;
  Coupling coupling_;
  Lagrangian lagrangian_;
  MasterLp lp_;
  std::vector<Block> blocks_;
  std::vector<int> loose_columns_;
  std::vector<ActiveRow> active_;
  std::vector<uint8_t> is_active_;
  int most_rows_ = 0;
  double usual_price_ = 1;
  double dearest_price_ = 0;  // No row is worth meeting at this price.

  std::vector<double> center_;
  double bound_ = -kInfinity;
  double objective_ = kInfinity;
  std::vector<double> mixture_;
  int64_t round_ = 0;
};

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_MASTER_H_
