#ifndef MERIT_CORE_PROBLEM_COMPILE_H_
#define MERIT_CORE_PROBLEM_COMPILE_H_

#include <vector>

#include "core/model/model.h"
#include "core/model/outcome.h"
#include "core/problem/topology.h"
#include "merit/v1/problem.pb.h"

namespace merit {

struct Compiled {
  Model model;
  // Units and branches whose own constraints contradict each other. If there are any, the problem
  // is infeasible and the model is not for solving.
  std::vector<Cause> contradictions;
};

// The problem must be valid.
Compiled Compile(const v1::Problem& problem, const Topology& topology);

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_COMPILE_H_
