// MATPOWER cases, as programs and as MAT-files.

#include <cstddef>
#include <cstdint>

#include "tests/files/fuzz/checks.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  merit::ReadOptions options{.dc_model = static_cast<merit::DcModel>(size % 3)};
  if (size % 2 == 0) options.demand = "100,200";
  merit::CheckProblem({"case.m", {data, data + size}}, options);
  return 0;
}
