// Temporary: lets programs link until each solver is in place. A real definition overrides these.
#include "core/exact/convex/convex.h"
#include "core/exact/period/period.h"
#include "core/search/search.h"

#define WEAK __attribute__((weak))

namespace merit {
WEAK bool IsConvex(const Model&) { return false; }
WEAK Outcome SolveConvex(const Model&, const Control&) { return {}; }
WEAK Outcome SolveNonconvex(const Model&, const Control&) { return {}; }
WEAK Outcome SolvePeriod(const Model&, int, std::span<const Interval>, const Control&, int64_t) {
  return {};
}
WEAK absl::StatusOr<v1::Options> ResolveSearchOptions(const v1::Options&, int, int, const Limits&) {
  return absl::InvalidArgumentError("the search algorithms are not built yet");
}
WEAK absl::Status CheckSearchable(const v1::Problem&, const v1::Options&) { return {}; }
WEAK SearchOutcome RunSearch(const Model&, const v1::Options&, const Control&) { return {}; }
}  // namespace merit
