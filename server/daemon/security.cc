#include "server/daemon/security.h"

#include <grpc/grpc.h>
#include <grpc/grpc_security_constants.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/server_builder.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/server_interceptor.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "server/daemon/tls.h"

namespace merit::serving {
namespace {

constexpr size_t kMaxFileBytes = 4 << 20;

absl::StatusOr<std::vector<std::string>> ReadFiles(const std::vector<std::string>& paths) {
  std::vector<std::string> contents;
  for (const std::string& path : paths) {
    std::string& text = contents.emplace_back();
    if (path.empty()) continue;
    std::ifstream file(path, std::ios::binary);
    std::array<char, 4096> block = {};
    while (file && text.size() <= kMaxFileBytes) {
      text.append(block.data(), file.read(block.data(), block.size()).gcount());
    }
    if (!file.eof()) {
      return absl::InvalidArgumentError(absl::StrCat(
          "cannot read ", path, ": ", std::generic_category().message(file ? EFBIG : errno)));
    }
  }
  return contents;
}

std::optional<absl::string_view> BearerToken(const grpc::ServerContextBase& context) {
  const auto header = context.client_metadata().find("authorization");
  if (header == context.client_metadata().end()) return std::nullopt;
  const absl::string_view value(header->second.data(), header->second.size());
  const absl::string_view scheme = "Bearer ";
  if (!absl::StartsWithIgnoreCase(value, scheme)) return std::nullopt;
  return absl::StripAsciiWhitespace(value.substr(scheme.size()));
}

// The common name, or else the first alternative name. It is empty if there is neither.
std::string CertificateName(const grpc::ServerContextBase& context) {
  const std::shared_ptr<const grpc::AuthContext> peer = context.auth_context();
  if (peer == nullptr) return "";
  for (const char* property : {GRPC_X509_CN_PROPERTY_NAME, GRPC_X509_SAN_PROPERTY_NAME}) {
    for (const grpc::string_ref& name : peer->FindPropertyValues(property)) {
      if (!name.empty()) return {name.begin(), name.end()};
    }
  }
  return "";
}

// The library's reflection service has no hook for a check, and an interceptor cannot answer a
// call, but it can end one before the service sees it.
class ReflectionGuard final : public grpc::experimental::Interceptor {
 public:
  ReflectionGuard(const Authenticator& authenticate, grpc::ServerContextBase& call)
      : authenticate_(authenticate), call_(call) {}

  void Intercept(grpc::experimental::InterceptorBatchMethods* batch) override {
    if (batch->QueryInterceptionHookPoint(
            grpc::experimental::InterceptionHookPoints::POST_RECV_INITIAL_METADATA)) {
      if (const absl::Status status = authenticate_(call_).status(); !status.ok()) {
        const std::string why(status.message());
        grpc_call_cancel_with_status(call_.c_call(), GRPC_STATUS_UNAUTHENTICATED, why.c_str(),
                                     nullptr);
      }
    }
    batch->Proceed();
  }

 private:
  const Authenticator& authenticate_;
  grpc::ServerContextBase& call_;
};

class ReflectionGuards final : public grpc::experimental::ServerInterceptorFactoryInterface {
 public:
  explicit ReflectionGuards(Authenticator authenticate) : authenticate_(std::move(authenticate)) {}

  grpc::experimental::Interceptor* CreateServerInterceptor(
      grpc::experimental::ServerRpcInfo* call) override {
    const bool reflects =
        absl::StartsWith(absl::NullSafeStringView(call->method()), "/grpc.reflection.");
    return reflects ? new ReflectionGuard(authenticate_, *call->server_context()) : nullptr;
  }

