#include <unistd.h>

#include <memory>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/cases/catalog.h"
#include "client/cli/commands/records.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/terminal/table.h"

namespace merit::cli {
namespace {

// Two tables, so that each fits a narrow screen: the cases, then the credit for each system.
std::string CasesView(const std::vector<CaseFacts>& cases, const Screen& screen) {
  Table sizes{{{"Case", "", Column::Kind::kText},
               {"Units"},
               {"Periods"},
               {"Peak MW"},
               {"Features", "", Column::Kind::kText}}};
  Table credits{{{"System", "", Column::Kind::kText},
                 {"Published by", "", Column::Kind::kText},
                 {"Table", "", Column::Kind::kText}}};
  for (const CaseFacts& facts : cases) {
    sizes.rows.push_back({facts.name, absl::StrCat(facts.units), absl::StrCat(facts.periods),
                          Amount(facts.peak_demand_mw), absl::StrJoin(facts.features, ", ")});
    if (credits.rows.empty() || credits.rows.back()[0] != facts.credit.system) {
      credits.rows.push_back({facts.credit.system, facts.credit.published_by, facts.credit.table});
    }
  }
  return Render(sizes, screen) + "\n" + Render(credits, screen) +
         Footnote(screen,
                  "The original papers were not opened. A table was read from public copies, or "
                  "recalled and then checked against published costs, which leaves "
                  "limits that never bind untested.");
}

absl::StatusOr<ExitCode> RunCases(Format format) {
  std::vector<CaseFacts> cases;
  for (const BuiltInCase& known : BuiltInCases()) {
    absl::StatusOr<CaseFacts> facts = Describe(known);
    if (!facts.ok()) return facts.status();
    cases.push_back(*std::move(facts));
  }
  return PrintAndExit(format == Format::kTable ? CasesView(cases, ScreenOf(STDOUT_FILENO))
                                               : CaseRecords(cases, format));
}

}  // namespace

Command CasesCommand() {
  const auto format = std::make_shared<Format>(Format::kTable);
  return {.name = "cases",
          .summary = "List the built-in test systems.",
          .examples = R"(  merit cases
  merit cases --format csv | grep zones)",
          .groups = {{"Options", {FormatFlag(*format)}}},
          .run = [format] { return RunCases(*format); }};
}

}  // namespace merit::cli
