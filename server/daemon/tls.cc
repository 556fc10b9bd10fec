#include "server/daemon/tls.h"

#include <fcntl.h>
#include <grpcpp/security/server_credentials.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <ctime>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

namespace merit::serving {
namespace {

// gRPC reads its files this often, and no more often.
constexpr int kWatchSeconds = 1;
constexpr std::chrono::milliseconds kWatchMargin(300);

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

Owned<BIO> Reader(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_vfree};
}

// Keeps OpenSSL from asking at the terminal.
int NoPassword(char*, int, int, void*) { return -1; }

// Empty if any is damaged.
std::vector<Owned<X509>> Certificates(const std::string& pem) {
  const Owned<BIO> reader = Reader(pem);
  std::vector<Owned<X509>> certificates;
  while (X509* next = PEM_read_bio_X509(reader.get(), nullptr, NoPassword, nullptr)) {
    certificates.emplace_back(next, X509_free);
  }
  if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) certificates.clear();
  ERR_clear_error();
  return certificates;
}

absl::Time TimeOf(const ASN1_TIME* time) {
  tm fields = {};
  ASN1_TIME_to_tm(time, &fields);
  return absl::FromTimeT(timegm(&fields));
}

absl::Time Expiry(const Owned<X509>& certificate) {
  return TimeOf(X509_get0_notAfter(certificate.get()));
}

// At the start there is nothing better to keep, so only what is sure to lock clients out is
// refused.
absl::Status CheckDates(const std::vector<Owned<X509>>& chain, bool is_first) {
  const auto text = [](absl::Time time) {
    return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", time, absl::UTCTimeZone());
  };
  for (size_t i = 0; i < (is_first ? 1 : chain.size()); ++i) {
    const std::string which =
        i == 0 ? "the certificate" : absl::StrCat("certificate ", i + 1, " of the chain");
    if (Expiry(chain[i]) <= absl::Now()) {
      return absl::InvalidArgumentError(
          absl::StrCat("--tls-cert: ", which, " expired at ", text(Expiry(chain[i]))));
    }
    const absl::Time start = TimeOf(X509_get0_notBefore(chain[i].get()));
    if (!is_first && start > absl::Now()) {
      return absl::FailedPreconditionError(
          absl::StrCat("--tls-cert: ", which, " is not valid until ", text(start)));
    }
  }
  return absl::OkStatus();
}

absl::Status CheckAuthorities(const std::string& pem) {
  const std::vector<Owned<X509>> authorities = Certificates(pem);
  if (authorities.empty()) {
    return absl::InvalidArgumentError("--tls-client-ca: the file is not a set of PEM certificates");
  }
  const auto is_valid = [](const Owned<X509>& one) { return Expiry(one) > absl::Now(); };
  if (std::none_of(authorities.begin(), authorities.end(), is_valid)) {
    return absl::InvalidArgumentError("--tls-client-ca: every certificate in the file has expired");
  }
  return absl::OkStatus();
}

// Returns when the certificate expires.
absl::StatusOr<absl::Time> Check(const TlsMaterial& material, bool mutual, bool is_first) {
  const std::vector<Owned<X509>> chain = Certificates(material.certificate_chain);
  if (chain.empty()) {
    return absl::InvalidArgumentError("--tls-cert: the file is not a chain of PEM certificates");
  }
  if (mutual) {
    if (absl::Status status = CheckAuthorities(material.client_authorities); !status.ok()) {
      return status;
    }
  }
  const Owned<X509>& certificate = chain.front();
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
  if (absl::Status status = CheckDates(chain, is_first); !status.ok()) return status;
  return Expiry(certificate);
}

// A key's file may hold certificates too, which must not join the chain.
std::string KeyAlone(const std::string& pem) {
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(Reader(pem).get(), nullptr, NoPassword, nullptr), EVP_PKEY_free);
  const Owned<BIO> writer(BIO_new(BIO_s_mem()), BIO_vfree);
  PEM_write_bio_PrivateKey(writer.get(), key.get(), nullptr, nullptr, 0, nullptr, nullptr);
  std::string text(BIO_ctrl_pending(writer.get()), '\0');
  BIO_read(writer.get(), text.data(), static_cast<int>(text.size()));
  return text;
}

// Makes `descriptor` name a file in memory that holds `text`, in one step. gRPC reads again if a
// file's time changed while it read, so each generation has a time of its own.
absl::Status Publish(const std::string& text, int generation, int& descriptor) {
  const int file = memfd_create("merit-tls", MFD_CLOEXEC);
  const std::array<timespec, 2> times = {{{.tv_sec = generation}, {.tv_sec = generation}}};
  const bool done = file >= 0 && write(file, text.data(), text.size()) == std::ssize(text) &&
                    futimens(file, times.data()) == 0 &&
                    (descriptor < 0 || dup3(file, descriptor, O_CLOEXEC) >= 0);
  const int error = errno;
  if (done && descriptor < 0) {
    descriptor = file;
  } else if (file >= 0) {
    close(file);
  }
  return done ? absl::OkStatus()
              : absl::UnavailableError(absl::StrCat("cannot hold the certificate in memory: ",
                                                    std::generic_category().message(error)));
}

std::string PathOf(int descriptor) {
  return descriptor < 0 ? "" : absl::StrCat("/proc/self/fd/", descriptor);
}

// A template, so that only the form that this version of gRPC has is compiled.
template <typename Options = grpc::experimental::TlsServerCredentialsOptions>
std::shared_ptr<grpc::ServerCredentials> WatchFiles(int identity_file, int authorities_file) {
  const auto watcher = std::make_shared<grpc::experimental::FileWatcherCertificateProvider>(
      PathOf(identity_file), PathOf(identity_file), PathOf(authorities_file), kWatchSeconds);
  const bool mutual = authorities_file >= 0;
  const auto finish = [mutual](Options& options) {
    options.set_cert_request_type(mutual
                                      ? GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY
                                      : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE);
    return grpc::experimental::TlsServerCredentials(options);
  };
  if constexpr (requires { Options::Create(watcher); }) {
    absl::StatusOr<Options> options = Options::Create(watcher);
    if (mutual) options->set_root_certificate_provider(watcher);
    return finish(*options);
  } else {
    Options options(watcher);
    options.watch_identity_key_cert_pairs();
    if (mutual) options.watch_root_certs();
    return finish(options);
  }
}

}  // namespace

absl::Status TlsCredentials::Update(const TlsMaterial& material) {
  ERR_clear_error();
  const bool is_first = credentials_ == nullptr;
  const absl::StatusOr<absl::Time> expiry = Check(material, mutual_, is_first);
  if (!expiry.ok()) return expiry.status();
  ++updates_;
  // One file holds the key and the chain, so that gRPC never sees one without the other.
  absl::Status status = Publish(KeyAlone(material.private_key) + material.certificate_chain,
                                updates_, identity_file_);
  if (status.ok() && mutual_) {
    status = Publish(material.client_authorities, updates_, authorities_file_);
  }
  if (!status.ok()) return status;
  if (!is_first) {
    std::this_thread::sleep_for(std::chrono::seconds(kWatchSeconds) + kWatchMargin);
  } else if (access(PathOf(identity_file_).c_str(), R_OK) == 0) {
    credentials_ = WatchFiles(identity_file_, authorities_file_);
  } else {
    return absl::UnavailableError("TLS needs /proc to be mounted");
  }
  expiry_unix_seconds_ = absl::ToUnixSeconds(*expiry);
  return absl::OkStatus();
}

}  // namespace merit::serving
