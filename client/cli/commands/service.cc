#include "client/cli/commands/service.h"

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <mutex>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/cli/commands/flag_values.h"
#include "server/library_log.h"
#include "server/server.h"

namespace merit::cli {
namespace {

constexpr char kLocalDaemon[] = "127.0.0.1:50051";

// Why a TLS handshake failed is said only in gRPC's log. It is never destroyed, because gRPC's
// threads outlive `main`.
struct TlsComplaint {
  std::mutex mutex;
  std::string text;
};

TlsComplaint& LastTlsComplaint() {
  static auto* const complaint = new TlsComplaint;
  return *complaint;
}

absl::StatusOr<std::string> ReadToken(const std::string& path) {
  std::ifstream file(path);
  if (!file) {
    return absl::InvalidArgumentError(absl::StrCat("cannot read ", path, ": ", strerror(errno)));
  }
  std::string token(8192, '\0');
  file.read(token.data(), std::ssize(token));
  token.resize(file.gcount());
  if (token.starts_with("\xef\xbb\xbf")) token.erase(0, 3);
  absl::StripAsciiWhitespace(&token);
  if (token.empty() || token.find_first_of(" \t\n") != std::string::npos) {
    return absl::InvalidArgumentError(absl::StrCat(path, " must hold one token and nothing else"));
  }
  return token;
}

}  // namespace

FlagGroup ServiceFlagGroup(ServiceFlags& flags) {
  ClientOptions& client = flags.client;
  const bool hosts = flags.fallback == ServiceFlags::Fallback::kInProcess;
  const std::string remote = hosts ? "--server" : "";
  const auto add_addresses = [&client](const std::vector<std::string>& addresses) {
    client.addresses.insert(client.addresses.end(), addresses.begin(), addresses.end());
  };
  // Whichever of the two is stored last counts, so that a flag overrides the other's variable.
  const auto set_token = [&flags](const std::string& token) {
    flags.token_file.clear();
    return Text(flags.client.token)(token);
  };
  return {"Server",
          {{"--server", "HOST:PORT,...",
            absl::StrCat("One or several replicas of meritd. Default: ",
                         hosts ? "solve in this process" : kLocalDaemon, "."),
            Parsed(ParseList, add_addresses), "MERIT_SERVER"},
           {"--timeout", "TIME", "The deadline of each call, retries included.",
            Parsed(ParseTime,
                   [&flags](std::chrono::nanoseconds time) {
                     flags.timeout = std::chrono::ceil<std::chrono::milliseconds>(time);
                   })},
           {"--retries", "N",
            absl::StrCat("Further rounds of attempts while no replica is available. Default: ",
                         client.retries, "."),
            Parsed([](const std::string& text) { return ParseWhole(text, 0, 1'000'000); },
                   [&client](uint64_t retries) { client.retries = static_cast<int>(retries); })},
           {"--tls", "", "Use TLS. The next four imply it.", Switch(client.tls), "MERIT_SERVER_TLS",
            remote},
           {"--tls-ca", "FILE", "Trust these authorities, not the system's.",
            Text(client.tls_ca_file), "MERIT_SERVER_CA", remote},
           {"--tls-server-name", "NAME", "The name to expect in the server's certificate.",
            Text(client.tls_server_name), "MERIT_SERVER_NAME", remote},
           {"--tls-cert", "FILE", "This client's certificate, for mutual TLS.",
            Text(client.tls_cert_file), "MERIT_CLIENT_CERT", remote},
           {"--tls-key", "FILE", "That certificate's key.", Text(client.tls_key_file),
            "MERIT_CLIENT_KEY", remote},
           {"--token", "TOKEN",
            "A bearer token. Other users can see flags, so prefer a file or the variable.",
            set_token, "MERIT_TOKEN", remote},
           {"--token-file", "FILE", "A file that holds the token.", Text(flags.token_file),
            "MERIT_TOKEN_FILE", remote},
           {"--insecure", "", "Send the token beyond loopback without TLS.",
            Switch(client.insecure), "", remote}}};
}

absl::StatusOr<Service> OpenService(const ServiceFlags& flags, bool every_iteration) {
  ClientOptions options = flags.client;
  if (options.addresses.empty() && flags.fallback == ServiceFlags::Fallback::kInProcess) {
    ServerOptions hosted = EmbeddedServerOptions();
    if (!every_iteration) hosted.stream_backlog = 0;
    absl::StatusOr<std::unique_ptr<Server>> server = Server::Start(std::move(hosted));
    if (!server.ok()) return absl::InternalError(server.status().message());
    const Client client = Client::OverChannel((*server)->InProcessChannel(), "this process");
    return Service{*std::move(server), client};
  }
  if (options.addresses.empty()) options.addresses = {kLocalDaemon};
  if (!flags.token_file.empty()) {
    const absl::StatusOr<std::string> token = ReadToken(flags.token_file);
    if (!token.ok()) return token.status();
    options.token = *token;
  }
  const absl::StatusOr<Client> client = Client::Connect(options);
  if (!client.ok()) return client.status();
  return Service{nullptr, *client};
}

void CaptureGrpcLog() {
  if (std::getenv("GRPC_VERBOSITY") != nullptr) return;
  CaptureLibraryLog([](const LibraryMessage& message) {
    if (!absl::StrContains(message.file, "ssl")) return;
    const std::lock_guard lock(LastTlsComplaint().mutex);
    std::string& text = LastTlsComplaint().text;
    if (text.empty()) text.assign(message.text.data(), message.text.size());
  });
}

std::string DescribeFailure(const absl::Status& status) {
  const std::string message = absl::StrReplaceAll(
      status.message(), {{"connections to all backends failing; last error: ", ""},
                         {"Failed to connect to remote host: ", ""},
                         {"UNKNOWN: ", ""},
                         {"UNAVAILABLE: ", ""}});
  switch (status.code()) {
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kNotFound:
      return static_cast<std::string>(status.message());
    case absl::StatusCode::kUnavailable: {
      const std::lock_guard lock(LastTlsComplaint().mutex);
      const std::string& tls = LastTlsComplaint().text;
      const bool hung_up = absl::StrContains(message, "Socket closed") ||
                           absl::StrContains(message, "Connection reset");
      return absl::StrCat("cannot reach ", message,
                          !tls.empty() ? " (" + tls + ")"
                          : hung_up
                              ? " (it may have stopped, or may want TLS or a client certificate)"
                              : "");
    }
    case absl::StatusCode::kUnauthenticated:
      return absl::StrCat("the server refused this client: ", message,
                          " (see --token-file and --tls-cert)");
    case absl::StatusCode::kDeadlineExceeded:
      return absl::StrCat("no answer came within --timeout: ", message);
    default:
      return absl::StrCat(message, " (", absl::StatusCodeToString(status.code()), ")");
  }
}

}  // namespace merit::cli