 private:
  Authenticator authenticate_;
};

}  // namespace

Security::Security(SecurityOptions options) : options_(std::move(options)) {
  // Tokens come first, because a new certificate takes a second.
  if (!options_.tokens_file.empty()) {
    sources_.push_back({SecretKind::kTokens, {options_.tokens_file}});
  }
  if (options_.Encrypts()) {
    tls_ = std::make_shared<TlsCredentials>(/*mutual=*/!options_.tls_client_ca.empty());
    sources_.push_back(
        {SecretKind::kTls, {options_.tls_cert, options_.tls_key, options_.tls_client_ca}});
  }
}

absl::StatusOr<std::unique_ptr<Security>> Security::Load(SecurityOptions options) {
  std::unique_ptr<Security> security(new Security(std::move(options)));
  absl::Status status;
  security->Reload(/*at_once=*/true, [&](SecretKind, const absl::Status& s) { status.Update(s); });
  if (!status.ok()) return status;
  // Later on an empty file is taken as it is, since that is how the last token is revoked.
  if (security->RefusesEveryone()) {
    return absl::InvalidArgumentError(
        absl::StrCat(security->options_.tokens_file, ": the file holds no token"));
  }
  return security;
}

void Security::ApplyTo(ServerOptions& server) const {
  if (tls_ != nullptr) server.credentials = tls_->credentials();
  if (options_.Authenticates()) {
    server.authenticate = [this](const grpc::ServerContextBase& call) {
      return Authenticate(call);
    };
  }
}

void Security::Reload(bool at_once,
                      const std::function<void(SecretKind, const absl::Status&)>& report) {
  for (Source& source : sources_) {
    const Contents contents = ReadFiles(source.paths);
    const bool settled = std::exchange(source.last_read, contents) == contents;
    const bool is_new = at_once || contents != source.last_tried;
    if (!at_once && !(settled && (is_new || source.is_early))) continue;
    source.last_tried = contents;
    const absl::Status status = Install(source.kind, contents);
    source.is_early = absl::IsFailedPrecondition(status);
    if (is_new || !source.is_early) report(source.kind, status);
  }
}

absl::Status Security::Install(SecretKind kind, const Contents& contents) {
  if (!contents.ok()) return contents.status();
  const std::vector<std::string>& files = *contents;
  if (kind == SecretKind::kTls) return tls_->Update({files[0], files[1], files[2]});
  absl::StatusOr<Tokens> tokens = Tokens::Parse(files[0]);
  if (!tokens.ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat(options_.tokens_file, ", ", tokens.status().message()));
  }
  const std::lock_guard lock(tokens_mutex_);
  tokens_ = std::make_shared<const Tokens>(*std::move(tokens));
  return absl::OkStatus();
}

std::optional<int64_t> Security::certificate_expiry_unix_seconds() const {
  return tls_ == nullptr ? std::nullopt : std::optional(tls_->expiry_unix_seconds());
}

bool Security::RefusesEveryone() const {
  const std::lock_guard lock(tokens_mutex_);
  return tokens_ != nullptr && tokens_->empty();
}

// With both, the token names the caller: the certificate may be a proxy's.
absl::StatusOr<Identity> Security::Authenticate(const grpc::ServerContextBase& context) const {
  if (options_.tokens_file.empty()) {
    std::string name = CertificateName(context);
    if (name.empty()) return absl::UnauthenticatedError("the client certificate has no name");
    const bool is_operator =
        std::count(options_.operators.begin(), options_.operators.end(), name) > 0;
    return Identity{.name = std::move(name), .is_operator = is_operator};
  }
  const std::optional<absl::string_view> token = BearerToken(context);
  if (!token) {
    return absl::UnauthenticatedError(
        "a token is required, in the header \"authorization: Bearer TOKEN\"");
  }
  std::unique_lock lock(tokens_mutex_);
  const std::shared_ptr<const Tokens> tokens = tokens_;
  lock.unlock();
  std::optional<Identity> identity = tokens->Match(*token);
  if (!identity) return absl::UnauthenticatedError("the token is not valid");
  return *std::move(identity);
}

void AddReflection(const Authenticator& authenticate, grpc::ServerBuilder& builder) {
  // Its library registers it with every builder, if this reference keeps the library linked.
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  if (!authenticate) return;
  std::vector<std::unique_ptr<grpc::experimental::ServerInterceptorFactoryInterface>> guards;
  guards.push_back(std::make_unique<ReflectionGuards>(authenticate));
  builder.experimental().SetInterceptorCreators(std::move(guards));
}

}  // namespace merit::serving
