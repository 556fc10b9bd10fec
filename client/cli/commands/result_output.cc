#include "client/cli/commands/result_output.h"

#include <unistd.h>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/flag_values.h"
#include "client/cli/commands/records.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/views/result_view.h"
#include "client/files/write.h"
#include "core/model/wording.h"

namespace merit::cli {
namespace {

// CSV has no place for the status, so anything short of a plain optimum is told beside it.
void TellCaveats(const v1::Result& result) {
  if (result.status() != v1::STATUS_OPTIMAL) {
    Tell(absl::StrCat(Verdict(result), result.has_gap() ? "; gap " + Percent(result.gap()) : ""));
  }
  if (!result.explanation().empty()) Tell(result.explanation());
  for (const v1::Warning& warning : result.warnings()) Tell("warning: " + warning.text());
}

}  // namespace

FlagGroup DisplayFlagGroup(DisplayFlags& flags) {
  Focus& focus = flags.focus;
  return {"Output",
          {FormatFlag(flags.format),
           {"--period", "N", "Show this period in full, counted from 1.",
            Parsed(ParseCount, [&focus](int period) { focus.period = period; })},
           {"--unit", "NAME", "Show this unit or storage in every period. May be repeated.",
            Parsed(ParseUtf8, [&focus](const std::string& name) { focus.units.push_back(name); })},
           {"--all", "", "Do not cut long tables down.", Switch(focus.all)},
           {"--summary", "", "Leave the tables out.", Switch(focus.summary_only)},
           {"--progress", "line|curve|log|none", "How to show a solve while it runs.",
            Choice(flags.progress, {"none", "line", "curve", "log"})}}};
}

absl::Status CheckDisplay(const DisplayFlags& flags, const v1::Problem& problem) {
  const Focus& focus = flags.focus;
  if (flags.format != Format::kTable &&
      (focus.period || !focus.units.empty() || focus.summary_only)) {
    return absl::InvalidArgumentError("--period, --unit and --summary need --format table");
  }
  if (problem.units().empty()) return absl::OkStatus();
  std::vector<std::string> names;
  for (int i = 0; i < problem.units_size(); ++i)
    names.push_back(NameOrPosition(problem.units(i).name(), i));
  for (const v1::Storage& storage : problem.storage()) names.push_back(storage.name());
  return CheckFocus(focus, names, problem.demand().mw_size());
}

absl::StatusOr<ExitCode> PrintResult(const v1::Problem& problem, const v1::Result& result,
                                     const DisplayFlags& flags) {
  const bool solved =
      result.status() == v1::STATUS_OPTIMAL || result.status() == v1::STATUS_FEASIBLE;
  const ExitCode code = solved ? ExitCode::kSuccess : ExitCode::kNoSchedule;
  if (flags.format == Format::kJson) return PrintAndExit(ResultJson(result), code);
  if (flags.format == Format::kCsv) {
    TellCaveats(result);
    return PrintAndExit(ResultCsv(result, problem), code);
  }
  if (solved) {
    std::vector<std::string> names(result.unit_names().begin(), result.unit_names().end());
    names.insert(names.end(), result.storage_names().begin(), result.storage_names().end());
    const absl::Status status = CheckFocus(flags.focus, names, result.periods_size());
    if (!status.ok()) return status;
  }
  return PrintAndExit(ResultView({problem, result, flags.focus, ScreenOf(STDOUT_FILENO)}), code);
}

}  // namespace merit::cli
