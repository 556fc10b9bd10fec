#include "client/web/report.h"

#include "client/web/page.h"
#include "client/web/page_data.h"

namespace merit {

std::string SolveReportHtml(const v1::Problem& problem, const v1::Result& result,
                            std::span<const v1::Progress> curve) {
  return ReportPage(SolveReportJson(problem, result, curve));
}

std::string ComparisonReportHtml(const v1::Problem& problem, const Comparison& comparison) {
  return ReportPage(ComparisonReportJson(problem, comparison));
}

}  // namespace merit
