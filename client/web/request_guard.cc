#include "client/web/request_guard.h"

#include <arpa/inet.h>
#include <netinet/in.h>

#include <cstdint>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace merit {
namespace {

constexpr uint32_t kMaxPort = 65535;

// Names are never looked up: whoever owns one decides what it resolves to.
std::optional<std::string> LoopbackIp(const std::string& host) {
  if (absl::EqualsIgnoreCase(host, "localhost")) return "127.0.0.1";
  if (host == "[::1]") return "::1";
  in_addr address{};
  const bool is_ipv4 = inet_pton(AF_INET, host.c_str(), &address) == 1;
  if (is_ipv4 && ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET) return host;
  return std::nullopt;
}

}  // namespace

std::string LoopbackAddress::HostAndPort() const {
  return absl::StrContains(ip, ':') ? absl::StrCat("[", ip, "]:", port)
                                    : absl::StrCat(ip, ":", port);
}

absl::StatusOr<LoopbackAddress> ParseLoopbackAddress(const std::string& text) {
  const std::string refusal = absl::StrCat("cannot listen on \"", absl::CEscape(text), "\": ");
  const size_t colon = text.rfind(':');
  uint32_t port = 0;
  if (colon == std::string::npos || !absl::SimpleAtoi(text.substr(colon + 1), &port) ||
      port > kMaxPort) {
    return absl::InvalidArgumentError(
        absl::StrCat(refusal, "expected HOST:PORT with a port from 0 to ", kMaxPort));
  }
  const std::optional<std::string> ip = LoopbackIp(text.substr(0, colon));
  if (!ip) {
    return absl::InvalidArgumentError(absl::StrCat(
        refusal, "the monitor has no login, so it listens only on loopback (127.0.0.1, [::1] or ",
        "localhost); reach it from elsewhere through an SSH tunnel"));
  }
  return LoopbackAddress{.ip = *ip, .port = static_cast<int>(port)};
}

absl::Status CheckHostAndOrigin(const std::string& host, const std::optional<std::string>& origin) {
  if (!LoopbackIp(host) && !ParseLoopbackAddress(host).ok()) {
    return absl::PermissionDeniedError("the Host header must name a loopback address");
  }
  if (origin && !absl::EqualsIgnoreCase(*origin, absl::StrCat("http://", host))) {
    return absl::PermissionDeniedError("the Origin header must be the monitor's own");
  }
  return absl::OkStatus();
}

}  // namespace merit
