// Reports: single HTML files that hold their data, styles and code, and load nothing.

#ifndef MERIT_CLIENT_WEB_REPORT_H_
#define MERIT_CLIENT_WEB_REPORT_H_

#include <span>
#include <string>

#include "client/cli/compare/comparison.h"
#include "merit/v1/problem.pb.h"
#include "merit/v1/result.pb.h"

namespace merit {

// `curve` is the solve's progress in the order received. It may be empty or thinned.
std::string SolveReportHtml(const v1::Problem& problem, const v1::Result& result,
                            std::span<const v1::Progress> curve);

std::string ComparisonReportHtml(const v1::Problem& problem, const Comparison& comparison);

}  // namespace merit

#endif  // MERIT_CLIENT_WEB_REPORT_H_
