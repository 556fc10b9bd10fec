#include "server/daemon/tls.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <ctime>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"

namespace merit::serving {
namespace {

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

Owned<BIO> Reader(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_vfree};
}

// Keeps OpenSSL from asking at the terminal.
int NoPassword(char*, int, int, void*) { return -1; }

// The first certificate, if there is one and none of the others is damaged.
Owned<X509> FirstCertificate(const std::string& pem) {
  const Owned<BIO> reader = Reader(pem);
  const auto next = [&] {
    return Owned<X509>(PEM_read_bio_X509(reader.get(), nullptr, NoPassword, nullptr), X509_free);
  };
  Owned<X509> first = next();
  while (next() != nullptr) continue;
  if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) first.reset();
  ERR_clear_error();
  return first;
}

// Returns when the certificate expires.
absl::StatusOr<int64_t> Check(const TlsMaterial& material, bool mutual) {
  const Owned<X509> certificate = FirstCertificate(material.certificate_chain);
  if (certificate == nullptr) {
    return absl::InvalidArgumentError("--tls-cert: the file is not a chain of PEM certificates");
  }
  if (mutual && FirstCertificate(material.client_authorities) == nullptr) {
    return absl::InvalidArgumentError("--tls-client-ca: the file is not a set of PEM certificates");
  }
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(Reader(material.private_key).get(), nullptr, NoPassword, nullptr),
      EVP_PKEY_free);
  if (key == nullptr) {
    return absl::InvalidArgumentError("--tls-key: the file is not an unencrypted PEM private key");
  }
  if (X509_check_private_key(certificate.get(), key.get()) != 1) {
    return absl::InvalidArgumentError("--tls-key: the key does not belong to --tls-cert");
  }
  const Owned<SSL_CTX> context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  if (SSL_CTX_use_certificate(context.get(), certificate.get()) != 1) {
    const char* reason = ERR_reason_error_string(ERR_peek_last_error());
    return absl::InvalidArgumentError(
        absl::StrCat("--tls-cert: OpenSSL refuses it: ", reason != nullptr ? reason : "too weak"));
  }
  tm expiry = {};
  ASN1_TIME_to_tm(X509_get0_notAfter(certificate.get()), &expiry);
  return timegm(&expiry);
}

}  // namespace

absl::Status TlsCredentials::Update(TlsMaterial material) {
  ERR_clear_error();
  const absl::StatusOr<int64_t> expiry = Check(material, mutual_);
  if (!expiry.ok()) return expiry.status();
  const std::lock_guard lock(mutex_);
  unfetched_ = std::move(material);
  expiry_unix_seconds_ = *expiry;
  return absl::OkStatus();
}

int64_t TlsCredentials::expiry_unix_seconds() const {
  const std::lock_guard lock(mutex_);
  return expiry_unix_seconds_;
}

int TlsCredentials::AddPortToServer(const std::string& address, grpc_server* server) {
  grpc_server_credentials* credentials = grpc_ssl_server_credentials_create_with_options(
      grpc_ssl_server_credentials_create_options_using_config_fetcher(
          mutual_ ? GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY
                  : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE,
          Fetch, this));
  const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
  grpc_server_credentials_release(credentials);
  return port;
}

// gRPC calls this before every handshake.
grpc_ssl_certificate_config_reload_status TlsCredentials::Fetch(
    void* self, grpc_ssl_server_certificate_config** config) {
  auto& credentials = *static_cast<TlsCredentials*>(self);
  const std::lock_guard lock(credentials.mutex_);
  const std::optional<TlsMaterial> material = std::exchange(credentials.unfetched_, std::nullopt);
  if (!material) return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
  const grpc_ssl_pem_key_cert_pair pair = {material->private_key.c_str(),
                                           material->certificate_chain.c_str()};
  // gRPC aborts without roots, even where it asks for no client certificate and so never uses them.
  const std::string& roots =
      credentials.mutual_ ? material->client_authorities : material->certificate_chain;
  *config = grpc_ssl_server_certificate_config_create(roots.c_str(), &pair, 1);
  return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
}

}  // namespace merit::serving
