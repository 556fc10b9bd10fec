#ifndef MERIT_CORE_REPORT_BINDINGS_H_
#define MERIT_CORE_REPORT_BINDINGS_H_

#include "core/problem/compile.h"
#include "merit/v1/result.pb.h"

namespace merit {

// Says what holds each unit at its output. The result must have its periods and any prices.
void AddBindings(const v1::Problem& problem, const Compiled& compiled, v1::Result& result);

}  // namespace merit

#endif  // MERIT_CORE_REPORT_BINDINGS_H_
