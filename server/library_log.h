#ifndef MERIT_SERVER_LIBRARY_LOG_H_
#define MERIT_SERVER_LIBRARY_LOG_H_

#include "absl/strings/string_view.h"

namespace merit {

struct LibraryMessage {
  // "grpc" or "protobuf".
  const char* library;
  // The library's source file that speaks.
  absl::string_view file;
  absl::string_view text;
};

// Sends what gRPC and Protobuf would print on standard error to `hear`, for the rest of the
// process's life and from any thread. Call it once, before either library is used.
void CaptureLibraryLog(void (*hear)(const LibraryMessage&));

}  // namespace merit

#endif  // MERIT_SERVER_LIBRARY_LOG_H_
