// Puts a miss that cannot be avoided into words, and names what is at fault.

#ifndef MERIT_CORE_REPORT_CAUSE_WORDING_H_
#define MERIT_CORE_REPORT_CAUSE_WORDING_H_

#include <span>
#include <string>

#include "core/model/outcome.h"
#include "core/problem/compile.h"
#include "merit/v1/problem.pb.h"

namespace merit {

// 0 MW for a limit that is only full.
struct Overload {
  FlowLimit limit;
  double mw = 0;
};

struct Wording {
  const v1::Problem& problem;
  const Topology& topology;
  const Compiled& compiled;

  // `excess` is how far the requirement's terms lie above its range at `values`, or below it if
  // negative. On a grid, a balance's subject is an island.
  Cause OfMiss(const Requirement& requirement, double excess, std::span<const double> values) const;
  Cause OfOverloads(int period, std::span<const Overload> overloads) const;
  // A unit with commitment whose own rules leave it no plan.
  Cause OfStuckUnit(int unit) const;
};

}  // namespace merit

#endif  // MERIT_CORE_REPORT_CAUSE_WORDING_H_
