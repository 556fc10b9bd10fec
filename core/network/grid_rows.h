// Writes a program's grid out as variables and constraints. Few of a grid's limits ever bind, so
// they are taken in as solutions are found to break them.
//
// There are two forms. While few limits are watched, each island has one balance and each limit is
// a dense row of shift factors. Once those rows would cost more, every flow becomes a variable,
// under a balance for each bus and Kirchhoff's voltage law for each loop. A limit is then a row of
// two or three terms, so it hardly matters how many bind.

#ifndef MERIT_CORE_NETWORK_GRID_ROWS_H_
#define MERIT_CORE_NETWORK_GRID_ROWS_H_

#include <cstdint>
#include <map>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "core/model/control.h"
#include "core/model/program.h"
#include "core/network/flow_survey.h"

namespace merit {

class GridRows {
 public:
  // The limits to start watching. One that is just full does not change the optimum, but it can
  // change the cost of one more MW.
  enum class Take : uint8_t { kBroken, kFull };
  enum class Survey : uint8_t { kNothingNew, kRowsAdded, kRewritten, kStopped };

  // `program` must have a grid. It and the control must outlive this.
  GridRows(const Program& program, const Control& control, std::span<const FlowLimit> limits);

  // Holds it to the first form, however many limits are watched. Call it before `Write`.
  void KeepShiftFactors() { keeps_shift_factors_ = true; }
  // Comes first. False if told to stop, or if the power flow would not fit.
  bool Write();
  // Takes a value for each variable of `expanded()`. Constraints and variables are only appended,
  // unless the form changes, which `Take::kFull` never does.
  Survey Check(std::span<const double> values, Take take);

  const Program& expanded() const { return expanded_; }
  // Each watched limit with its constraint, which holds the flow less any overload. More room
  // raises that constraint's high end if the limit's sign is 1, and lowers its low end otherwise.
  const std::map<FlowLimit, int>& limits() const { return limits_; }
  // Marks the constraints that the audit's own power flow meets exactly. Later ones are not marked.
  std::span<const uint8_t> laws() const { return is_law_; }

  // The cost of one more MW of load at each bus, as far as the grid's own constraints set it.
  std::vector<double> BusPrices(int period, std::span<const double> multipliers) const;
  // The transpose: how far each constraint's range moves when the buses' loads rise by `load_mw`.
  // Each term's `variable` is a constraint.
  std::vector<Term> LoadDirection(int period, std::span<const double> load_mw) const;
  // The same for one MW at one bus.
  std::vector<Term> LoadAt(int period, int bus) const;
  // The constraints that those moves can be in.
  std::vector<int> RowsOfLoads(int period) const;

  // Flows and overloads have no true limits, so a bound may not lean on their ranges. This changes
  // the multipliers so that neither earns anything, and sets their ranges to 0.
  void Reconcile(bool with_costs, std::span<double> multipliers, std::span<Interval> ranges) const;

 private:
  // One branch's flow, before or after one contingency.
  struct Monitored {
    std::vector<Term> flows;  // Weights on the flows before; each term's `variable` is a branch.
    std::vector<double> shift_factors;
  };
  struct FlowRow {
    int constraint = 0;
    const Monitored* monitored = nullptr;
  };
  struct Period {
    int first_balance = 0;  // For each island, or each bus.
    int first_loop = 0;
    int first_flow = 0;
    double most_flow_mw = 0;
    std::vector<int> hard_rows;         // With flow variables: each branch's, or `kNone`.
    std::vector<FlowRow> rows;          // The other constraints on flows.
    std::vector<double> idle_flows_mw;  // With every variable at 0.
  };
  struct Overload {
    int variable = 0;
    std::vector<int> constraints;
  };
  struct Candidate {
    double share = 0;  // By which the flow passes the limit.
    FlowLimit limit;
  };

  const DcPowerFlow& PowerFlowIn(int period) const {
    return *power_flows_[grid_.periods[period].topology];
  }
  bool AreFlowsCheaper(std::span<const size_t> extra_rows) const;
  void WriteIslandBalances(int period);
  std::vector<std::vector<Term>> InjectionsByBus(int period);
  void WriteFlows(int period);
  Monitored& Monitor(int period, int branch, int contingency);
  void FindShiftFactors(int period, std::span<const Candidate> candidates);
  int AddFlowRow(int period, int branch, int contingency, Term other, Interval range);
  void AddLimit(const FlowLimit& limit);
  Survey TakeIn(std::vector<std::vector<Candidate>>& candidates);
  std::vector<double> FlowWeights(int period, std::span<const double> multipliers) const;
  void ReconcileFlows(int period, std::span<double> multipliers) const;

  const Program& program_;
  const Grid& grid_;
  const Control& control_;
  PowerFlows power_flows_;
  std::map<std::tuple<int, int, int>, Monitored> monitored_;  // By topology, branch, contingency.
  std::map<FlowLimit, int> limits_;
  std::map<std::pair<int, int>, Overload> overloads_;  // By period and branch.
  bool has_flow_variables_ = false;
  bool keeps_shift_factors_ = false;
  Program expanded_;
  std::vector<Period> periods_;
  std::vector<uint8_t> is_law_;
  std::vector<Term> terms_;
};

}  // namespace merit

#endif  // MERIT_CORE_NETWORK_GRID_ROWS_H_
