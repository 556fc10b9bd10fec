#include "client/web/monitor.h"

#include <httplib.h>
#include <sys/socket.h>

#include <atomic>
#include <cerrno>
#include <chrono>
#include <system_error>
#include <thread>

#include "absl/strings/str_cat.h"
#include "client/web/monitor_routes.h"
#include "client/web/request_guard.h"

namespace merit {
namespace {

// Each page that watches a running job holds one.
constexpr size_t kThreads = 64;

void Configure(httplib::Server& server) {
  server.new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
  // httplib's default is SO_REUSEPORT, with which two monitors would share a port unawares.
  server.set_socket_options([](socket_t socket) {
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  });
  // One request a connection, or a refused request's unread body would be taken for the next.
  server.set_keep_alive_max_count(1);
  // Shutdown waits this long for the idle connections that browsers open ahead of need.
  server.set_keep_alive_timeout(/*sec=*/2);
  server.set_payload_max_length(0);
  server.set_tcp_nodelay(true);
}

// Gives the address with the port that was bound.
absl::StatusOr<LoopbackAddress> Bind(httplib::Server& server, const LoopbackAddress& wanted) {
  if (wanted.port == 0) {
    const int port = server.bind_to_any_port(wanted.ip);
    if (port > 0) return LoopbackAddress{.ip = wanted.ip, .port = port};
  } else if (server.bind_to_port(wanted.ip, wanted.port)) {
    return wanted;
  }
  const int error = errno;
  return absl::UnavailableError(absl::StrCat(
      "cannot listen on ", wanted.HostAndPort(), ": ",
      error == EADDRINUSE ? "the port is already in use" : std::generic_category().message(error),
      "; choose another with --listen, where port 0 takes a free one"));
}

}  // namespace

absl::Status ServeMonitor(const Client& client, const MonitorOptions& options,
                          const std::stop_token& stop) {
  const absl::StatusOr<LoopbackAddress> wanted = ParseLoopbackAddress(options.listen);
  if (!wanted.ok()) return wanted.status();

  httplib::Server server;
  Configure(server);
  AddMonitorRoutes(server, client, stop);
  const absl::StatusOr<LoopbackAddress> address = Bind(server, *wanted);
  if (!address.ok()) return address.status();
  if (options.on_listening) {
    options.on_listening(absl::StrCat("http://", address->HostAndPort(), "/"));
  }

  std::atomic<bool> ended = false;
  const std::jthread listener([&] {
    server.listen_after_bind();
    ended = true;
  });
  // `Server::stop` does nothing until the listener runs, and httplib has no way to wait for that.
  while (!ended && !(stop.stop_requested() && server.is_running())) {
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  if (ended) return absl::UnavailableError("the monitor can no longer accept connections");
  server.stop();
  return absl::OkStatus();
}

}  // namespace merit
