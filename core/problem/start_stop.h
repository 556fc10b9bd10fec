// What a unit's availability and its state before the horizon settle about its starts and stops.

#ifndef MERIT_CORE_PROBLEM_START_STOP_H_
#define MERIT_CORE_PROBLEM_START_STOP_H_

#include <vector>

#include "core/model/curve.h"
#include "merit/v1/problem.pb.h"

namespace merit {

class StartStopRules {
 public:
  // The unit must outlive it.
  StartStopRules(const v1::Unit& unit, double period_hours, int periods, bool real_time);

  // A unit without commitment must be on whenever it is available.
  bool MustBeOn(int period) const;
  bool MustBeOff(int period) const;
  // How many periods of a minimum run or rest are carried into the horizon.
  int carried_in() const { return carried_in_; }

  // The start-up limit if the unit is surely off before the period, and else infinite.
  double FirstMw(int period) const;
  // The shut-down limit if it is unavailable after the period, and else infinite.
  double LastMw(int period) const;

  double startup_limit_mw() const;
  double shutdown_limit_mw() const;

 private:
  void SettleForRealTime(double period_hours);

  const v1::Unit& unit_;
  int periods_;
  int carried_in_ = 0;
  std::vector<bool> must_be_on_;  // By period; only with commitment in real time.
};

bool HasCommitment(const v1::Problem& problem);

// Hours rounded up to whole periods, but to no more than `most`.
int WholePeriods(double hours, double period_hours, int most);

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_START_STOP_H_
