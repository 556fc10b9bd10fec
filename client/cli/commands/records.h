// The output of `--format json` and `--format csv`, for programs. Its names are kept for good.

#ifndef MERIT_CLIENT_CLI_COMMANDS_RECORDS_H_
#define MERIT_CLIENT_CLI_COMMANDS_RECORDS_H_

#include <string>
#include <vector>

#include "client/cli/cases/catalog.h"
#include "client/cli/commands/output.h"
#include "client/cli/compare/comparison.h"
#include "merit/v1/service.pb.h"

namespace merit::cli {

// With the API's field names, and with its zeros.
std::string MessageJson(const google::protobuf::Message& message);

// The same, but a bus without a price has no figures.
std::string ResultJson(const v1::Result& result);
// The same, with the gap to the exact solver's answer unless that is empty.
std::string EvaluationJson(const v1::Evaluation& evaluation, const v1::Result& exact);

std::string ViolationsCsv(const v1::Evaluation& evaluation);
std::string JobsCsv(const v1::ListJobsResponse& jobs);

// `format` is JSON or CSV.
std::string CaseRecords(const std::vector<CaseFacts>& cases, Format format);
std::string ComparisonRecords(const Comparison& comparison, Format format);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_COMMANDS_RECORDS_H_
