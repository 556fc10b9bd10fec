#ifndef MERIT_SERVER_DAEMON_TLS_H_
#define MERIT_SERVER_DAEMON_TLS_H_

#include <grpc/grpc_security.h>
#include <grpcpp/security/server_credentials.h>

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "absl/status/status.h"

namespace merit::serving {

// The contents of PEM files.
struct TlsMaterial {
  std::string certificate_chain;
  std::string private_key;
  // Unused without mutual TLS.
  std::string client_authorities;
};

// Credentials whose certificate can be replaced while the server runs. gRPC's own file watcher
// would take a key that does not match its certificate, as is seen halfway through a renewal, and
// then fail every handshake.
class TlsCredentials final : public grpc::ServerCredentials {
 public:
  explicit TlsCredentials(bool mutual) : mutual_(mutual) {}

  // Checks the material and uses it for new connections. After an error the old one stays in use.
  absl::Status Update(TlsMaterial material);
  // When the certificate in use runs out, in seconds since 1970.
  int64_t expiry_unix_seconds() const;

  void SetAuthMetadataProcessor(const std::shared_ptr<grpc::AuthMetadataProcessor>&) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override;
  static grpc_ssl_certificate_config_reload_status Fetch(
      void* self, grpc_ssl_server_certificate_config** config);

  const bool mutual_;
  mutable std::mutex mutex_;
  std::optional<TlsMaterial> unfetched_;
  int64_t expiry_unix_seconds_ = 0;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_DAEMON_TLS_H_
