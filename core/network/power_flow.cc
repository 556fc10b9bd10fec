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

// As `MultiplyTransposed` for entries of ±1, but keeping each addition's rounding error (Knuth's
// two-sum). Two loops can differ by branches whose reactance is a millionth of the one they share.
void SumExactly(const linear::SparseMatrix& signs, std::span<const double> terms,
                std::span<double> sums) {
  for (int j = 0; j < signs.columns(); ++j) {
    double sum = 0;
    double lost = 0;
    for (size_t at = signs.start[j]; at < signs.start[j + 1]; ++at) {
      const double term = signs.value[at] * terms[signs.row[at]];
      const double next = sum + term;
      const double taken = next - sum;
      lost += (sum - (next - taken)) + (term - taken);
      sum = next;
    }
    sums[j] = sum + lost;
  }
}

MERIT_VECTORIZED void SumOverLoops(const linear::SparseMatrix& loops_of_branch,
                                   const double* loop_flows, double* flows) {
  constexpr size_t kBlock = DcPowerFlow::kBlock;
  for (int k = 0; k < loops_of_branch.columns(); ++k) {
    double sums[kBlock] = {};
    for (size_t at = loops_of_branch.start[k]; at < loops_of_branch.start[k + 1]; ++at) {
      const double* loop = loop_flows + loops_of_branch.row[at] * kBlock;
#pragma GCC unroll 16
      for (size_t s = 0; s < kBlock; ++s) sums[s] += loops_of_branch.value[at] * loop[s];
    }
    std::copy_n(sums, kBlock, flows + k * kBlock);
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

void DcPowerFlow::SolveLoops(std::span<double> values) const {
  pivoted_ ? pivoted_->Solve(values, 1) : factors_.Solve(values);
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
    pass == 0 ? loops_.MultiplyTransposed(rises, around) : SumExactly(loops_, rises, around);
    SolveLoops(around);
    loops_.AddProduct(around, flows);
  }
  return flows;
}

std::vector<double> DcPowerFlow::ShiftFactors(std::span<const double> branch_weights,
                                              std::vector<double>* loop_weights) const {
  std::vector<double> drops(branch_weights.begin(), branch_weights.end());
  std::vector<double> around(loops_.columns());
  std::vector<double> circulating(drops.size());
  if (loop_weights != nullptr) loop_weights->assign(around.size(), 0.0);
  for (int pass = 0; pass < kPasses && !around.empty(); ++pass) {
    loops_.MultiplyTransposed(drops, around);
    SolveLoops(around);
    SumExactly(loops_of_branch_, around, circulating);
    for (size_t k = 0; k < drops.size(); ++k) {
      drops[k] -= grid_.branches[k].radians_per_mw * circulating[k];
    }
    for (size_t loop = 0; loop_weights != nullptr && loop < around.size(); ++loop) {
      (*loop_weights)[loop] += around[loop];
    }
  }
  std::vector<double> factors(grid_.bus_count());
  for (const int bus : forest_.order) {
    if (forest_.IsRoot(bus)) continue;
    const int k = forest_.branch[bus];
    factors[bus] =
        factors[forest_.parent[bus]] + (grid_.branches[k].from == bus ? 1 : -1) * drops[k];
  }
  return factors;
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
  pivoted_ ? pivoted_->Solve(work, kBlock) : factors_.SolveBlock(work);
  flows.resize(grid_.branches.size() * kBlock);
  SumOverLoops(loops_of_branch_, work.data(), flows.data());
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
