#ifndef MERIT_SERVER_DAEMON_TLS_H_
#define MERIT_SERVER_DAEMON_TLS_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/status.h"

namespace grpc {
class ServerCredentials;
}

namespace merit::serving {

// The contents of PEM files.
struct TlsMaterial {
  std::string certificate_chain;
  std::string private_key;
  // Unused without mutual TLS.
  std::string client_authorities;
};

// Credentials whose certificate can be replaced while the server runs.
//
// gRPC's file watcher would take an expired certificate, or a key that does not match it, as is
// seen halfway through a renewal, and then fail every handshake. So it watches copies in memory,
// which change only to material that has been checked.
class TlsCredentials {
 public:
  explicit TlsCredentials(bool mutual) : mutual_(mutual) {}

  // Checks the material, and returns once new connections use it, which takes a second. After an
  // error the old one stays in use. The error is `kFailedPrecondition` if time alone will mend it.
  absl::Status Update(const TlsMaterial& material);
  // Null until the first update.
  const std::shared_ptr<grpc::ServerCredentials>& credentials() const { return credentials_; }
  // When the certificate in use runs out, in seconds since 1970.
  int64_t expiry_unix_seconds() const { return expiry_unix_seconds_; }

 private:
  const bool mutual_;
  // Descriptors of the copies. They stay open, since gRPC's watcher may outlive this.
  int identity_file_ = -1;
  int authorities_file_ = -1;
  int updates_ = 0;
  std::shared_ptr<grpc::ServerCredentials> credentials_;
  std::atomic<int64_t> expiry_unix_seconds_ = 0;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_DAEMON_TLS_H_
