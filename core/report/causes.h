// Explains a program that is proven infeasible, in the API's terms.
//
// The kinds of constraint join in turn: the units' own, storage, balance, reserve, the user's, and
// the branches' limits. Each time, the newest kind may be missed and the least miss is found. Every
// miss is a cause, and stays allowed afterwards, so that the later kinds show causes of their own.

#ifndef MERIT_CORE_REPORT_CAUSES_H_
#define MERIT_CORE_REPORT_CAUSES_H_

#include <vector>

#include "core/model/control.h"
#include "core/model/outcome.h"
#include "core/problem/compile.h"
#include "merit/v1/problem.pb.h"

namespace merit {

struct Diagnosis {
  std::vector<Cause> causes;  // Never empty.
  bool is_partial = false;
};

Diagnosis FindCauses(const v1::Problem& problem, const Topology& topology, const Compiled& compiled,
                     const Control& control);

}  // namespace merit

#endif  // MERIT_CORE_REPORT_CAUSES_H_
