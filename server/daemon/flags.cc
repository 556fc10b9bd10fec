#include "server/daemon/flags.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <limits>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "absl/time/time.h"
#include "server/pool/memory_budget.h"

namespace merit::serving {
namespace {

constexpr const char* kFooter =
    R"(Each flag can also be set in the environment: --max-queue is MERIT_MAX_QUEUE. The flag wins.
Times are such as 500ms, 10s, 2m or 30d; sizes are such as 65536, 64MiB or 1GiB.

Examples:
  meritd
  meritd --workers 4 --log-format json
  meritd --listen 0.0.0.0:50051 --tls-cert server.pem --tls-key server.key --tokens-file tokens
  meritd --listen 0.0.0.0:50051 --tls-cert server.pem --tls-key server.key \
         --tls-client-ca clients.pem --operator control-room)";

constexpr int64_t kMaxInt = std::numeric_limits<int>::max();
constexpr int64_t kHuge = int64_t{1} << 50;

// Declares flags, each with its variable in the environment and its default taken from its target.
class FlagSet {
 public:
  explicit FlagSet(CLI::App& app) : app_(app) {}

  void Group(std::string name) { group_ = std::move(name); }

  // `read` returns whether the text keeps to `rule`.
  CLI::Option* Add(const std::string& name, const std::string& type, const std::string& help,
                   const std::string& rule, const std::function<bool(const std::string&)>& read) {
    const std::string variable =
        "MERIT_" + absl::AsciiStrToUpper(absl::StrReplaceAll(name.substr(2), {{"-", "_"}}));
    const auto take = [=](const std::string& text) {
      if (read(text)) return;
      throw CLI::ValidationError(
          absl::StrCat(name, " (or ", variable, ") is \"", text, "\", but must be ", rule));
    };
    return app_.add_option_function<std::string>(name, take, help)
        ->type_name(type)
        ->envname(variable)
        ->group(group_)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  }

  CLI::Option* Text(const std::string& name, const std::string& type, std::string& target,
                    const std::string& help) {
    const auto read = [&target](const std::string& text) { return !(target = text).empty(); };
    return Add(name, type, help, "given a value", read)->default_str(target);
  }

  template <typename Integer>
  CLI::Option* Count(const std::string& name, Integer& target, int64_t least, int64_t most,
                     const std::string& help) {
    const auto read = [&target, least, most](const std::string& text) {
      return absl::SimpleAtoi(text, &target) && target >= least && target <= most;
    };
    return Add(name, "N", help, absl::StrCat("a whole number from ", least, " to ", most), read)
        ->default_str(absl::StrCat(target));
  }

  template <typename Integer>
  CLI::Option* Size(const std::string& name, Integer& target, int64_t least, int64_t most,
                    const std::string& help) {
    const auto read = [&target, least, most](absl::string_view text) {
      const int shift = absl::ConsumeSuffix(&text, "KiB")   ? 10
                        : absl::ConsumeSuffix(&text, "MiB") ? 20
                        : absl::ConsumeSuffix(&text, "GiB") ? 30
                                                            : 0;
      if (!absl::SimpleAtoi(text, &target) || target < 0 || target > most >> shift) return false;
      target <<= shift;
      return target >= least;
    };
    const std::string rule =
        absl::StrCat("a size such as 512MiB, from ", least, " to ", most, " bytes");
    return Add(name, "SIZE", help, rule, read)->default_str(absl::StrCat(target >> 20, "MiB"));
  }

  CLI::Option* Time(const std::string& name, std::chrono::milliseconds& target,
                    absl::Duration least, const std::string& help,
                    absl::Duration most = absl::Hours(24)) {
    const auto read = [&target, least, most](const std::string& text) {
      absl::Duration time;
      if (double days = 0;
          text.ends_with('d') && absl::SimpleAtod(text.substr(0, text.size() - 1), &days)) {
        time = days * absl::Hours(24);
      } else if (!absl::ParseDuration(text, &time) && !absl::ParseDuration(text + "s", &time)) {
        return false;
      }
      target = absl::ToChronoMilliseconds(time);
      return time >= least && time <= most;
    };
    const std::string rule = absl::StrCat("a time such as 10s, from ", absl::FormatDuration(least),
                                          " to ", absl::FormatDuration(most));
    return Add(name, "TIME", help, rule, read)
        ->default_str(absl::FormatDuration(absl::FromChrono(target)));
  }

