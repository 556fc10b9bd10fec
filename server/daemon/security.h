#ifndef MERIT_SERVER_DAEMON_SECURITY_H_
#define MERIT_SERVER_DAEMON_SECURITY_H_

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/daemon/tokens.h"
#include "server/options.h"

namespace merit::serving {

class TlsCredentials;

// Paths of files; an empty one turns its feature off.
struct SecurityOptions {
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  std::string tokens_file;
  // The names of client certificates that have the operator role.
  std::vector<std::string> operators;

  bool Encrypts() const { return !tls_cert.empty(); }
  bool Authenticates() const { return !tls_client_ca.empty() || !tokens_file.empty(); }
};

enum class SecretKind { kTls, kTokens };

// The certificates and tokens in force, kept in step with their files.
class Security {
 public:
  static absl::StatusOr<std::unique_ptr<Security>> Load(SecurityOptions options);

  // Sets the credentials and the authenticator. This must outlive the server.
  void ApplyTo(ServerOptions& server) const;
  // Takes up files that have changed and then stayed the same since the last call, so that none is
  // read half written. `at_once` skips that wait. What is in force stays if a file is bad.
  void Reload(bool at_once, const std::function<void(SecretKind, const absl::Status&)>& report);
  std::optional<int64_t> certificate_expiry_unix_seconds() const;
  // Whether the token file in force holds no token.
  bool RefusesEveryone() const;

 private:
  using Contents = absl::StatusOr<std::vector<std::string>>;
  struct Source {
    SecretKind kind;
    std::vector<std::string> paths;
    Contents last_read = Contents();
    Contents last_tried = Contents();
    // Whether that is not valid yet, and so is tried until it is.
    bool is_early = false;
  };

  explicit Security(SecurityOptions options);
  absl::Status Install(SecretKind kind, const Contents& contents);
  absl::StatusOr<Identity> Authenticate(const grpc::ServerContextBase& context) const;

  const SecurityOptions options_;
  std::vector<Source> sources_;
  std::shared_ptr<TlsCredentials> tls_;
  mutable std::mutex tokens_mutex_;
  std::shared_ptr<const Tokens> tokens_;
};

// Adds the standard reflection service, for the callers that `authenticate` accepts (if it is set).
void AddReflection(const Authenticator& authenticate, grpc::ServerBuilder& builder);

}  // namespace merit::serving

#endif  // MERIT_SERVER_DAEMON_SECURITY_H_
