// Converts between the API's schedules and what the solvers work on.

#ifndef MERIT_CORE_PROBLEM_SCHEDULE_H_
#define MERIT_CORE_PROBLEM_SCHEDULE_H_

#include <span>
#include <vector>

#include "core/model/model.h"
#include "core/model/outcome.h"
#include "core/problem/compile.h"
#include "merit/v1/problem.pb.h"
#include "merit/v1/result.pb.h"

namespace merit {

// A fleet's dispatch holds the shortage slacks too.
v1::Schedule ScheduleOf(const Model& model, const Dispatch& dispatch);
// From the audit of a schedule, which knows how much demand it leaves unserved.
Dispatch DispatchOf(const Model& model, const v1::Evaluation& evaluation);

// The same for a program's values. Those that a schedule does not give are NaN.
v1::Schedule ScheduleOf(const v1::Problem& problem, const Compiled& compiled,
                        std::span<const double> values);
std::vector<double> ValuesOf(const Compiled& compiled, const v1::Evaluation& evaluation);

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_SCHEDULE_H_
