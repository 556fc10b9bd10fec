// The parts of Protobuf's public API that differ between the versions that Merit builds with.
// One more difference needs no helper: a descriptor's `name()` may be a string or a string view,
// so wrap it in `std::string` to keep it or to add to it.

#ifndef MERIT_CLIENT_PROTOBUF_COMPAT_H_
#define MERIT_CLIENT_PROTOBUF_COMPAT_H_

#include <google/protobuf/io/tokenizer.h>
#include <google/protobuf/stubs/common.h>
#include <google/protobuf/util/json_util.h>

#include <string>

#if GOOGLE_PROTOBUF_VERSION >= 4022000
#include "absl/log/globals.h"
#else
#include <google/protobuf/stubs/logging.h>
#endif

namespace merit {

// JSON with the API's own field names, and with zeros and empty lists spelt out.
inline google::protobuf::util::JsonPrintOptions JsonWithZeros() {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
#if GOOGLE_PROTOBUF_VERSION >= 5026000
  options.always_print_fields_with_no_presence = true;
#else
  options.always_print_primitive_fields = true;
#endif
  return options;
}

// Keeps Protobuf's complaints about bad input off standard error from now on.
inline void SilenceProtobuf() {
#if GOOGLE_PROTOBUF_VERSION >= 4022000
  absl::SetMinLogLevel(absl::LogSeverityAtLeast::kFatal);
#else
  google::protobuf::SetLogHandler(nullptr);
#endif
}

// Keeps the first error of a text-proto parser.
struct FirstParseError : google::protobuf::io::ErrorCollector {
#if GOOGLE_PROTOBUF_VERSION >= 4022000
  void RecordError(int at_line, int /*column*/, absl::string_view message) override {
#else
  void AddError(int at_line, int /*column*/, const std::string& message) override {
#endif
    if (!what.empty()) return;
    line = at_line + 1;
    what = message.substr(0, 200);
  }

  int line = 0;  // Counted from 1.
  std::string what;
};

}  // namespace merit

#endif  // MERIT_CLIENT_PROTOBUF_COMPAT_H_
