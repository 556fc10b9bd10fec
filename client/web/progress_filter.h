#ifndef MERIT_CLIENT_WEB_PROGRESS_FILTER_H_
#define MERIT_CLIENT_WEB_PROGRESS_FILTER_H_

#include <chrono>
#include <limits>
#include <map>

#include "merit/v1/result.pb.h"

namespace merit {

// Picks the progress messages that are worth a browser's time. A search reports far more
// iterations than a chart has pixels, and a late watcher gets them all at once, so this goes by
// how far the solve has come and not by the clock alone.
class ProgressFilter {
 public:
  using Clock = std::chrono::steady_clock;

  bool Keep(const v1::Progress& progress, Clock::time_point now);

 private:
  bool ChangesItsTrialsCurve(const v1::Progress& progress) const;

  std::map<int, v1::Progress> last_kept_by_trial_;
  Clock::time_point last_kept_time_;
  double best_kept_cost_ = std::numeric_limits<double>::infinity();
};

}  // namespace merit

#endif  // MERIT_CLIENT_WEB_PROGRESS_FILTER_H_
