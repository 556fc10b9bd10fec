#include "core/audit/flows.h"

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <algorithm>
#include <cmath>
#include <memory>

namespace merit {
namespace {

using Matrix = Eigen::SparseMatrix<double>;

class DcEquations {
 public:
  DcEquations(const v1::Network& network, const Topology& topology) : topology_(topology) {
    for (const v1::Branch& branch : network.branches()) {
      mw_per_radian_.push_back(MwPerRadian(network, branch));
      shift_radians_.push_back(Radians(branch.phase_shift_degrees()));
    }
  }

  // Negative reactances can defeat a factorization without pivoting, so each is put to a test.
  bool Factorize() {
    const Matrix matrix = Susceptance();
    symmetric_.compute(matrix);
    if (symmetric_.info() == Eigen::Success && BalancesATrialLoad()) return true;
    pivoted_ = std::make_unique<Eigen::SparseLU<Matrix>>(matrix);
    return pivoted_->info() == Eigen::Success && BalancesATrialLoad();
  }

  // Starts from equal angles and corrects them twice; the second pass removes rounding error.
  std::vector<double> Flows(const std::vector<double>& injection_mw) const {
    std::vector<double> flow_mw(mw_per_radian_.size());
    for (size_t k = 0; k < flow_mw.size(); ++k) flow_mw[k] = -mw_per_radian_[k] * shift_radians_[k];
    for (int pass = 0; pass < 2; ++pass) {
      const Eigen::VectorXd residual = Residual(injection_mw, flow_mw);
      const Eigen::VectorXd angle = pivoted_ ? Eigen::VectorXd(pivoted_->solve(residual))
                                             : Eigen::VectorXd(symmetric_.solve(residual));
      for (size_t k = 0; k < flow_mw.size(); ++k) {
        flow_mw[k] +=
            mw_per_radian_[k] * (angle[topology_.from_bus[k]] - angle[topology_.to_bus[k]]);
      }
    }
    return flow_mw;
  }

 private:
  bool IsReference(int bus) const {
    return topology_.first_bus_of_island[topology_.island_of_bus[bus]] == bus;
  }

  Matrix Susceptance() const {
    std::vector<Eigen::Triplet<double>> entries;
    entries.reserve(4 * mw_per_radian_.size() + topology_.island_count());
    for (const int bus : topology_.first_bus_of_island) entries.emplace_back(bus, bus, 1.0);
    for (size_t k = 0; k < mw_per_radian_.size(); ++k) {
      for (const int row : {topology_.from_bus[k], topology_.to_bus[k]}) {
        for (const int column : {topology_.from_bus[k], topology_.to_bus[k]}) {
          if (IsReference(row) || IsReference(column)) continue;
          entries.emplace_back(row, column, row == column ? mw_per_radian_[k] : -mw_per_radian_[k]);
        }
      }
    }
    Matrix matrix(topology_.bus_count(), topology_.bus_count());
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
  }

  Eigen::VectorXd Residual(const std::vector<double>& injection_mw,
                           const std::vector<double>& flow_mw) const {
    Eigen::VectorXd residual =
        Eigen::Map<const Eigen::VectorXd>(injection_mw.data(), topology_.bus_count());
    for (size_t k = 0; k < flow_mw.size(); ++k) {
      residual[topology_.from_bus[k]] -= flow_mw[k];
      residual[topology_.to_bus[k]] += flow_mw[k];
    }
    for (const int bus : topology_.first_bus_of_island) residual[bus] = 0;
    return residual;
  }

  bool BalancesATrialLoad() const {
    std::vector<double> injection_mw(topology_.bus_count());
    for (int bus = 0; bus < topology_.bus_count(); ++bus) injection_mw[bus] = std::sin(bus + 1.0);
    const std::vector<double> flow_mw = Flows(injection_mw);
    const Eigen::VectorXd residual = Residual(injection_mw, flow_mw);
    return residual.allFinite() && residual.lpNorm<Eigen::Infinity>() < 1e-7 && !Resonates(flow_mw);
  }

  // Reactances that nearly cancel send a huge flow round a loop, which magnifies rounding beyond
  // the tolerance. With positive ones alone, no branch carries more than all buses inject.
  bool Resonates(const std::vector<double>& trial_flow_mw) const {
    constexpr double kMostLoopMw = 1e3;
    if (std::ranges::none_of(mw_per_radian_, [](double mw) { return mw < 0; })) return false;
    const std::vector<double> idle_mw = Flows(std::vector<double>(topology_.bus_count()));
    for (size_t k = 0; k < idle_mw.size(); ++k) {
      if (std::abs(trial_flow_mw[k] - idle_mw[k]) > topology_.bus_count() + kMostLoopMw)
        return true;
    }
    return false;
  }

  const Topology& topology_;
  std::vector<double> mw_per_radian_;
  std::vector<double> shift_radians_;
  Eigen::SimplicialLDLT<Matrix> symmetric_;
  std::unique_ptr<Eigen::SparseLU<Matrix>> pivoted_;
};

}  // namespace

absl::StatusOr<FlowCalculator> MakeFlowCalculator(const v1::Network& network,
                                                  const Topology& topology) {
  auto equations = std::make_shared<DcEquations>(network, topology);
  if (!equations->Factorize()) {
    return absl::InvalidArgumentError(
        "network.branches have reactance_pu values that cancel each other or differ too widely, so "
        "the flows are undetermined");
  }
  return [equations](const std::vector<double>& injection_mw) {
    return equations->Flows(injection_mw);
  };
}

}  // namespace merit
