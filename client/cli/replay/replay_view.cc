#include "client/cli/replay/replay_view.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/commands/records.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/terminal/table.h"
#include "client/cli/views/names.h"
#include "client/files/write.h"
#include "server/jobs/job.h"
#include "server/records/record_file.h"

namespace merit::cli {
namespace {

using Json = nlohmann::ordered_json;
using Kind = Column::Kind;

constexpr size_t kDifferencesShown = 40;

std::string LocalTime(const v1::Record& record, const char* format) {
  return absl::FormatTime(format, serving::AnswerTime(record), absl::LocalTimeZone());
}

std::string Outcome(const v1::Job& job) {
  return job.error().empty() ? EnumPhrase(job.status()) : "failed";
}

std::string CostOf(const v1::Job& job) { return job.has_best_cost() ? Cost(job.best_cost()) : ""; }

v1::Job SummaryOf(const absl::StatusOr<v1::Result>& result) {
  if (result.ok()) return serving::Summarize(*result);
  v1::Job job;
  job.set_error(absl::StrCat(result.status().message()));
  return job;
}

std::string RecordsCsv(const std::vector<v1::Record>& records) {
  std::string text =
      "answer_time,job_id,client,problem_name,code,status,cost,unserved_mw,warnings,version,"
      "error\n";
  for (const v1::Record& record : records) {
    const v1::Job& job = record.job();
    const std::vector<std::string> cells = {
        absl::FormatTime("%Y-%m-%dT%H:%M:%E6SZ", serving::AnswerTime(record), absl::UTCTimeZone()),
        CsvText(job.job_id()),
        CsvText(job.client()),
        CsvText(job.problem_name()),
        CsvText(record.code()),
        job.error().empty() ? std::string(v1::Status_Name(job.status())) : "",
        job.has_best_cost() ? ExactNumber(job.best_cost()) : "",
        ExactNumber(job.unserved_mw()),
        absl::StrCat(job.warnings()),
        CsvText(record.version()),
        CsvText(job.error())};
    absl::StrAppend(&text, absl::StrJoin(cells, ","), "\n");
  }
  return text;
}

std::string DifferencesCsv(const std::vector<Difference>& differences) {
  const auto cell = [](std::optional<double> value) { return value ? ExactNumber(*value) : ""; };
  std::string text = "period,field,name,recorded,replayed\n";
  for (const Difference& one : differences) {
    absl::StrAppend(&text, one.period, ",", one.field, ",", CsvText(one.name), ",",
                    cell(one.recorded), ",", cell(one.replayed), "\n");
  }
  return text;
}

std::string ReplayJson(const Replay& replay) {
  const auto value = [](std::optional<double> number) { return number ? Json(*number) : Json(); };
  const auto summary = [](const v1::Job& job) {
    return Json{{"status", v1::Status_Name(job.status())},
                {"stop_reason", v1::StopReason_Name(job.stop_reason())},
                {"cost", job.has_best_cost() ? Json(job.best_cost()) : Json()},
                {"error", job.error()}};
  };
  Json differences = Json::array();
  for (const Difference& one : replay.differences) {
    differences.push_back({{"period", one.period},
                           {"field", one.field},
                           {"name", one.name},
                           {"recorded", value(one.recorded)},
                           {"replayed", value(one.replayed)}});
  }
  const Json json = {{"job_id", replay.record.job().job_id()},
                     {"version", replay.record.version()},
                     {"same", replay.IsSame()},
                     {"recorded", summary(replay.record.job())},
                     {"replayed", summary(SummaryOf(replay.result))},
                     {"differences", differences}};
  return json.dump(1, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) + "\n";
}

std::string DifferencesTable(std::vector<Difference> differences, bool all, const Screen& screen) {
  if (differences.empty()) return "";
  std::stable_partition(differences.begin(), differences.end(),
                        [](const Difference& one) { return one.is_set_point; });
  const auto cell = [](std::optional<double> value) { return value ? Fixed(*value, 6) : "none"; };
  Table table{{{"Period"},
               {"Field", "", Kind::kText},
               {"Of", "", Kind::kName},
               {"Recorded"},
               {"Replayed"}}};
  const size_t shown = all ? differences.size() : std::min(differences.size(), kDifferencesShown);
  for (size_t i = 0; i < shown; ++i) {
    const Difference& one = differences[i];
    table.rows.push_back(
        {absl::StrCat(one.period), one.field, one.name, cell(one.recorded), cell(one.replayed)});
  }
  const int64_t hidden = std::ssize(differences) - static_cast<int64_t>(shown);
  return Render(table, screen) +
         (hidden > 0 ? Footnote(screen, "--all lists " + Counted(hidden, "more", "more") + ".")
                     : "") +
         "\n";
}

std::string Conclusion(const Replay& replay) {
  if (!replay.record.has_result()) {
    return replay.IsSame() ? "It is refused again." : "It had no result, and has one now.";
  }
  if (replay.IsSame()) {
    if (replay.record.result().periods().empty()) return "The outcome is the same.";
    return replay.differences.empty() ? "The set-points and prices are the same."
                                      : "The set-points are the same, but prices differ.";
  }
  const v1::StopReason reason = replay.record.job().stop_reason();
  const bool was_stopped = reason == v1::STOP_REASON_TIME_LIMIT ||
                           reason == v1::STOP_REASON_CANCELLED ||
                           reason == v1::STOP_REASON_MEMORY_LIMIT;
  return absl::StrCat("The replay differs.",
                      was_stopped ? " The recorded solve was stopped before it had finished, and "
                                    "how far a solve has come by then depends on the machine."
                                  : "");
}

}  // namespace

bool Replay::IsSame() const {
  if (!result.ok() || !record.has_result()) return !result.ok() && !record.has_result();
  const auto is_infeasible = [](const v1::Result& one) {
    return one.status() == v1::STATUS_INFEASIBLE;
  };
  return result->periods_size() == record.result().periods_size() &&
         is_infeasible(*result) == is_infeasible(record.result()) &&
         std::none_of(differences.begin(), differences.end(),
                      [](const Difference& one) { return one.is_set_point; });
}

std::string RecordHeading(const v1::Record& record, const Screen& screen) {
  return Paragraph(screen,
                   absl::StrCat("Job ", record.job().job_id(), " from ", record.job().client(),
                                ", answered at ", LocalTime(record, "%Y-%m-%d %H:%M:%E3S %Z"),
                                " by meritd ", record.version(), ".")) +
         "\n";
}

std::string RecordListText(const std::vector<v1::Record>& records, Format format,
                           const Screen& screen) {
  if (format == Format::kCsv) return RecordsCsv(records);
  if (format == Format::kJson) {
    v1::RecordFile list;
    list.mutable_records()->Add(records.begin(), records.end());
    return MessageJson(list);
  }
  if (records.empty()) return "No records.\n";
  Table table{{{"Answered", "", Kind::kText},
               {"Job", "", Kind::kText},
               {"Client", "", Kind::kName},
               {"Problem", "", Kind::kName},
               {"Outcome", "", Kind::kText},
               {"Cost $"},
               {"Unserved MW"},
               {"Warnings"}}};
  for (const v1::Record& record : records) {
    const v1::Job& job = record.job();
    table.rows.push_back(
        {LocalTime(record, "%Y-%m-%d %H:%M:%S %Z"), job.job_id(), job.client(),
         job.problem_name().empty() ? Counted(job.units(), "unit") : job.problem_name(),
         Outcome(job), job.has_best_cost() ? Fixed(job.best_cost(), 2) : "",
         job.unserved_mw() > 0 ? Amount(job.unserved_mw()) : "",
         job.warnings() > 0 ? absl::StrCat(job.warnings()) : ""});
  }
  return Render(table, screen);
}

std::string ReplayText(const Replay& replay, Format format, bool all, const Screen& screen) {
  if (format == Format::kJson) return ReplayJson(replay);
  if (format == Format::kCsv) return DifferencesCsv(replay.differences);
  Table table{{{"Solve", "", Kind::kText},
               {"Outcome", "", Kind::kText},
               {"Cost $"},
               {"Ended by", "", Kind::kText},
               {"Time"}}};
  std::string errors;
  for (const auto& [which, job] : {std::pair("Recorded", replay.record.job()),
                                   std::pair("Replayed", SummaryOf(replay.result))}) {
    table.rows.push_back({which, Outcome(job), CostOf(job), EnumPhrase(job.stop_reason()),
                          job.error().empty() ? Elapsed(job.elapsed_seconds()) : ""});
    if (!job.error().empty()) errors += Paragraph(screen, absl::StrCat(which, ": ", job.error()));
  }
  return absl::StrCat(RecordHeading(replay.record, screen), Render(table, screen), errors, "\n",
                      DifferencesTable(replay.differences, all, screen),
                      Paragraph(screen, Conclusion(replay)));
}

}  // namespace merit::cli
