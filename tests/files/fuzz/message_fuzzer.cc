// JSON and text-proto, as problems, requests, PGLib cases, schedules and outages.

#include <cstddef>
#include <cstdint>

#include "tests/files/fuzz/checks.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const merit::Source source{size % 2 == 0 ? "input.json" : "input.textproto", {data, data + size}};
  merit::ReadOptions options;
  if (size % 3 == 0) options = {.demand = "100,200", .reserve = "10"};
  if (size % 5 == 0) options.dc_model = merit::DcModel::kNone;
  merit::CheckProblem(source, options);
  merit::CheckSchedule(source);
  merit::CheckReader([&](merit::Warnings& warnings) {
    merit::CheckOutages(merit::files::ContingenciesFromJson(
        source.name, merit::files::ParseJson(merit::files::Decode(source, {})),
        merit::SmallProblem().network(), warnings));
  });
  return 0;
}
