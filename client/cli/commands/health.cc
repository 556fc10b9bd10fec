#include <memory>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/output.h"
#include "client/cli/commands/service.h"
#include "client/cli/terminal/text.h"

namespace merit::cli {
namespace {

absl::StatusOr<ExitCode> RunHealth(const ServiceFlags& flags) {
  const absl::StatusOr<Service> service = OpenService(flags);
  if (!service.ok()) return service.status();
  ExitCode code = ExitCode::kSuccess;
  std::string serving;
  for (const Client& replica : service->client.Replicas()) {
    const absl::Status status = replica.CheckHealth({.timeout = flags.timeout});
    if (status.ok()) {
      absl::StrAppend(&serving, Printable(replica.Address()), " is serving\n");
    } else {
      const std::string where = absl::IsUnavailable(status) ? "" : replica.Address() + ": ";
      Tell(where + DescribeFailure(status));
      code = ExitCode::kServiceFailed;
    }
  }
  return PrintAndExit(serving, code);
}

}  // namespace

Command HealthCommand() {
  // A probe wants a quick answer, and does its own retrying.
  const auto flags = std::make_shared<ServiceFlags>(
      ServiceFlags{.client = {.retries = 0}, .timeout = std::chrono::seconds(10)});
  return {.name = "health",
          .summary = "Ask whether each server is serving.",
          .examples = R"(  merit health
  merit health --server a:50051,b:50051 --tls-ca ca.pem --timeout 2s)",
          .groups = {ServiceFlagGroup(*flags)},
          .run = [flags] { return RunHealth(*flags); }};
}

}  // namespace merit::cli
