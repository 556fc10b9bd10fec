// Tied values share their mean rank; ranks are doubled so that they stay whole. For up to 40 values
// the p-value counts every way to deal the ranks into two samples. Beyond that it is the normal
// approximation, with the corrections for ties and continuity.

#include "client/cli/compare/rank_sum.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <numeric>

namespace merit {
namespace {

constexpr size_t kMostForExact = 40;

// Those of `a`, then those of `b`.
std::vector<int64_t> DoubledRanks(const std::vector<double>& a, const std::vector<double>& b) {
  std::vector<double> values = a;
  values.insert(values.end(), b.begin(), b.end());
  std::vector<double> sorted = values;
  std::sort(sorted.begin(), sorted.end());
  std::vector<int64_t> ranks;
  for (const double value : values) {
    const auto [first, past] = std::equal_range(sorted.begin(), sorted.end(), value);
    ranks.push_back((first - sorted.begin()) + (past - sorted.begin()) + 1);
  }
  return ranks;
}

double ExactPValue(const std::vector<int64_t>& ranks, size_t drawn, int64_t expected,
                   int64_t deviation) {
  const int64_t total = std::accumulate(ranks.begin(), ranks.end(), int64_t{0});
  // ways[k][sum]: the subsets of k ranks with that sum.
  std::vector<std::vector<double>> ways(drawn + 1, std::vector<double>(total + 1));
  ways[0][0] = 1;
  for (const int64_t rank : ranks) {
    for (size_t k = drawn; k > 0; --k) {
      for (int64_t sum = rank; sum <= total; ++sum) ways[k][sum] += ways[k - 1][sum - rank];
    }
  }
  double as_uneven = 0;
  for (int64_t sum = 0; sum <= total; ++sum) {
    if (std::abs(sum - expected) >= deviation) as_uneven += ways[drawn][sum];
  }
  return as_uneven / std::accumulate(ways[drawn].begin(), ways[drawn].end(), 0.0);
}

double NormalPValue(const std::vector<int64_t>& ranks, size_t drawn, int64_t deviation) {
  const auto count = static_cast<double>(ranks.size());
  const auto share = static_cast<double>(drawn);
  double squares = 0;
  for (const int64_t rank : ranks) squares += std::pow(static_cast<double>(rank) - (count + 1), 2);
  const double variance = share * (count - share) / (count * (count - 1)) * squares;
  return std::erfc(static_cast<double>(deviation - 1) / std::sqrt(2 * variance));
}

}  // namespace

double RankSumPValue(const std::vector<double>& a, const std::vector<double>& b) {
  const std::vector<int64_t> ranks = DoubledRanks(a, b);
  const auto expected = static_cast<int64_t>(a.size() * (ranks.size() + 1));
  const int64_t observed =
      std::accumulate(ranks.begin(), ranks.begin() + std::ssize(a), int64_t{0});
  const int64_t deviation = std::abs(observed - expected);
  if (deviation == 0) return 1;
  return ranks.size() <= kMostForExact ? ExactPValue(ranks, a.size(), expected, deviation)
                                       : NormalPValue(ranks, a.size(), deviation);
}

}  // namespace merit
