// Maximizes one linear function after another over { z : G·z ≤ h }, with h ≥ 0, by the simplex
// method. Each search goes on from the last one's vertex, so most take no step at all.

#ifndef MERIT_CORE_SOLVERS_SENSITIVITY_POLYHEDRON_H_
#define MERIT_CORE_SOLVERS_SENSITIVITY_POLYHEDRON_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/linear/sparse_matrix.h"
#include "core/model/program.h"
#include "core/model/table.h"

namespace merit::sensitivity {

class Polyhedron {
 public:
  // `faces` has a column for each inequality.
  Polyhedron(linear::SparseMatrix faces, std::vector<double> limits);

  // Infinite if it is unbounded, and nothing if the work, which it counts down, runs out.
  std::optional<double> Maximize(std::span<const Term> objective, int64_t& work_left);

 private:
  // The face that ends a move along an edge, or `kNone`.
  int Follow(int edge, double sign, bool by_least_index);
  void Exchange(int edge, int face);

  linear::SparseMatrix faces_;
  std::vector<double> room_;  // For each face.
  std::vector<double> point_;
  // Moving along edge k changes the k-th held face by 1, and none of the others. An edge that holds
  // no face yet may be followed either way.
  Table<double> edges_;
  std::vector<int> held_;
  std::vector<double> rates_;
};

}  // namespace merit::sensitivity

#endif  // MERIT_CORE_SOLVERS_SENSITIVITY_POLYHEDRON_H_
