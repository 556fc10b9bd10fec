#ifndef MERIT_CLIENT_CLI_VIEWS_JOBS_VIEW_H_
#define MERIT_CLIENT_CLI_VIEWS_JOBS_VIEW_H_

#include <string>

#include "client/cli/terminal/screen.h"
#include "merit/v1/service.pb.h"

namespace merit::cli {

// Whether it is queued or running.
bool IsActive(const v1::Job& job);

// Every active job, then the newest of those that have ended, or all of them.
std::string JobsView(const v1::ListJobsResponse& listing, bool all, const Screen& screen);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_VIEWS_JOBS_VIEW_H_
