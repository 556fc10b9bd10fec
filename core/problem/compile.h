// Turns a valid problem into what solvers see.
//
// A plain fleet under one balance is a `Model`, for which there are very fast solvers. If the
// problem needs any other variable or constraint, it becomes a `Program`, and the model then only
// describes its units. So those solvers never meet a constraint that they do not know.

#ifndef MERIT_CORE_PROBLEM_COMPILE_H_
#define MERIT_CORE_PROBLEM_COMPILE_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/model/outcome.h"
#include "core/model/program.h"
#include "core/problem/layout.h"
#include "core/problem/topology.h"
#include "merit/v1/problem.pb.h"

namespace merit {

struct Compiled {
  Model model;
  // Under `real_time`, period by unit: whether its limits are the one output that its ramp reaches.
  Table<uint8_t> forced;
  std::optional<Program> program;
  Layout layout;
  // Units and branches whose own constraints contradict each other. If there are any, the problem
  // is infeasible and nothing else here is for solving.
  std::vector<Cause> contradictions;
  bool is_stopped = false;  // If so, only the model is complete, and it is not the whole problem.
};

struct CompileOptions {
  bool with_period_costs = false;  // Fills `Model::period_costs` if costs vary, as searches need.
  bool as_program = false;         // Writes the program even for a plain fleet.
};

Compiled Compile(const v1::Problem& problem, const Topology& topology,
                 const CompileOptions& options = {}, const Control& control = {});

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_COMPILE_H_
