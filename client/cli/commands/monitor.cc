#include "client/web/monitor.h"

#include <memory>

#include "client/cli/commands/flag_values.h"
#include "client/cli/commands/interrupt.h"
#include "client/cli/commands/output.h"
#include "client/cli/commands/service.h"

namespace merit::cli {
namespace {

struct MonitorFlags {
  MonitorOptions monitor;
  ServiceFlags service{.client = {.retries = 0}};
};

absl::StatusOr<ExitCode> RunMonitor(const MonitorFlags& flags) {
  const absl::StatusOr<Service> service = OpenService(flags.service);
  if (!service.ok()) return service.status();
  MonitorOptions options = flags.monitor;
  options.on_listening = [](const std::string& url) {
    Print("The monitor is at " + url + " until Ctrl-C.\n").IgnoreError();
  };
  const Interrupt interrupt;
  const absl::Status status = ServeMonitor(service->client, options, interrupt.token());
  if (status.ok()) return ExitCode::kSuccess;
  if (absl::IsInvalidArgument(status)) return status;
  Tell(static_cast<std::string>(status.message()));
  return ExitCode::kServiceFailed;
}

}  // namespace

Command MonitorCommand() {
  const auto flags = std::make_shared<MonitorFlags>();
  const Flag listen{"--listen", "HOST:PORT",
                    "A loopback address for the page. Default: " + flags->monitor.listen + ".",
                    Text(flags->monitor.listen)};
  // The monitor paces its own calls.
  FlagGroup server = ServiceFlagGroup(flags->service);
  std::erase_if(server.flags, [](const Flag& flag) {
    return flag.name == "--timeout" || flag.name == "--retries";
  });
  return {.name = "monitor",
          .summary = "Serve a page that shows jobs converging, live.",
          .examples = R"(  merit monitor
  merit monitor --server a:50051,b:50051 --listen 127.0.0.1:8080)",
          .groups = {{"Options", {listen}}, server},
          .run = [flags] { return RunMonitor(*flags); }};
}

}  // namespace merit::cli
