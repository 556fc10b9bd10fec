// Trials of the user's own methods, for `merit compare --external`.

#ifndef MERIT_CLIENT_CLI_COMMANDS_EXTERNAL_TRIALS_H_
#define MERIT_CLIENT_CLI_COMMANDS_EXTERNAL_TRIALS_H_

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/commands/input.h"
#include "client/cli/compare/comparison.h"

namespace merit::cli {

struct ExternalTrial {
  v1::Trial figures;  // As the file gives them.
  std::optional<v1::Schedule> schedule;
};

struct ExternalMethod {
  std::string name;
  std::vector<ExternalTrial> trials;  // At least one.
};

// Reads a table with a row for each trial, or a JSON list of costs or schedules.
absl::StatusOr<std::vector<ExternalMethod>> LoadExternalMethods(const std::string& path,
                                                                const v1::Problem& problem,
                                                                const ProblemFlags& flags);

using Audit = std::function<absl::StatusOr<v1::Evaluation>(const v1::Schedule&)>;

// A trial counts at its audited cost. One without a schedule counts at its stated cost, unless the
// exact solver's bound rules that out.
absl::StatusOr<Contender> ExternalContender(const ExternalMethod& method, const Audit& audit,
                                            const Comparison& comparison);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_COMMANDS_EXTERNAL_TRIALS_H_
