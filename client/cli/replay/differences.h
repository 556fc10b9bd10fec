#ifndef MERIT_CLIENT_CLI_REPLAY_DIFFERENCES_H_
#define MERIT_CLIENT_CLI_REPLAY_DIFFERENCES_H_

#include <optional>
#include <string>
#include <vector>

#include "merit/v1/result.pb.h"

namespace merit::cli {

struct Difference {
  // Counted from 1.
  int period = 0;
  // The API's name for it, such as "output_mw".
  std::string field;
  // The unit, store, link, reserve or bus, if it is about one.
  std::string name;
  // Either may lack it.
  std::optional<double> recorded;
  std::optional<double> replayed;
  // A price is not.
  bool is_set_point = true;
};

// Every set-point that differs by more than the audit's tolerance, and every price that differs by
// more than a hundredth of a cent, period by period. It is empty if either has no schedule.
std::vector<Difference> Differences(const v1::Result& recorded, const v1::Result& replayed);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_REPLAY_DIFFERENCES_H_
