#ifndef MERIT_CORE_SOLVERS_NONCONVEX_INCUMBENT_H_
#define MERIT_CORE_SOLVERS_NONCONVEX_INCUMBENT_H_

#include <atomic>
#include <mutex>
#include <vector>

#include "core/solvers/nonconvex/horizon.h"

namespace merit::nonconvex {

// The best schedule so far, which all threads improve stretch by stretch.
class Incumbent {
 public:
  explicit Incumbent(const Horizon& horizon) : horizon_(horizon) {}

  // Puts the stretch in, if it is feasible there and cheaper. The first must span the horizon.
  bool Offer(const Stretch& stretch);
  // Takes a whole schedule unchecked, or forgets the present one if `dispatch` is empty.
  void Set(const Dispatch& dispatch);

  bool exists() const { return cost_ < kInfinity; }
  double cost() const { return cost_; }
  // Both need `exists()`.
  Stretch Copy(int first, int count) const;
  Stretch Copy() const { return Copy(0, horizon_.model().period_count()); }

 private:
  const Horizon& horizon_;
  mutable std::mutex mutex_;
  Dispatch dispatch_;
  std::vector<double> period_costs_;
  std::atomic<double> cost_ = kInfinity;
};

}  // namespace merit::nonconvex

#endif  // MERIT_CORE_SOLVERS_NONCONVEX_INCUMBENT_H_
