// Works out a comparison's figures from the solves' results.

#ifndef MERIT_CLIENT_CLI_COMPARE_RANKING_H_
#define MERIT_CLIENT_CLI_COMPARE_RANKING_H_

#include <optional>
#include <vector>

#include "client/cli/compare/comparison.h"

namespace merit {

// The optimum if it is proven, or else the lower bound.
std::optional<double> ReferenceCost(const v1::Result& exact);

// Whether a time limit or a cancel kept a contender from spending its budget.
bool IsCutShort(const Contender& contender);

// Sets the reference cost from `exact`, orders the contenders, and fills in their gaps and tests.
// A trial that was cut short is dropped, unless its contender has no other.
void Rank(Comparison& comparison);

// `progress` holds each trial's messages in order, and may be thinned.
std::vector<ConvergencePoint> MedianConvergence(const std::vector<v1::Progress>& progress,
                                                const v1::TrialSummary& trials);

}  // namespace merit

#endif  // MERIT_CLIENT_CLI_COMPARE_RANKING_H_
