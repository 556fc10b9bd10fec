// Solves for bus angles: B·θ = injection, where B is the network's susceptance matrix.

#ifndef MERIT_CORE_AUDIT_ANGLES_H_
#define MERIT_CORE_AUDIT_ANGLES_H_

#include <functional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/audit/control.h"

namespace merit::audit {

// The branches, between numbered rows. Row `rows` stands for every reference, whose angle is 0.
struct Lines {
  struct Line {
    int from = 0;
    int to = 0;
    double mw_per_radian = 0;
  };
  int rows = 0;
  std::vector<Line> each;
};

// B = L·D·Lᵀ. The entries below L's unit diagonal are stored by column.
struct Factor {
  std::vector<int> first;
  std::vector<int> row;
  std::vector<double> value;
  std::vector<double> inverse_pivot;
};

// Turns each row's injection into its angle, in place. It may be called from several threads.
using AngleSolver = std::function<void(std::span<double>)>;

// The number that each row should take for L to stay sparse.
std::vector<int> MinimumDegreeOrder(const Lines& lines);

// Fills in `first`, and returns how many multiplications factorizing takes. Fails if it is
// stopped, or if L would not fit in memory.
absl::StatusOr<double> CountFactor(const Lines& lines, const AuditControl& control, Factor& factor);
// Completes a counted factor, without pivoting. Returns false if it is stopped.
bool Factorize(const Lines& lines, const AuditControl& control, Factor& factor);
void SolveAngles(const Factor& factor, std::span<double> values);

// By LU with pivoting, which negative reactances may need. Null if B is singular.
AngleSolver PivotedSolver(const Lines& lines);

// By conjugate gradients, for positive reactances. Long ties fill a factor in, but they make this
// converge fast. It gives its best answer after `most_steps`.
AngleSolver IterativeSolver(Lines lines, int most_steps);

}  // namespace merit::audit

#endif  // MERIT_CORE_AUDIT_ANGLES_H_
