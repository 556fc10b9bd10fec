// MATPOWER cases, as programs and as MAT-files, and tables of changes.

#include <cstddef>
#include <cstdint>

#include "client/files/matpower/interpreter.h"
#include "tests/files/fuzz/checks.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  merit::ReadOptions options{.dc_model = static_cast<merit::DcModel>(size % 3)};
  if (size % 2 == 0) options.demand = "100,200";
  if (size % 5 != 0) {
    options.dclines = options.interface_limits = options.soft_limits = options.gen_names = true;
    options.all_branch_outages = options.dc_model != merit::DcModel::kNone;
  }
  if (size % 7 < 3) options.emergency_rating = static_cast<merit::Rating>(size % 7);
  const merit::Source source{"case.m", {data, data + size}};
  merit::CheckProblem(source, options);
  merit::CheckReader([&](merit::Warnings& warnings) {
    merit::CheckOutages(merit::files::ContingenciesFromChanges(
        source.name, merit::files::matlab::Run(merit::files::Decode(source, {})),
        merit::SmallProblem().network(), warnings));
  });
  return 0;
}
