// `merit monitor`: a page on loopback that shows the jobs of one or several replicas.

#ifndef MERIT_CLIENT_WEB_MONITOR_H_
#define MERIT_CLIENT_WEB_MONITOR_H_

#include <functional>
#include <stop_token>
#include <string>

#include "absl/status/status.h"
#include "client/client.h"

namespace merit {

struct MonitorOptions {
  // HOST:PORT, where HOST is a loopback address or "localhost". Port 0 takes a free one.
  std::string listen = "127.0.0.1:8051";
  // Told the page's address, such as "http://127.0.0.1:8051/", once it can be opened.
  std::function<void(const std::string& url)> on_listening;
};

// Serves the page until `stop` is requested. Replicas that are down are shown as such and tried
// again, so `client` should have no retries of its own. Fails with `kInvalidArgument` if the
// address is malformed or not on loopback, and with `kUnavailable` if its port cannot be had.
absl::Status ServeMonitor(const Client& client, const MonitorOptions& options,
                          const std::stop_token& stop);

}  // namespace merit

#endif  // MERIT_CLIENT_WEB_MONITOR_H_
