#ifndef MERIT_CORE_METAHEURISTICS_HANDLERS_METER_H_
#define MERIT_CORE_METAHEURISTICS_HANDLERS_METER_H_

#include <cstddef>
#include <cstdint>

#include "core/model/control.h"

namespace merit::repair {

// Counts work in cells visited and asks whether to stop only every so often, because reading the
// clock takes as long as costing a schedule.
class Meter {
 public:
  explicit Meter(const Control& control) : control_(control) {}

  // False from the moment that a stop is seen.
  bool Spend(size_t cells) {
    credit_ -= static_cast<int64_t>(cells);
    if (credit_ < 0 && !stopped_) {
      stopped_ = control_.ShouldStop();
      credit_ = kCellsBetweenChecks;
    }
    return !stopped_;
  }
  bool stopped() const { return stopped_; }

  // Lets this much work go ahead, even after a stop.
  void Allow(size_t cells) {
    stopped_ = false;
    credit_ = static_cast<int64_t>(cells);
  }

 private:
  static constexpr int64_t kCellsBetweenChecks = 100'000;

  const Control& control_;
  int64_t credit_ = kCellsBetweenChecks;
  bool stopped_ = false;
};

}  // namespace merit::repair

#endif  // MERIT_CORE_METAHEURISTICS_HANDLERS_METER_H_
