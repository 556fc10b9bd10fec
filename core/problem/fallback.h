// Set-points for a solve that was stopped before it had any, in time proportional to their number.
//
// Units are loaded in merit order within their ramps, storage and links do the least that they may,
// no reserve is held, and the rest is shed or spilt. The audit decides whether the result will do.

#ifndef MERIT_CORE_PROBLEM_FALLBACK_H_
#define MERIT_CORE_PROBLEM_FALLBACK_H_

#include <cstdint>

#include "core/model/model.h"
#include "core/problem/topology.h"
#include "merit/v1/problem.pb.h"

namespace merit {

enum class Pooling : uint8_t {
  kWholeSystem,  // Heeds no branch limit, and needs a single island.
  kEachBus,      // Nothing flows, so it suits any network.
};

v1::Schedule FallbackSchedule(const v1::Problem& problem, const Topology& topology,
                              const Model& model, Pooling pooling);

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_FALLBACK_H_
