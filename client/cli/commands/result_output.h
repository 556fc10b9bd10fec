// How `solve` and `watch` show a result.

#ifndef MERIT_CLIENT_CLI_COMMANDS_RESULT_OUTPUT_H_
#define MERIT_CLIENT_CLI_COMMANDS_RESULT_OUTPUT_H_

#include "client/cli/commands/output.h"
#include "client/cli/views/progress_view.h"
#include "client/cli/views/schedule_view.h"

namespace merit::cli {

struct DisplayFlags {
  Format format = Format::kTable;
  Focus focus;
  ProgressStyle progress = ProgressStyle::kLine;
};

FlagGroup DisplayFlagGroup(DisplayFlags& flags);

// Refuses a focus that the format would ignore, or that the problem, if known, does not have.
absl::Status CheckDisplay(const DisplayFlags& flags, const v1::Problem& problem);

absl::StatusOr<ExitCode> PrintResult(const v1::Problem& problem, const v1::Result& result,
                                     const DisplayFlags& flags);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_COMMANDS_RESULT_OUTPUT_H_
