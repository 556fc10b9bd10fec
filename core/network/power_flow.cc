#include "core/network/power_flow.h"

#include <Eigen/LU>
#include <Eigen/SparseLU>
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/linear/vectorized.h"

namespace merit {
namespace {

// The second pass removes the rounding error of the first.
constexpr int kPasses = 2;

// Sums each column's terms under its signs, for `kWidth` sets of terms that lie together. Two loops
// can differ by branches whose reactance is a millionth of the one they share, so `kIsExact` keeps
// each addition's rounding error (Knuth's two-sum).
template <size_t kWidth, bool kIsExact>
[[gnu::always_inline]] inline void SumSigned(const linear::SparseMatrix& signs, const double* terms,
                                             double* sums) {
  for (int j = 0; j < signs.columns(); ++j) {
    double sum[kWidth] = {};
    double lost[kWidth] = {};
    for (size_t at = signs.start[j]; at < signs.start[j + 1]; ++at) {
      const double* own = terms + signs.row[at] * kWidth;
      const double sign = signs.value[at];
#pragma GCC unroll 16
      for (size_t s = 0; s < kWidth; ++s) {
        const double term = sign * own[s];
        const double next = sum[s] + term;
        const double taken = next - sum[s];
        if (kIsExact) lost[s] += (sum[s] - (next - taken)) + (term - taken);
        sum[s] = next;
      }
    }
#pragma GCC unroll 16
    for (size_t s = 0; s < kWidth; ++s) sums[j * kWidth + s] = kIsExact ? sum[s] + lost[s] : sum[s];
  }
}

MERIT_VECTORIZED void Sum(const linear::SparseMatrix& signs, size_t width, bool is_exact,
                          const double* terms, double* sums) {
  constexpr size_t kBlock = DcPowerFlow::kBlock;
  if (width == 1) {
    is_exact ? SumSigned<1, true>(signs, terms, sums) : SumSigned<1, false>(signs, terms, sums);
  } else {
    is_exact ? SumSigned<kBlock, true>(signs, terms, sums)
             : SumSigned<kBlock, false>(signs, terms, sums);
  }
}

}  // namespace

class DcPowerFlow::PivotedFactors {
 public:
  PivotedFactors(const linear::SparseMatrix& loops_of_branch, std::span<const double> reactances) {
    std::vector<Eigen::Triplet<double>> entries;
    const auto& [size, start, row, value] = loops_of_branch;
    for (size_t k = 0; k < reactances.size(); ++k) {
      for (size_t i = start[k]; i < start[k + 1]; ++i) {
        for (size_t j = start[k]; j < start[k + 1]; ++j) {
          entries.emplace_back(row[i], row[j], value[i] * value[j] * reactances[k]);
        }
      }
    }
    Eigen::SparseMatrix<double> matrix(size, size);
    matrix.setFromTriplets(entries.begin(), entries.end());
    factors_.compute(matrix);
  }

  bool ok() const { return factors_.info() == Eigen::Success; }

  // `width` right-hand sides, whose values for one row lie together.
  void Solve(std::span<double> values, Eigen::Index width) const {
    Eigen::Map<Eigen::MatrixXd> across(values.data(), width, std::ssize(values) / width);
    const Eigen::MatrixXd solved = factors_.solve(Eigen::MatrixXd(across.transpose()));
    across = solved.transpose();
  }

