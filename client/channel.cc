#include "client/channel.h"

#include <arpa/inet.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/support/channel_arguments.h>
#include <openssl/err.h>
#include <openssl/pem.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <memory>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace merit {
namespace {

constexpr int kConnectTimeoutMs = 5'000;
constexpr int kKeepaliveMs = 20'000;
constexpr size_t kMaxPemBytes = 4 << 20;

bool IsUnixSocket(const std::string& address) {
  return absl::StartsWith(address, "unix:") || absl::StartsWith(address, "unix-abstract:");
}

absl::Status CheckAddress(const std::string& address) {
  if (IsUnixSocket(address)) return absl::OkStatus();
  const size_t colon = address.rfind(':');
  int port = 0;
  const bool has_port = colon != std::string::npos && colon > 0 &&
                        absl::SimpleAtoi(address.substr(colon + 1), &port) && port > 0 &&
                        port < 65'536;
  const bool is_url = absl::StrContains(address, "://") && !absl::StartsWith(address, "dns:");
  if (has_port && !is_url) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("the address \"", address, "\" must be HOST:PORT, with a port from 1 to 65535"));
}

bool IsLoopback(const std::string& address) {
  if (IsUnixSocket(address)) return true;
  const std::string host = address.substr(0, address.rfind(':'));
  in_addr ipv4{};
  if (inet_pton(AF_INET, host.c_str(), &ipv4) == 1) return ntohl(ipv4.s_addr) >> 24 == 127;
  return host == "localhost" || host == "[::1]";
}

bool UsesTls(const ClientOptions& options) {
  return options.tls || !options.tls_ca_file.empty() || !options.tls_cert_file.empty() ||
         !options.tls_key_file.empty() || !options.tls_server_name.empty();
}

// `kind` is how the wanted block's label ends. An empty path leaves `pem` empty.
absl::Status ReadPem(const std::string& path, const char* kind, std::string& pem) {
  if (path.empty()) return absl::OkStatus();
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    return absl::InvalidArgumentError(absl::StrCat("cannot read ", path, ": ", strerror(errno)));
  }
  pem.resize(kMaxPemBytes);
  file.read(pem.data(), static_cast<std::streamsize>(pem.size()));
  pem.resize(file.gcount());
  pem.shrink_to_fit();
  if (!absl::StrContains(pem, absl::StrCat(kind, "-----"))) {
    return absl::InvalidArgumentError(absl::StrCat(path, " holds no ", kind, " in PEM form"));
  }
  if (absl::StrContains(pem, "ENCRYPTED PRIVATE KEY-----") ||
      absl::StrContains(pem, "Proc-Type: 4,ENCRYPTED")) {
    return absl::InvalidArgumentError(
        absl::StrCat(path, " is encrypted; `openssl pkey` removes its passphrase"));
  }
  return absl::OkStatus();
}

// With a key that does not fit, newer gRPC versions never connect and never say so.
bool KeyFits(const grpc::SslCredentialsOptions& tls) {
  const auto reader = [](const std::string& pem) {
    return std::unique_ptr<BIO, void (*)(BIO*)>(
        BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_vfree);
  };
  const std::unique_ptr<X509, void (*)(X509*)> certificate(
      PEM_read_bio_X509(reader(tls.pem_cert_chain).get(), nullptr, nullptr, nullptr), X509_free);
  const std::unique_ptr<EVP_PKEY, void (*)(EVP_PKEY*)> key(
      PEM_read_bio_PrivateKey(reader(tls.pem_private_key).get(), nullptr, nullptr, nullptr),
      EVP_PKEY_free);
  const bool fits = certificate && key && X509_check_private_key(certificate.get(), key.get()) == 1;
  ERR_clear_error();
  return fits;
}

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> Credentials(
    const ClientOptions& options) {
  if (!UsesTls(options)) return grpc::InsecureChannelCredentials();
  if (options.tls_cert_file.empty() != options.tls_key_file.empty()) {
    return absl::InvalidArgumentError("mutual TLS needs both a certificate and its key");
  }
  grpc::SslCredentialsOptions tls;
  absl::Status status = ReadPem(options.tls_ca_file, "CERTIFICATE", tls.pem_root_certs);
  status.Update(ReadPem(options.tls_cert_file, "CERTIFICATE", tls.pem_cert_chain));
  status.Update(ReadPem(options.tls_key_file, "PRIVATE KEY", tls.pem_private_key));
  if (!status.ok()) return status;
  if (!options.tls_key_file.empty() && !KeyFits(tls)) {
    return absl::UnavailableError(absl::StrCat("cannot connect: ", options.tls_key_file,
                                               " is not the private key of ",
                                               options.tls_cert_file));
  }
  return grpc::SslCredentials(tls);
}

absl::Status CheckToken(const std::string& address, const ClientOptions& options) {
  const std::string& token = options.token;
  if (!std::all_of(token.begin(), token.end(), [](char c) { return c > ' ' && c <= '~'; })) {
    return absl::InvalidArgumentError("the token must be one word of printable ASCII");
  }
  if (token.empty() || UsesTls(options) || options.insecure || IsLoopback(address)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat("the token would travel to ", address,
                   " unencrypted; turn on TLS, or allow that with the option \"insecure\""));
}

}  // namespace

absl::StatusOr<ChannelFactory> MakeChannelFactory(const std::string& address,
                                                  const ClientOptions& options) {
  absl::Status status = CheckAddress(address);
  status.Update(CheckToken(address, options));
  if (!status.ok()) return status;
  const auto credentials = Credentials(options);
  if (!credentials.ok()) return credentials.status();

  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  // For a name that resolves to several replicas.
  arguments.SetLoadBalancingPolicyName("round_robin");
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  // Despite its name, this is how long an attempt to connect may take.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, kConnectTimeoutMs);
  // Pings find out a replica that vanished mid-call without closing its connection.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMs);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kKeepaliveMs);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  if (IsLoopback(address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  if (!options.tls_server_name.empty()) arguments.SetSslTargetNameOverride(options.tls_server_name);
  return [address, credentials = *credentials, arguments] {
    return grpc::CreateCustomChannel(address, credentials, arguments);
  };
}

}  // namespace merit
