#include "server/daemon/address.h"

#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <memory>
#include <system_error>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

namespace merit::serving {
namespace {

using Lookup = std::unique_ptr<addrinfo, decltype(&freeaddrinfo)>;

absl::StatusOr<Lookup> LookUp(const Address& address) {
  const std::string host(absl::StripSuffix(absl::StripPrefix(address.host, "["), "]"));
  const addrinfo hints = {.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const int error = getaddrinfo(host.c_str(), std::to_string(address.port).c_str(), &hints, &found);
  if (error != 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("cannot resolve \"", host, "\": ", gai_strerror(error)));
  }
  return Lookup(found, freeaddrinfo);
}

// Returns the errno, or 0.
int TryToBind(const addrinfo& address) {
  const int socket_fd = socket(address.ai_family, SOCK_STREAM, 0);
  if (socket_fd < 0) return errno;
  const int on = 1;
  setsockopt(socket_fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  const int error = bind(socket_fd, address.ai_addr, address.ai_addrlen) == 0 ? 0 : errno;
  close(socket_fd);
  return error;
}

}  // namespace

absl::StatusOr<Address> ResolveAddress(const std::string& host_and_port) {
  const size_t colon = host_and_port.rfind(':');
  Address address = {.host = host_and_port.substr(0, colon)};
  const bool bracketed = absl::StartsWith(address.host, "[") && absl::EndsWith(address.host, "]");
  if (colon == std::string::npos || colon == 0 ||
      (!bracketed && absl::StrContains(address.host, ':')) ||
      !absl::SimpleAtoi(host_and_port.substr(colon + 1), &address.port) || address.port < 0 ||
      address.port > 65535) {
    return absl::InvalidArgumentError(absl::StrCat(
        "\"", host_and_port, "\" is not HOST:PORT, such as 127.0.0.1:50051 or [::1]:50051"));
  }
  const absl::StatusOr<Lookup> found = LookUp(address);
  if (!found.ok()) return found.status();
  std::vector<std::string>& hosts = address.numeric_hosts;
  for (const addrinfo* each = found->get(); each != nullptr; each = each->ai_next) {
    std::array<char, NI_MAXHOST> text = {};
    getnameinfo(each->ai_addr, each->ai_addrlen, text.data(), text.size(), nullptr, 0,
                NI_NUMERICHOST);
    const std::string host = text.data();
    address.loopback &=
        host == "::1" || absl::StartsWith(absl::StripPrefix(host, "::ffff:"), "127.");
    if (each->ai_family == AF_INET) {
      hosts.insert(hosts.begin(), host);
    } else {
      hosts.push_back("[" + host + "]");
    }
  }
  return address;
}

absl::Status CheckCanBind(const Address& address) {
  const absl::StatusOr<Lookup> found = LookUp(address);
  if (!found.ok()) return found.status();
  int error = 0;
  bool any_bound = false;
  // A name may stand for an IPv6 address that this machine lacks, but none of them may be taken.
  for (const addrinfo* each = found->get(); each != nullptr && error != EADDRINUSE;
       each = each->ai_next) {
    error = TryToBind(*each);
    any_bound |= error == 0;
  }
  if (any_bound && error != EADDRINUSE) return absl::OkStatus();
  return absl::UnavailableError(absl::StrCat("cannot listen on ", address.WithPort(address.port),
                                             ": ", std::generic_category().message(error)));
}

}  // namespace merit::serving
