// Works out a comparison's figures from the solves' results.

#ifndef MERIT_CLIENT_CLI_COMPARE_RANKING_H_
#define MERIT_CLIENT_CLI_COMPARE_RANKING_H_

#include <vector>

#include "client/cli/compare/comparison.h"

namespace merit {

// Sets the reference cost from `exact`, orders the contenders, and fills in their gaps and tests.
void Rank(Comparison& comparison);

// `progress` holds each trial's messages in order, and may be thinned.
std::vector<ConvergencePoint> MedianConvergence(const std::vector<v1::Progress>& progress,
                                                const v1::TrialSummary& trials);

}  // namespace merit

#endif  // MERIT_CLIENT_CLI_COMPARE_RANKING_H_
