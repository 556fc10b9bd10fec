#ifndef MERIT_TESTS_NONCONVEX_BRUTE_FORCE_H_
#define MERIT_TESTS_NONCONVEX_BRUTE_FORCE_H_

#include <optional>

#include "merit/v1/problem.pb.h"

namespace merit {

// The audited cost of the best schedule in which every unit but the last is on a grid of `step_mw`
// and the last closes the balance, or is on the grid too where the audit prices a miss. Nothing if
// none is feasible. It uses nothing but the audit.
std::optional<double> BruteForceCost(const v1::Problem& problem, double step_mw);

}  // namespace merit

#endif  // MERIT_TESTS_NONCONVEX_BRUTE_FORCE_H_
