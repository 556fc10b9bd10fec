// The handlers' vector loops. Rows hold one period unless they are said to hold more.

#ifndef MERIT_CORE_METAHEURISTICS_HANDLERS_KERNELS_H_
#define MERIT_CORE_METAHEURISTICS_HANDLERS_KERNELS_H_

#include <algorithm>

#include "core/metaheuristics/handlers/fleet.h"
#include "core/metaheuristics/handlers/rows.h"

namespace merit::repair {

// Several violations taken together.
struct Violation {
  double total_mw = 0;
  double squares = 0;  // MW²
  double worst_mw = 0;

  void Add(double mw) {
    total_mw += mw;
    squares += mw * mw;
    worst_mw = std::max(worst_mw, mw);
  }
};

struct CostAndOutput {
  double cost;  // $, without `Fleet::long_units`
  double output_mw;
};

// The outputs that each unit may take.
struct Window {
  const double* low;
  const double* high;
};

struct Kernels {
  CostAndOutput (*cost)(const Fleet& fleet, int period, const double* mw);
  double (*loss)(const Fleet& fleet, const double* mw);
  double (*reserve)(const Fleet& fleet, int period, const double* mw);
  // Over a whole candidate.
  Violation (*ramp_violation)(const Fleet& fleet, const double* candidate);

  double (*sum)(ConstRow row);
  double (*dot)(ConstRow row, const double* other);
  // Also over a whole candidate.
  void (*clamp)(Row mw, Window window);
  // Writes the part of `window` from `down` below `from` to `up` above it.
  void (*reach)(ConstRow from, const double* down, const double* up, Window window, double* low,
                double* high);

  // The slope of each unit's polynomial, without its ripple.
  void (*slopes)(const Fleet& fleet, int period, const double* mw, double* slopes);
  // Pins the units that cannot fall (or rise), and turns the others' slopes into their shares of
  // the move: the slope, or its reciprocal.
  void (*pin_and_weigh)(Row mw, Window window, bool falling, double least_slope, double* shares);
  // mw = clamp(mw − scale · shares). Returns the sum.
  double (*share)(Row mw, Window window, double scale, const double* shares);
};

// For the widest vectors that this CPU has.
const Kernels& ChosenKernels();

}  // namespace merit::repair

#endif  // MERIT_CORE_METAHEURISTICS_HANDLERS_KERNELS_H_
