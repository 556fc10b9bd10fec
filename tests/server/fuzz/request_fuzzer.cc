// Checks the API's promises on arbitrary requests. With MERIT_FUZZ_PRINT set, it prints each
// request before solving it.

#include <cstdio>
#include <cstdlib>

#include "client/protobuf_compat.h"
#include "tests/server/fuzz/promises.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  merit::SilenceProtobuf();
  const merit::RandomRequest request = merit::RequestFromBytes(data, size);
  if (std::getenv("MERIT_FUZZ_PRINT") != nullptr) {
    std::fputs(merit::RequestText(request).c_str(), stderr);
  }
  const std::string broken = merit::SolveAndCheck(request, std::chrono::milliseconds(30)).broken;
  if (broken.empty()) return 0;
  std::fputs(broken.c_str(), stderr);
  std::abort();
}
