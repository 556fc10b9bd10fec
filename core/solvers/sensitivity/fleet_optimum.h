// Describes a fleet's dispatch as an `Optimum`, with only the cells that could matter.
//
// A cell that no ramp holds has the same terms as the others of its period, so of those only the
// cheapest to raise and the dearest to lower are kept. That leaves a few in each period.

#ifndef MERIT_CORE_SOLVERS_SENSITIVITY_FLEET_OPTIMUM_H_
#define MERIT_CORE_SOLVERS_SENSITIVITY_FLEET_OPTIMUM_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"
#include "core/solvers/sensitivity/optimum.h"

namespace merit::sensitivity {

// One unit in one period, held to the smooth piece that it is on.
LocalVariable CellAt(const Model& model, int period, int unit, double mw);

// What one more MW of each unit's output delivers after losses. Empty without losses.
std::vector<double> Deliveries(const Model& model, std::span<const double> output_mw);

class FleetOptimum {
 public:
  struct Cell {
    int period = 0;
    int unit = 0;
    int variable = 0;
  };

  // `prices` is empty, or the solver's, from which the ramps' multipliers are worked out. If told
  // to stop, it is left unfinished and must not be used.
  FleetOptimum(const Model& model, const Dispatch& dispatch, std::span<const PeriodPrices> prices,
               const Control& control);
  FleetOptimum(const FleetOptimum&) = delete;

  // Finds the multipliers anew, where the solver's do not fit. False if that fails.
  bool SolveForMultipliers(const Control& control);

  const Optimum& optimum() const { return optimum_; }
  std::span<const uint8_t> is_priced() const { return is_priced_; }
  std::span<const Cell> cells() const { return cells_; }  // By period.
  int balance_row(int period) const { return balance_rows_[period]; }
  int reserve_row(int period) const { return reserve_rows_[period]; }  // `kNone` if it has none.

 private:
  // A cell's terms in its period's rows and in its ramps.
  struct Entry {
    double delivery = 1;
    int reserve_row = kNone;  // Holds its output and its reserve under its maximum.
    bool is_in_reserve_row = false;
    int ramp_row = kNone;  // Into its period.
    int before = kNone;    // The cell at that ramp's other end.
  };

  bool RampHolds(int period, int unit) const;
  void FindHeldCells(int period);
  void ChooseCells(int period);
  int AddRow(std::span<const Term> terms, Interval room, bool is_priced);
  int AddVariable(const LocalVariable& variable);
  void AddReserve(int period, size_t first);
  void AddRamps(int period, size_t first);
  void AddLossCurvature(size_t first, double price);
  void RecoverMultipliers();

  const Model& model_;
  const Dispatch& dispatch_;
  Constraints constraints_;
  Optimum optimum_;
  std::vector<uint8_t> is_priced_;
  std::vector<Cell> cells_;
  std::vector<Entry> entries_;    // Beside the cells.
  std::vector<Interval> slopes_;  // By unit: bounds on its slope.
  std::vector<Interval> ramps_;   // By unit: the rises that leave its ramps room.
  std::vector<int> last_cell_;    // By unit.
  std::vector<uint8_t> is_held_;  // By unit: whether a ramp into or out of the period holds.
  std::vector<uint8_t> is_held_next_;
  std::vector<int> balance_rows_;
  std::vector<int> reserve_rows_;
  std::vector<Term> terms_;
};

}  // namespace merit::sensitivity

#endif  // MERIT_CORE_SOLVERS_SENSITIVITY_FLEET_OPTIMUM_H_
