// Delimited text and workbooks, as units, demand, losses, outages and schedules.

#include <cstddef>
#include <cstdint>
#include <vector>

#include "client/files/format.h"
#include "client/files/tables/delimited.h"
#include "client/files/tables/losses.h"
#include "client/files/tables/series.h"
#include "client/files/tables/workbook.h"
#include "tests/files/fuzz/checks.h"
#include "tests/files/fuzz/workbook.h"

namespace merit::files {
namespace {

void CheckOtherTables(const Source& source, const ReadOptions& options) {
  std::vector<Table> tables;
  CheckReader([&](Warnings& /*warnings*/) {
    const Document document = Identify(source, options);
    tables = document.format == Format::kWorkbook ? ReadWorkbook(source)
                                                  : std::vector{SplitDelimited(document.text)};
  });
  for (const Table& table : tables) {
    CheckReader([&](Warnings& warnings) {
      const Series series = ReadSeries(table, Quantity::kDemand, options, warnings);
      Require(!series.demand_mw.empty() && series.period_minutes.value_or(60) > 0,
              "a demand has periods of some length", source.bytes);
      Require(series.labels.empty() || series.labels.size() == series.demand_mw.size(),
              "each period has a label, or none has", source.bytes);
    });
    CheckReader([&](Warnings& warnings) {
      CheckOutages(ContingenciesFromTable(table, SmallProblem().network(), warnings));
    });
    CheckReader([&](Warnings& warnings) {
      const v1::Losses losses = ReadLossTable(table, SmallProblem(), options, warnings);
      Require(losses.b_size() == 2 && losses.b(0).row_size() == 2 && losses.b(1).row_size() == 2,
              "B has a row and a column for each unit", source.bytes);
    });
  }
}

}  // namespace
}  // namespace merit::files

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  merit::Source source{"table.csv", {data, data + size}};
  if (source.bytes.starts_with("<w>")) source.bytes = merit::WorkbookOf(source.bytes);
  merit::ReadOptions options;
  if (size % 2 == 0) options.a_is = merit::CostTerm::kQuadratic;
  if (size % 3 == 0) options.decimal = merit::DecimalMark::kComma;
  if (size % 5 == 0) options.period_minutes = 15;
  if (size % 7 == 0) options.date_order = merit::DateOrder::kMonthFirst;
  merit::ReadOptions for_units = options;
  if (size % 11 < 2) for_units.columns = {{"max_mw", "#2"}, {"variable_cost", "v*"}};
  if (size % 11 == 2) for_units.columns = {{"offer_width", "mw*"}, {"efficiency", "eff"}};
  if (size % 11 == 3) for_units.columns = {{"ignore", "*"}, {"hot_hours_past_min_down", "cold*"}};
  if (size % 13 < 2) options.columns = {{"area", "#2"}};
  if (size % 13 == 2) options.columns = {{"demand", "*"}, {"time (h)", "#1"}};
  merit::CheckProblem(source, for_units);
  merit::CheckSchedule(source);
  merit::files::CheckOtherTables(source, options);
  return 0;
}
