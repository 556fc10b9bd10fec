// The JSON that the pages read; view/types.d.ts describes it. Offers and loss coefficients are
// left out of every problem: no view draws them, and they may be confidential and large.

#ifndef MERIT_CLIENT_WEB_PAGE_DATA_H_
#define MERIT_CLIENT_WEB_PAGE_DATA_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/compare/comparison.h"
#include "merit/v1/service.pb.h"

namespace merit {

struct ReplicaJobs {
  std::string address;
  absl::StatusOr<std::vector<v1::Job>> jobs;
};

// Each gives one line.
std::string SolveReportJson(const v1::Problem& problem, const v1::Result& result,
                            std::span<const v1::Progress> curve);
std::string ComparisonReportJson(const v1::Problem& problem, const Comparison& comparison);
std::string ReplicasJson(std::span<const ReplicaJobs> replicas);
std::string AcceptedJson(const v1::Accepted& accepted);
std::string ProgressJson(const v1::Progress& progress);
std::string ResultJson(const v1::Result& result);
std::string FailureJson(const absl::Status& status);

}  // namespace merit

#endif  // MERIT_CLIENT_WEB_PAGE_DATA_H_
