#include <memory>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/destination.h"
#include "client/cli/commands/flag_values.h"
#include "client/cli/commands/input.h"
#include "client/cli/commands/output.h"
#include "client/files/write.h"
#include "core/solve.h"

namespace merit::cli {
namespace {

struct ConvertFlags {
  ProblemFlags problem;
  std::string output;
};

absl::StatusOr<ExitCode> RunConvert(const ConvertFlags& flags) {
  const absl::StatusOr<v1::Problem> problem = LoadProblem(flags.problem);
  if (!problem.ok()) return problem.status();
  // Only a warning: a fleet without its demand is worth converting, and JSON is easier to mend.
  if (const absl::Status status = Validate(*problem); !status.ok()) {
    Tell(absl::StrCat("warning: this cannot be solved as it stands: ", status.message()));
  }
  if (flags.output.empty() || flags.output == "-") return PrintAndExit(ProblemJson(*problem));
  const absl::Status status = SaveProblem(*problem, flags.output, InputPaths(flags.problem));
  if (!status.ok()) return status;
  return ExitCode::kSuccess;
}

}  // namespace

Command ConvertCommand() {
  const auto flags = std::make_shared<ConvertFlags>();
  return {.name = "convert",
          .summary = "Turn any input into Merit's JSON, a workbook or a folder of tables.",
          .examples = R"(  merit convert gaing-6-1263 > mine.json
  merit convert island -o island.xlsx
  merit convert units.csv --demand load.csv --losses b.csv -o day.json
  merit convert case118.m --dc-model powermodels)",
          .arguments = {ProblemArgument(flags->problem)},
          .groups =
              {{"Options",
                {{"--output,-o", "FILE",
                  "NAME.xlsx is a workbook, NAME/ a folder of CSV files, and any other name JSON. "
                  "Default: JSON on standard output.",
                  Text(flags->output)}}},
               ProblemFlagGroup(flags->problem)},
          .run = [flags] { return RunConvert(*flags); }};
}

}  // namespace merit::cli
