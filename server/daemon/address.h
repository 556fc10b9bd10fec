#ifndef MERIT_SERVER_DAEMON_ADDRESS_H_
#define MERIT_SERVER_DAEMON_ADDRESS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace merit::serving {

// A HOST:PORT to listen on.
struct Address {
  // As given, with the brackets of an IPv6 address.
  std::string host;
  int port = 0;
  // What the host resolves to, in the same form; IPv4 first.
  std::vector<std::string> numeric_hosts;
  // Whether only this machine can reach any of them.
  bool loopback = true;

  std::string WithPort(int bound_port) const { return host + ":" + std::to_string(bound_port); }
};

absl::StatusOr<Address> ResolveAddress(const std::string& host_and_port);

// Says why the port cannot be bound, which neither gRPC nor the metrics library tells.
absl::Status CheckCanBind(const Address& address);

}  // namespace merit::serving

#endif  // MERIT_SERVER_DAEMON_ADDRESS_H_