  template <typename Value>
  void Choice(const std::string& name, Value& target,
              const std::vector<std::pair<std::string, Value>>& choices, const std::string& help) {
    std::string names;
    for (const auto& choice : choices) names += (names.empty() ? "" : "|") + choice.first;
    const auto read = [&target, choices](const std::string& text) {
      for (const auto& choice : choices) {
        if (choice.first != text) continue;
        target = choice.second;
        return true;
      }
      return false;
    };
    Add(name, names, help, "one of " + names, read)->default_str(choices.front().first);
  }

  void Switch(const std::string& name, bool& target, const std::string& help) {
    const auto read = [&target](const std::string& text) {
      return absl::SimpleAtob(text, &target);
    };
    Add(name, "", help, "true or false", read)->expected(0);
  }

 private:
  CLI::App& app_;
  std::string group_;
};

// Flags that need more work before they are options.
struct RawFlags {
  std::string listen = "127.0.0.1:50051";
  std::string metrics_listen = "127.0.0.1:9464";
  std::string health_listen = "off";
  bool insecure = false;
};

void AddServiceFlags(FlagSet& flags, RawFlags& raw, DaemonOptions& options) {
  ServerOptions& server = options.server;
  flags.Group("Addresses");
  flags.Text("--listen", "HOST:PORT", raw.listen, "Where to serve gRPC; port 0 picks a free one");
  flags.Text("--metrics-listen", "HOST:PORT", raw.metrics_listen,
             "Where to serve /metrics, or off");
  flags.Text("--health-listen", "HOST:PORT", raw.health_listen,
             "A plain-text port for gRPC health probes alone, or off");
  flags.Time("--max-connection-age", server.max_connection_age, absl::ZeroDuration(),
             "Ask clients to reconnect this often, so that they find new replicas; 0 means never");

  flags.Group("Load");
  flags.Count("--workers", server.workers, 1, 4096, "Solver threads (default: the CPU quota)")
      ->default_str("");
  flags
      .Size("--max-memory", server.max_memory_bytes, kLeastMemoryBytes, kHuge,
            "The memory of the whole process (default: the cgroup's limit, or else the machine's)")
      ->default_str("");
  flags.Count("--max-queue", server.max_queue, 0, 1'000'000, "Calls that may wait for a worker");
  flags.Size("--max-queue-bytes", server.max_queue_bytes, 0, kHuge, "The size of their requests");
  flags.Count("--max-streams", server.max_streams, 1, 1'000'000, "Open streams of progress");
  flags.Count("--stream-backlog", server.stream_backlog, 1, kMaxInt,
              "Messages that a reader may fall behind before its stream is thinned");
  flags.Time("--heartbeat", server.heartbeat, absl::Milliseconds(10),
             "The longest that a stream stays silent");
  flags.Count("--max-history-jobs", server.max_history_jobs, 0, 1'000'000, "Finished jobs to keep");
  flags.Size("--max-history-bytes", server.max_history_bytes, 0, kHuge,
             "The memory that they may hold");
  flags.Time("--grace-period", options.grace_period, absl::ZeroDuration(),
             "After the drain delay, how long solves may go on before they return their best");
  flags.Time("--drain-delay", options.drain_delay, absl::ZeroDuration(),
             "After SIGTERM, keep serving for this long with only health turned off");

  flags.Group("Records");
  flags.Text("--record-dir", "DIR", options.records.directory,
             "Keep every solve's request and result here, for `merit replay`");
  flags.Size("--record-max-bytes", options.records.max_bytes, 4096, kHuge,
             "The disk space that records may take; the oldest make way");
  flags
      .Time("--record-max-age", options.records.max_age, absl::Seconds(1),
            "How long a record is kept", absl::Hours(24 * 36'500))
      ->default_str("30d");

  flags.Group("Logs");
  flags.Choice("--log-format", options.log_format,
               {{"text", LogFormat::kText}, {"json", LogFormat::kJson}},
               "The form of the lines on standard error");
  flags.Choice("--log-level", options.log_level,
               {{"info", LogLevel::kInfo},
                {"warning", LogLevel::kWarning},
                {"error", LogLevel::kError},
                {"off", LogLevel::kOff}},
               "The least that is logged; info gives a line for each call");
}

void AddSecurityFlags(CLI::App& app, FlagSet& flags, RawFlags& raw, DaemonOptions& options) {
  SecurityOptions& security = options.security;
  flags.Group("Security");
  flags.Text("--tls-cert", "FILE", security.tls_cert, "The server's certificate chain, in PEM");
  flags.Text("--tls-key", "FILE", security.tls_key, "Its private key, in PEM");
  flags.Text("--tls-client-ca", "FILE", security.tls_client_ca,
             "Require client certificates from these authorities (mutual TLS)");
  flags.Text("--tokens-file", "FILE", security.tokens_file,
             "Require bearer tokens; each line is NAME TOKEN [operator]");
  app.add_option("--operator", security.operators, "Client certificates that may see every job")
      ->type_name("NAME")
      ->delimiter(',')
      ->envname("MERIT_OPERATOR")
      ->group("Security");
  flags.Switch("--insecure", raw.insecure, "Listen beyond loopback without TLS and authentication");
  flags.Switch("--allow-compression", options.server.allow_compression,
               "Take gzip and deflate requests, whose inflated size cannot be limited");
}

void AddLimitFlags(FlagSet& flags, ServerOptions& server) {
  Limits& limits = server.limits;
  const auto limit = [&](const char* name, int64_t& target, const char* help) {
    flags.Count(name, target, 1, kMaxInt, help);
  };
  flags.Group("Limits on one request");
  flags.Size("--max-message-bytes", server.max_message_bytes, 0, kMaxInt, "Its size");
  limit("--max-units", limits.max_units, "Units");
  limit("--max-periods", limits.max_periods, "Periods");
  limit("--max-unit-periods", limits.max_unit_periods, "Units, buses or branches, times periods");
  limit("--max-loss-units", limits.max_loss_units, "Units in a problem with losses");
  limit("--max-buses", limits.max_buses, "Buses");
  limit("--max-branches", limits.max_branches, "Branches");
  limit("--max-unit-breakpoints", limits.max_unit_breakpoints,
        "Valve points, offer points, fuels and zones of one unit");
  limit("--max-breakpoints", limits.max_breakpoints, "The same, of all units together");
  flags.Count("--max-contingency-flows", limits.max_contingency_flows, 1, kHuge,
              "Contingencies times branches times periods");
  limit("--max-terms", limits.max_terms,
        "Constraints' terms, capped emissions and reserve offers, times periods");
  limit("--max-population-trials", limits.max_population_trials, "Population times trials");
  limit("--max-population-cells", limits.max_population_cells,
        "Population times units times periods");
  limit("--max-run-seconds", limits.max_run_seconds,
        "The longest time limit, and the longest search");
}

absl::Status ResolveInto(const char* flag, const std::string& text, Address& target) {
  absl::StatusOr<Address> address = ResolveAddress(text);
  if (!address.ok()) {
    return absl::InvalidArgumentError(absl::StrCat(flag, ": ", address.status().message()));
  }
  target = *std::move(address);
  return absl::OkStatus();
}

absl::Status CheckSecurity(const DaemonOptions& options, bool insecure) {
  const SecurityOptions& security = options.security;
  if (security.tls_cert.empty() != security.tls_key.empty()) {
    return absl::InvalidArgumentError("--tls-cert and --tls-key must be given together");
  }
  if (!security.tls_client_ca.empty() && !security.Encrypts()) {
    return absl::InvalidArgumentError("--tls-client-ca needs --tls-cert and --tls-key");
  }
  if (!security.operators.empty() &&
      (security.tls_client_ca.empty() || !security.tokens_file.empty())) {
    return absl::InvalidArgumentError(
        "--operator names client certificates, so it needs --tls-client-ca; with --tokens-file, "
        "write `operator` after the token instead");
  }
  if (options.listen.loopback || insecure || (security.Encrypts() && security.Authenticates())) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "--listen ", options.listen.WithPort(options.listen.port),
      " reaches beyond this machine, so it needs TLS (--tls-cert, --tls-key) and either "
      "--tokens-file or --tls-client-ca; pass --insecure to go without"));
}

}  // namespace

absl::StatusOr<std::optional<DaemonOptions>> ParseFlags(int argc, char** argv) {
  CLI::App app("Serves audited, least-cost economic dispatch over gRPC.", "meritd");
  app.set_version_flag("--version", "meritd " MERIT_VERSION);
  app.footer(kFooter);
  DaemonOptions options;
  RawFlags raw;
  FlagSet flags(app);
  AddServiceFlags(flags, raw, options);
  AddSecurityFlags(app, flags, raw, options);
  AddLimitFlags(flags, options.server);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help_or_version) {
    app.exit(help_or_version);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    return absl::InvalidArgumentError(error.what());
  }

  absl::Status status = ResolveInto("--listen", raw.listen, options.listen);
  if (raw.metrics_listen != "off") {
    status.Update(
        ResolveInto("--metrics-listen", raw.metrics_listen, options.metrics_listen.emplace()));
  }
  if (raw.health_listen != "off") {
    status.Update(
        ResolveInto("--health-listen", raw.health_listen, options.health_listen.emplace()));
  }
  status.Update(CheckSecurity(options, raw.insecure));
  if (!status.ok()) return status;
  return options;
}

}  // namespace merit::serving
