#include "client/web/monitor_routes.h"

#include <httplib.h>

#include <algorithm>
#include <chrono>
#include <future>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/web/page.h"
#include "client/web/page_data.h"
#include "client/web/progress_filter.h"
#include "client/web/request_guard.h"

namespace merit {
namespace {

using httplib::Request;
using httplib::Response;
using Routing = httplib::Server::HandlerResponse;

// A replica that hangs holds up the others' jobs for this long.
constexpr std::chrono::seconds kListTimeout{2};
constexpr std::chrono::seconds kCancelTimeout{10};

constexpr char kJsonType[] = "application/json; charset=utf-8";

// Unlike `set_content`, a provider is not run through Brotli, which on loopback only costs time.
void Reply(Response& response, std::string body, const char* content_type) {
  const size_t size = body.size();
  response.set_content_provider(
      size, content_type,
      [body = std::move(body)](size_t offset, size_t length, httplib::DataSink& sink) {
        if (offset >= body.size()) return false;
        return sink.write(body.data() + offset, std::min(length, body.size() - offset));
      });
}

int HttpStatus(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kInvalidArgument:
      return 400;
    case absl::StatusCode::kPermissionDenied:
      return 403;
    case absl::StatusCode::kNotFound:
      return 404;
    default:
      return 502;
  }
}

void Refuse(Response& response, const absl::Status& status) {
  response.status = HttpStatus(status.code());
  Reply(response, FailureJson(status), kJsonType);
}

absl::Status CheckSender(const Request& request) {
  // Browsers leave `Origin` off another site's plain GET, but mark it so. A link to the page is
  // harmless.
  const std::string site = request.get_header_value("Sec-Fetch-Site");
  if (request.path != "/" && (site == "cross-site" || site == "same-site")) {
    return absl::PermissionDeniedError("other sites may not call the monitor");
  }
  std::optional<std::string> origin;
  if (request.has_header("Origin")) origin = request.get_header_value("Origin");
  return CheckHostAndOrigin(request.get_header_value("Host"), origin);
}

struct JobOnReplica {
  Client replica;
  std::string job_id;
};

absl::StatusOr<JobOnReplica> RequestedJob(const Request& request, const Client& client) {
  const std::vector<Client> replicas = client.Replicas();
  size_t index = 0;
  if (!absl::SimpleAtoi(request.get_param_value("replica"), &index) || index >= replicas.size()) {
    return absl::InvalidArgumentError(
        absl::StrCat("replica must be a number below ", replicas.size()));
  }
  std::string job_id = request.get_param_value("job");
  if (job_id.empty() || !std::ranges::all_of(job_id, absl::ascii_isgraph)) {
    return absl::InvalidArgumentError("job must be a job's id");
  }
  return JobOnReplica{.replica = replicas[index], .job_id = std::move(job_id)};
}

std::vector<ReplicaJobs> ListAllJobs(const Client& client, const std::stop_token& stop) {
  std::vector<std::future<ReplicaJobs>> calls;
  for (const Client& replica : client.Replicas()) {
    calls.push_back(std::async(std::launch::async, [replica, &stop] {
      return ReplicaJobs{.address = replica.Address(),
                         .jobs = replica.ListJobs({.timeout = kListTimeout, .abandon = stop})};
    }));
  }
  std::vector<ReplicaJobs> replicas;
  for (std::future<ReplicaJobs>& call : calls) replicas.push_back(call.get());
  return replicas;
}

// The server's heartbeats are passed on too, so a closed page is noticed even if the job is quiet.
void RelayJob(const JobOnReplica& job, const std::stop_token& stop, httplib::DataSink& sink) {
  std::stop_source abandon;
  const std::stop_callback on_stop(stop, [&abandon] { abandon.request_stop(); });
  const auto send = [&](const char* event, const std::string& json) {
    const std::string text = absl::StrCat("event: ", event, "\ndata: ", json, "\n\n");
    if (!sink.write(text.data(), text.size())) abandon.request_stop();
  };

  ProgressFilter filter;
  CallOptions call;
  call.abandon = abandon.get_token();
  call.on_accepted = [&](const v1::Accepted& accepted) {
    send("accepted", AcceptedJson(accepted));
  };
  call.on_progress = [&](const v1::Progress& progress) {
    if (filter.Keep(progress, ProgressFilter::Clock::now())) {
      send("progress", ProgressJson(progress));
    }
  };
  const absl::StatusOr<v1::Result> result =
      job.replica.WatchJob(job.job_id, /*include_problem=*/true, call);
  if (result.ok()) {
    send("result", ResultJson(*result));
  } else if (!abandon.stop_requested()) {
    send("failure", FailureJson(result.status()));
  }
  sink.done();
}

}  // namespace

void AddMonitorRoutes(httplib::Server& server, const Client& client, const std::stop_token& stop) {
  // The page carries the rest of its policy; this part counts only in a header.
  server.set_default_headers({{"Content-Security-Policy", "frame-ancestors 'none'"},
                              {"Cross-Origin-Resource-Policy", "same-origin"},
                              {"X-Content-Type-Options", "nosniff"},
                              {"Cache-Control", "no-store"}});

  server.set_pre_routing_handler([](const Request& request, Response& response) {
    const absl::Status allowed = CheckSender(request);
    if (allowed.ok()) return Routing::Unhandled;
    Refuse(response, allowed);
    return Routing::Handled;
  });

  server.Get("/", [page = MonitorPage()](const Request&, Response& response) {
    Reply(response, page, "text/html; charset=utf-8");
  });

  server.Get("/api/jobs", [client, stop](const Request&, Response& response) {
    Reply(response, ReplicasJson(ListAllJobs(client, stop)), kJsonType);
  });

  server.Get("/api/watch", [client, stop](const Request& request, Response& response) {
    const absl::StatusOr<JobOnReplica> job = RequestedJob(request, client);
    if (!job.ok()) return Refuse(response, job.status());
    response.set_chunked_content_provider("text/event-stream",
                                          [job = *job, stop](size_t, httplib::DataSink& sink) {
                                            RelayJob(job, stop, sink);
                                            return true;
                                          });
  });

  server.Post("/api/cancel", [client, stop](const Request& request, Response& response) {
    const absl::StatusOr<JobOnReplica> job = RequestedJob(request, client);
    if (!job.ok()) return Refuse(response, job.status());
    const absl::Status status =
        job->replica.CancelJob(job->job_id, {.timeout = kCancelTimeout, .abandon = stop}).status();
    if (!status.ok()) return Refuse(response, status);
    response.status = 204;
  });
}

}  // namespace merit
