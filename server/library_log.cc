// Each library had a log handler of its own, until it moved to Abseil's logging: Protobuf in
// version 22, and gRPC in 1.65.

#include "server/library_log.h"

#include <google/protobuf/stubs/common.h>
#include <grpcpp/version_info.h>

#include <string>

#include "absl/strings/match.h"

#if GOOGLE_PROTOBUF_VERSION >= 4022000
#include "absl/log/globals.h"
#include "absl/log/initialize.h"
#include "absl/log/log_sink.h"
#include "absl/log/log_sink_registry.h"
#else
#include <google/protobuf/stubs/logging.h>
#endif
#if GRPC_CPP_VERSION_MINOR < 65
#include <grpc/support/log.h>
#endif

namespace merit {
namespace {

void (*listener)(const LibraryMessage&) = nullptr;

#if GOOGLE_PROTOBUF_VERSION >= 4022000
class Sink final : public absl::LogSink {
  void Send(const absl::LogEntry& entry) override {
    const absl::string_view file = entry.source_filename();
    // A failed handshake is reported as mere information.
    const bool is_tls = absl::StrContains(file, "ssl");
    if (entry.log_severity() == absl::LogSeverity::kInfo && !is_tls) return;
    listener({absl::StrContains(file, "google/protobuf") ? "protobuf" : "grpc", file,
              entry.text_message()});
  }
};
#endif

}  // namespace

void CaptureLibraryLog(void (*hear)(const LibraryMessage&)) {
  listener = hear;
#if GOOGLE_PROTOBUF_VERSION >= 4022000
  absl::InitializeLog();
  absl::SetStderrThreshold(absl::LogSeverityAtLeast::kFatal);
  absl::AddLogSink(new Sink);
#else
  google::protobuf::SetLogHandler(
      [](google::protobuf::LogLevel, const char* file, int, const std::string& text) {
        listener({"protobuf", file, text});
      });
#endif
#if GRPC_CPP_VERSION_MINOR < 65
  gpr_set_log_function([](gpr_log_func_args* entry) {
    listener({"grpc", entry->file, entry->message});
  });
#endif
}

}  // namespace merit
