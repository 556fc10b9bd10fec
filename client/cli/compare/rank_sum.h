#ifndef MERIT_CLIENT_CLI_COMPARE_RANK_SUM_H_
#define MERIT_CLIENT_CLI_COMPARE_RANK_SUM_H_

#include <vector>

namespace merit {

// The two-sided p-value of the Wilcoxon rank-sum (Mann-Whitney) test: the chance of ranks at least
// this uneven if both samples came from one distribution. Values may tie, or be infinite.
double RankSumPValue(const std::vector<double>& a, const std::vector<double>& b);

}  // namespace merit

#endif  // MERIT_CLIENT_CLI_COMPARE_RANK_SUM_H_
