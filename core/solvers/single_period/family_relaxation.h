#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_FAMILY_RELAXATION_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_FAMILY_RELAXATION_H_

#include <cstdint>
#include <map>
#include <vector>

#include "core/solvers/single_period/assignment.h"
#include "core/solvers/single_period/envelope.h"
#include "core/solvers/single_period/families.h"
#include "core/solvers/single_period/task.h"

namespace merit::period {

struct FamilyNode {
  double bound = -kInfinity;
  double price = 0;                      // Where to start the search for the best one.
  std::vector<std::vector<Band>> bands;  // By family.
  std::map<int, Interval> cuts;          // The outputs left to single units.
};

// Bounds a node of the family tree, and keeps any better schedule that it meets.
class FamilyRelaxation {
 public:
  struct Advice {
    int unit = -1;  // To branch on; −1 if that would gain nothing.
    double at_mw = 0;
    // True if the unit lies above its envelope; false if two assignments disagree on its output.
    bool is_between_pieces = false;
  };

  FamilyRelaxation(Task& task, const Families& families);

  // Raises the node's bound, and moves its price to where that was reached.
  Advice Solve(FamilyNode& node);

  double root_price() const { return root_price_; }
  const std::vector<double>& output_mw() const { return mw_; }
  // A measure of the time spent: arcs gone through.
  int64_t work() const { return work_; }

 private:
  // The bound as a function of the price touches this line.
  struct Probe {
    double price = 0;
    double value = 0;
    double slope = 0;
    std::vector<double> output_mw;
  };
  struct Assignment {
    int family = 0;
    ArcSets arcs;  // For each member, one set a band.
    std::vector<int> band_of_member;
  };

  void TrimByRoot();
  bool Load(const FamilyNode& node);
  void Assign(int family, const std::vector<Band>& bands);
  double BoundAt(double price);
  bool BuildEnvelopes();
  Probe ProbeAt(double price, double value) const;
  Advice CostAndChoose(double bound, double& share_of_gap);

  Task& task_;
  const Families& families_;
  double root_price_ = 0;
  double trim_below_cost_ = kInfinity;
  ArcSets root_arcs_;
  ArcSets root_envelopes_;
  int64_t work_ = 0;

  // The node being solved.
  ArcSets cut_arcs_;
  std::vector<Assignment> assignments_;
  std::vector<Arcs> arcs_;  // By unit, within its present band.
  std::vector<bool> is_assigned_;
  EnvelopeBuilder builder_;
  ArcSets envelopes_;
  std::vector<double> mw_;
};

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_FAMILY_RELAXATION_H_