 private:
  Eigen::SparseLU<Eigen::SparseMatrix<double>> factors_;
};

DcPowerFlow::DcPowerFlow(const Grid& grid, const Grid::Topology& topology)
    : grid_(grid), topology_(topology), forest_(GrowForest(grid, topology.in_service)) {}

DcPowerFlow::~DcPowerFlow() = default;

std::unique_ptr<DcPowerFlow> DcPowerFlow::Create(const Grid& grid, const Grid::Topology& topology,
                                                 const Control& control) {
  std::unique_ptr<DcPowerFlow> flow(new DcPowerFlow(grid, topology));
  std::optional<linear::SparseMatrix> loops =
      FindLoops(grid, topology.in_service, flow->forest_, control);
  if (!loops) return nullptr;
  flow->loops_ = *std::move(loops);
  flow->loops_.TransposeInto(flow->loops_of_branch_);

  std::vector<double> reactances(grid.branches.size());
  std::ranges::transform(grid.branches, reactances.begin(), &Grid::Branch::radians_per_mw);
  const bool has_negative = std::ranges::any_of(reactances, [](double x) { return x < 0; });
  const linear::Pivoting pivoting = {.least_share = has_negative ? 1e-7 : 1e-15,
                                     .may_be_negative = has_negative};
  if (!flow->factors_.Analyze(flow->loops_of_branch_, control) ||
      !flow->factors_.Factor(reactances, pivoting, control)) {
    return nullptr;
  }
  if (flow->factors_.dropped_rows() > 0) {
    flow->pivoted_ = std::make_unique<PivotedFactors>(flow->loops_of_branch_, reactances);
    if (!flow->pivoted_->ok()) flow->pivoted_.reset();
  }
  return flow;
}

void DcPowerFlow::SolveLoops(std::span<double> values, size_t width) const {
  if (pivoted_) return pivoted_->Solve(values, static_cast<Eigen::Index>(width));
  width == 1 ? factors_.Solve(values) : factors_.SolveBlock(values);
}

std::vector<double> DcPowerFlow::Flows(std::span<const double> injection_mw) const {
  std::vector<double> flows(grid_.branches.size());
  std::vector<double> below(injection_mw.begin(), injection_mw.end());
  for (auto bus = forest_.order.rbegin(); bus != forest_.order.rend(); ++bus) {
    if (forest_.IsRoot(*bus)) continue;
    const int k = forest_.branch[*bus];
    flows[k] = grid_.branches[k].from == *bus ? below[*bus] : -below[*bus];
    below[forest_.parent[*bus]] += below[*bus];
  }
  std::vector<double> rises(flows.size());
  std::vector<double> around(loops_.columns());
  for (int pass = 0; pass < kPasses && !around.empty(); ++pass) {
    for (size_t k = 0; k < flows.size(); ++k) {
      rises[k] = -grid_.branches[k].radians_per_mw * flows[k] - grid_.branches[k].shift_radians;
    }
    Sum(loops_, 1, pass > 0, rises.data(), around.data());
    SolveLoops(around);
    loops_.AddProduct(around, flows);
  }
  return flows;
}

// `drops` comes in as the weights. All three hold `kWidth` sets of values that lie together.
template <size_t kWidth>
std::vector<double> DcPowerFlow::FindShiftFactors(std::vector<double> drops,
                                                  std::vector<double>* loop_weights) const {
  std::vector<double> around(loops_.columns() * kWidth);
  std::vector<double> circulating(drops.size());
  if (loop_weights != nullptr) loop_weights->assign(around.size(), 0.0);
  for (int pass = 0; pass < kPasses && !around.empty(); ++pass) {
    Sum(loops_, kWidth, false, drops.data(), around.data());
    SolveLoops(around, kWidth);
    Sum(loops_of_branch_, kWidth, pass == 0, around.data(), circulating.data());
    for (size_t k = 0; k < grid_.branches.size(); ++k) {
      const double reactance = grid_.branches[k].radians_per_mw;
#pragma omp simd
      for (size_t s = k * kWidth; s < (k + 1) * kWidth; ++s) drops[s] -= reactance * circulating[s];
    }
    for (size_t loop = 0; loop_weights != nullptr && loop < around.size(); ++loop) {
      (*loop_weights)[loop] += around[loop];
    }
  }
  std::vector<double> factors = std::move(circulating);
  factors.assign(grid_.bus_count() * kWidth, 0.0);
  for (const int bus : forest_.order) {
    if (forest_.IsRoot(bus)) continue;
    const int k = forest_.branch[bus];
    const double sign = grid_.branches[k].from == bus ? 1 : -1;
    const double* above = &factors[forest_.parent[bus] * kWidth];
#pragma omp simd
    for (size_t s = 0; s < kWidth; ++s)
      factors[bus * kWidth + s] = above[s] + sign * drops[k * kWidth + s];
  }
  return factors;
}

std::vector<double> DcPowerFlow::ShiftFactors(std::span<const double> branch_weights,
                                              std::vector<double>* loop_weights) const {
  return FindShiftFactors<1>({branch_weights.begin(), branch_weights.end()}, loop_weights);
}

std::vector<std::vector<double>> DcPowerFlow::ShiftFactorsOfEach(
    std::span<const std::vector<Term>> sums) const {
  // A block costs about as much as this many single solves.
  constexpr size_t kLeastBlock = 5;
  std::vector<std::vector<double>> each;
  while (!sums.empty()) {
    const size_t width = sums.size() < kLeastBlock ? 1 : kBlock;
    const size_t count = std::min(width, sums.size());
    std::vector<double> weights(grid_.branches.size() * width);
    for (size_t s = 0; s < count; ++s) {
      for (const auto& [k, weight] : sums[s]) weights[k * width + s] += weight;
    }
    const std::vector<double> factors = width == 1
                                            ? FindShiftFactors<1>(std::move(weights), nullptr)
                                            : FindShiftFactors<kBlock>(std::move(weights), nullptr);
    for (size_t s = 0; s < count; ++s) {
      std::vector<double>& own = each.emplace_back(grid_.bus_count());
      for (size_t bus = 0; bus < own.size(); ++bus) own[bus] = factors[bus * width + s];
    }
    sums = sums.subspan(count);
  }
  return each;
}

void DcPowerFlow::Circulate(std::span<const int> sources, std::vector<double>& flows,
                            std::vector<double>& work) const {
  work.assign(loops_.columns() * kBlock, 0.0);
  const auto& [size, start, row, value] = loops_of_branch_;
  for (size_t s = 0; s < sources.size(); ++s) {
    for (size_t at = start[sources[s]]; at < start[sources[s] + 1]; ++at) {
      work[row[at] * kBlock + s] = value[at];
    }
  }
  SolveLoops(work, kBlock);
  flows.resize(grid_.branches.size() * kBlock);
  Sum(loops_of_branch_, kBlock, false, work.data(), flows.data());
}

std::vector<Term> DcPowerFlow::FlowAfter(int branch, std::span<const int> out) const {
  std::vector<Term> terms;
  for (const int k : out) {
    if (topology_.in_service[k] != 0) terms.push_back({k, 0});
  }
  const auto& [size, start, row, value] = loops_of_branch_;
  std::vector<double> around;
  const auto flow_in = [&](int k) {
    double flow = 0;
    for (size_t at = loops_of_branch_.start[k]; at < loops_of_branch_.start[k + 1]; ++at) {
      flow += loops_of_branch_.value[at] * around[loops_of_branch_.row[at]];
    }
    return flow;
  };
  std::vector<double> among;
  std::vector<double> weights;
  for (const Term& source : terms) {
    around.assign(size, 0.0);
    for (size_t at = start[source.variable]; at < start[source.variable + 1]; ++at) {
      around[row[at]] = value[at];
    }
    SolveLoops(around);
    for (const Term& other : terms) among.push_back(flow_in(other.variable));
    weights.push_back(-flow_in(branch));
  }
  SolveSmallSystem(among, weights);
  for (size_t k = 0; k < terms.size(); ++k) terms[k].weight = weights[k];
  terms.push_back({branch, 1});
  return terms;
}

void SolveSmallSystem(std::span<const double> matrix, std::span<double> values) {
  const Eigen::Index size = std::ssize(values);
  if (size == 1) values[0] /= matrix[0];
  if (size <= 1) return;
  Eigen::Map<Eigen::VectorXd> unknowns(values.data(), size);
  unknowns =
      Eigen::Map<const Eigen::MatrixXd>(matrix.data(), size, size).lu().solve(unknowns).eval();
}

}  // namespace merit
