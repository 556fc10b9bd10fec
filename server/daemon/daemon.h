#ifndef MERIT_SERVER_DAEMON_DAEMON_H_
#define MERIT_SERVER_DAEMON_DAEMON_H_

#include "server/daemon/flags.h"

namespace merit::serving {

// Serves until SIGTERM or SIGINT, then drains. Returns the exit code. No thread may exist yet.
int RunDaemon(const DaemonOptions& options);

}  // namespace merit::serving

#endif  // MERIT_SERVER_DAEMON_DAEMON_H_
