// The approximate minimum degree order of Amestoy, Davis and Duff, for A·Aᵀ without forming it.
//
// The libraries' versions cannot be stopped, and take seconds on a year of periods. This one also
// postpones rows with many entries, such as a period's balance, until their degree can compete.

#ifndef MERIT_CORE_LINEAR_ORDERING_H_
#define MERIT_CORE_LINEAR_ORDERING_H_

#include <vector>

#include "core/linear/sparse_matrix.h"
#include "core/model/control.h"

namespace merit::linear {

// The rows in the order in which to eliminate them. False if told to stop.
bool OrderByMinimumDegree(const SparseMatrix& matrix, const Control& control,
                          std::vector<int>& order);

}  // namespace merit::linear

#endif  // MERIT_CORE_LINEAR_ORDERING_H_
