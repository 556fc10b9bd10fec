// Keeps the monitor to this machine's own users. It acts with its user's credentials, and any page
// open in their browser can send requests to loopback.

#ifndef MERIT_CLIENT_WEB_REQUEST_GUARD_H_
#define MERIT_CLIENT_WEB_REQUEST_GUARD_H_

#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace merit {

struct LoopbackAddress {
  std::string ip;  // Without brackets.
  int port = 0;

  std::string HostAndPort() const;
};

// Reads HOST:PORT, and refuses a HOST that is not "localhost" or a loopback address.
absl::StatusOr<LoopbackAddress> ParseLoopbackAddress(const std::string& text);

// Refuses a request whose `Host` header does not name loopback, as after DNS rebinding, or whose
// `Origin` is another page's. Any port will do in `Host`, so that an SSH tunnel works.
absl::Status CheckHostAndOrigin(const std::string& host, const std::optional<std::string>& origin);

}  // namespace merit

#endif  // MERIT_CLIENT_WEB_REQUEST_GUARD_H_
