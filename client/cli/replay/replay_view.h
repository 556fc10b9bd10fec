// Records and replays, for people and for programs.

#ifndef MERIT_CLIENT_CLI_REPLAY_REPLAY_VIEW_H_
#define MERIT_CLIENT_CLI_REPLAY_REPLAY_VIEW_H_

#include <string>
#include <vector>

#include "client/cli/commands/output.h"
#include "client/cli/replay/differences.h"
#include "client/cli/terminal/screen.h"
#include "merit/v1/record.pb.h"

namespace merit::cli {

struct Replay {
  const v1::Record& record;
  // The new result, or else why the request was refused this time.
  absl::StatusOr<v1::Result> result;
  std::vector<Difference> differences;

  // Whether it ended as the record did, with the same set-points.
  bool IsSame() const;
};

// Who sent it, when it was answered, and by which version.
std::string RecordHeading(const v1::Record& record, const Screen& screen);
std::string RecordListText(const std::vector<v1::Record>& records, Format format,
                           const Screen& screen);
// A table is cut down unless `all` is set.
std::string ReplayText(const Replay& replay, Format format, bool all, const Screen& screen);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_REPLAY_REPLAY_VIEW_H_
