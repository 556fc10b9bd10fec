// Runs an exact solver on a compiled problem, and turns what it finds into a result.

#ifndef MERIT_CORE_REPORT_ANSWER_H_
#define MERIT_CORE_REPORT_ANSWER_H_

#include <optional>

#include "core/audit/audit.h"
#include "core/model/control.h"
#include "core/problem/compile.h"
#include "core/report/verdict.h"
#include "merit/v1/result.pb.h"

namespace merit {

// One problem, in each form that a solve needs.
struct Instance {
  const v1::Problem& problem;
  const Topology& topology;
  const Compiled& compiled;
  const Auditor& auditor;
};

// `warm_start` is the audit of a schedule to start from, feasible or not.
void AnswerExactly(const Instance& instance, Control control,
                   std::optional<v1::Evaluation> warm_start, v1::Result& result);

// Only the bound, or the causes of infeasibility.
Claims FindBound(const Instance& instance, const Control& control);

}  // namespace merit

#endif  // MERIT_CORE_REPORT_ANSWER_H_
