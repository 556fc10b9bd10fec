#include "core/solvers/interior_point/power_flow.h"

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <cmath>
#include <optional>

namespace merit {

// The susceptance matrix with each island's first bus held at angle 0.
class PowerFlow::Susceptance {
 public:
  explicit Susceptance(const NetworkModel& network) : held_(network.island_of_bus.size()) {
    const int size = static_cast<int>(held_.size());
    std::vector<Eigen::Triplet<double>> entries;
    entries.reserve(size + network.branches.size());
    std::vector<bool> seen(network.island_count);
    for (int bus = 0; bus < size; ++bus) {
      held_[bus] = !seen[network.island_of_bus[bus]];
      seen[network.island_of_bus[bus]] = true;
    }
    Eigen::VectorXd diagonal = Eigen::VectorXd::Zero(size);
    Eigen::VectorXd gross = Eigen::VectorXd::Zero(size);
    for (const BranchModel& branch : network.branches) {
      if (branch.from == branch.to) continue;
      for (const int bus : {branch.from, branch.to}) {
        diagonal[bus] += branch.mw_per_radian;
        gross[bus] += std::abs(branch.mw_per_radian);
      }
      if (held_[branch.from] || held_[branch.to]) continue;
      entries.emplace_back(std::max(branch.from, branch.to), std::min(branch.from, branch.to),
                           -branch.mw_per_radian);
    }
    for (int bus = 0; bus < size; ++bus) {
      if (held_[bus]) diagonal[bus] = gross[bus] = 1;
      entries.emplace_back(bus, bus, diagonal[bus]);
    }
    Matrix lower(size, size);
    lower.setFromTriplets(entries.begin(), entries.end());
    ldlt_.compute(lower);
    if (diagonal == gross) return;

    // Negative reactances can cancel a pivot, which only a method that exchanges rows survives.
    const Eigen::VectorXd least = 1e-6 * (ldlt_.permutationP() * gross);
    if (ldlt_.info() != Eigen::Success || (ldlt_.vectorD().cwiseAbs() - least).minCoeff() < 0) {
      lu_.emplace().compute(Matrix(lower.selfadjointView<Eigen::Lower>()));
    }
  }

  // Turns injections into angles.
  void Solve(std::vector<double>& values) const {
    for (size_t bus = 0; bus < values.size(); ++bus) {
      if (held_[bus]) values[bus] = 0;
    }
    Eigen::Map<Eigen::VectorXd> vector(values.data(), static_cast<Eigen::Index>(values.size()));
    const Eigen::VectorXd injections = vector;
    if ((lu_ ? lu_->info() : ldlt_.info()) != Eigen::Success) {
      vector.setConstant(NAN);
    } else if (lu_) {
      vector = lu_->solve(injections);
    } else {
      vector = ldlt_.solve(injections);
    }
  }

 private:
  using Matrix = Eigen::SparseMatrix<double>;

  std::vector<bool> held_;
  Eigen::SimplicialLDLT<Matrix> ldlt_;
  std::optional<Eigen::SparseLU<Matrix>> lu_;
};

PowerFlow::PowerFlow(const NetworkModel& network)
    : network_(network), susceptance_(std::make_unique<Susceptance>(network)) {}

PowerFlow::~PowerFlow() = default;

// The second pass routes what rounding left over from the first.
std::vector<double> PowerFlow::Flows(std::span<const double> injection_mw) const {
  const std::vector<BranchModel>& branches = network_.branches;
  std::vector<double> flows(branches.size());
  for (size_t k = 0; k < branches.size(); ++k) {
    flows[k] = -branches[k].mw_per_radian * branches[k].shift_radians;
  }
  std::vector<double> left;
  for (int pass = 0; pass < 2; ++pass) {
    left.assign(injection_mw.begin(), injection_mw.end());
    for (size_t k = 0; k < branches.size(); ++k) {
      left[branches[k].from] -= flows[k];
      left[branches[k].to] += flows[k];
    }
    susceptance_->Solve(left);
    for (size_t k = 0; k < branches.size(); ++k) {
      flows[k] += branches[k].mw_per_radian * (left[branches[k].from] - left[branches[k].to]);
    }
  }
  return flows;
}

std::vector<double> PowerFlow::ShiftFactors(int branch) const {
  std::vector<double> weights(network_.branches.size());
  weights[branch] = 1;
  return WeightedShiftFactors(weights);
}

// The factors are the angles under phase shifts equal to the weights. Where reactances differ by
// orders of magnitude one solve loses as many digits, which a second on the residual restores.
std::vector<double> PowerFlow::WeightedShiftFactors(std::span<const double> branch_weights) const {
  std::vector<double> factors(network_.island_of_bus.size());
  std::vector<double> left;
  for (int pass = 0; pass < 2; ++pass) {
    left.assign(factors.size(), 0.0);
    for (size_t k = 0; k < branch_weights.size(); ++k) {
      const BranchModel& branch = network_.branches[k];
      const double mw =
          branch.mw_per_radian * (branch_weights[k] - (factors[branch.from] - factors[branch.to]));
      left[branch.from] += mw;
      left[branch.to] -= mw;
    }
    susceptance_->Solve(left);
    for (size_t bus = 0; bus < factors.size(); ++bus) factors[bus] += left[bus];
  }
  return factors;
}

}  // namespace merit
