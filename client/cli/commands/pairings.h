// Which optimizers `merit compare` runs, with which constraint handlers.

#ifndef MERIT_CLIENT_CLI_COMMANDS_PAIRINGS_H_
#define MERIT_CLIENT_CLI_COMMANDS_PAIRINGS_H_

#include <utility>
#include <vector>

#include "client/cli/commands/command.h"
#include "merit/v1/options.pb.h"

namespace merit::cli {

using Pairing = std::pair<v1::Algorithm, v1::ConstraintHandling>;

struct PairingFlags {
  std::vector<v1::Algorithm> algorithms;
  std::vector<v1::ConstraintHandling> handlers;
  std::vector<Pairing> pairs;
};

FlagGroup PairingFlagGroup(PairingFlags& flags);

// The options of each pairing, at least one: `shared`, less the others' parameters.
absl::StatusOr<std::vector<v1::Options>> PairingOptions(const PairingFlags& flags,
                                                        const v1::Options& shared);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_COMMANDS_PAIRINGS_H_
