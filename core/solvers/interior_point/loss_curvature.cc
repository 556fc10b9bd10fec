#include "core/solvers/interior_point/loss_curvature.h"

#include <Eigen/Cholesky>
#include <cmath>

namespace merit::convex {
namespace {

// A shift this small is rounding.
constexpr double kNoShift = 1e-13;

// B over the units that have losses, to be factored with a share of each row's absolute sum added
// to its diagonal. By Gershgorin's theorem a share of 1 is always enough.
class ShiftedLosses {
 public:
  explicit ShiftedLosses(const Table<double>& b) : b_(b), row_sums_(b.rows()) {
    for (int i = 0; i < b.rows(); ++i) {
      for (const double entry : b.row(i)) row_sums_[i] += std::abs(entry);
      if (row_sums_[i] > 0) units_.push_back(i);
    }
  }

  bool Factor(double share) {
    const int size = static_cast<int>(units_.size());
    factor_.resize(size, size);
    for (int j = 0; j < size; ++j) {
      for (int i = j; i < size; ++i) factor_(i, j) = b_(units_[j], units_[i]);
      factor_(j, j) += share * row_sums_[units_[j]];
    }
    return size == 0 || Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(factor_).info() == Eigen::Success;
  }

  Table<double> Directions() const {
    const int size = static_cast<int>(units_.size());
    Table<double> directions(size, b_.columns());
    for (int j = 0; j < size; ++j) {
      for (int i = j; i < size; ++i) directions(j, units_[i]) = factor_(i, j);
    }
    return directions;
  }

  const std::vector<double>& row_sums() const { return row_sums_; }

 private:
  const Table<double>& b_;
  std::vector<double> row_sums_;
  std::vector<int> units_;
  Eigen::MatrixXd factor_;
};

}  // namespace

bool IsSemidefinite(const LossModel& losses) { return ShiftedLosses(losses.b).Factor(kNoShift); }

LossCurvature CurvatureOf(const LossModel& losses) {
  ShiftedLosses shifted(losses.b);
  double enough = 0;
  if (!shifted.Factor(kNoShift)) {
    double too_little = kNoShift;
    enough = 1.001;
    for (int round = losses.b.rows() <= 300 ? 12 : 4; round > 0; --round) {
      const double middle = std::sqrt(too_little * enough);
      (shifted.Factor(middle) ? enough : too_little) = middle;
    }
    shifted.Factor(enough);
  }
  LossCurvature curvature{shifted.row_sums(), shifted.row_sums(), shifted.Directions()};
  for (double& below : curvature.below) below *= enough;
  return curvature;
}

}  // namespace merit::convex
