// Each of these writes one of the API's features into the program, and does nothing for a problem
// that lacks it.

#ifndef MERIT_CORE_PROBLEM_FEATURES_H_
#define MERIT_CORE_PROBLEM_FEATURES_H_

#include "core/problem/builder.h"

namespace merit {

// `Builder::Open` and `Builder::Close` call these two.
void AddUnits(Builder& builder);
void AddBalance(Builder& builder);

// In this order, since each may have terms on what the earlier ones add.
void AddStorage(Builder& builder);
void AddReserveProducts(Builder& builder);
void AddNetwork(Builder& builder);
void AddUserConstraints(Builder& builder);
void AddEmissionCaps(Builder& builder);

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_FEATURES_H_
