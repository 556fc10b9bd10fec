// The words that logs and metrics use for the API's values. None comes from a user's text.

#ifndef MERIT_SERVER_DAEMON_LABELS_H_
#define MERIT_SERVER_DAEMON_LABELS_H_

#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "server/daemon/security.h"
#include "server/observer.h"

namespace merit::serving {

inline std::string Label(RpcMethod method) { return kRpcMethodNames[static_cast<int>(method)]; }
inline std::string Label(absl::StatusCode code) { return absl::StatusCodeToString(code); }
inline std::string Label(SecretKind kind) { return kind == SecretKind::kTls ? "tls" : "tokens"; }

inline std::string Label(v1::Algorithm algorithm) {
  return absl::AsciiStrToLower(absl::StripPrefix(v1::Algorithm_Name(algorithm), "ALGORITHM_"));
}

inline std::string Label(v1::Status status) {
  return absl::AsciiStrToLower(absl::StripPrefix(v1::Status_Name(status), "STATUS_"));
}

inline std::string Label(v1::StopReason reason) {
  return absl::AsciiStrToLower(absl::StripPrefix(v1::StopReason_Name(reason), "STOP_REASON_"));
}

}  // namespace merit::serving

#endif  // MERIT_SERVER_DAEMON_LABELS_H_
