#include "client/cli/replay/archive.h"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/time/clock.h"
#include "server/records/record_file.h"

namespace merit::cli {
namespace {

bool Matches(const v1::Record& record, const RecordQuery& query) {
  const absl::Time time = serving::AnswerTime(record);
  return time >= query.span.begin && time < query.span.end &&
         (query.client.empty() || record.job().client() == query.client) &&
         (query.job_id.empty() || record.job().job_id() == query.job_id) &&
         (!query.with_schedule_only || !record.result().periods().empty());
}

}  // namespace

absl::StatusOr<TimeSpan> ParseTimeSpan(const std::string& text) {
  const absl::TimeZone zone = absl::LocalTimeZone();
  const std::array<std::pair<const char*, absl::Duration>, 3> clocks = {
      {{"%H:%M", absl::Minutes(1)},
       {"%H:%M:%S", absl::Seconds(1)},
       {"%H:%M:%E*S", absl::Milliseconds(1)}}};
  const absl::CivilDay today = absl::ToCivilDay(absl::Now(), zone);
  const auto parse = [&](const std::string& full, const char* clock, absl::Time& time) {
    const std::string format = absl::StrCat("%Y-%m-%d ", clock);
    return absl::ParseTime(format, full, zone, &time, nullptr) ||
           absl::ParseTime(format + "%Ez", full, zone, &time, nullptr);
  };
  for (const auto& [clock, length] : clocks) {
    absl::Time time;
    if (parse(absl::StrReplaceAll(text, {{"T", " "}}), clock, time)) {
      return TimeSpan{time, time + length};
    }
    for (const absl::CivilDay day : {today + 1, today, today - 1, today - 2}) {
      if (parse(absl::StrCat(absl::FormatCivilTime(day), " ", text), clock, time) &&
          time <= absl::Now()) {
        return TimeSpan{time, time + length};
      }
    }
  }
  if (absl::CivilDay day; absl::ParseCivilTime(text, &day)) {
    return TimeSpan{absl::FromCivil(day, zone), absl::FromCivil(day + 1, zone)};
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "\"", text, "\" is not a time such as 14:05, 2026-12-24 or 2026-12-24T14:05:30Z"));
}

absl::StatusOr<FoundRecords> FindRecords(const std::string& directory, const RecordQuery& query) {
  const auto files = serving::ListRecordFiles(directory);
  if (!files.ok()) return files.status();
  FoundRecords found;
  std::map<std::pair<absl::Time, std::string>, v1::Record> latest;
  for (auto file = files->rbegin(); file != files->rend(); ++file) {
    const bool is_full = latest.size() >= query.most;
    if (file->last < query.span.begin || (is_full && file->last < latest.begin()->first.first))
      break;
    if (file->first >= query.span.end) continue;
    absl::StatusOr<v1::RecordFile> contents =
        serving::ReadRecordFile(absl::StrCat(directory, "/", file->name), query.job_id);
    if (!contents.ok()) {
      // A running server may have just removed it for its age.
      if (!absl::IsNotFound(contents.status())) {
        found.faults.emplace_back(contents.status().message());
      }
      continue;
    }
    for (v1::Record& record : *contents->mutable_records()) {
      if (!Matches(record, query)) continue;
      if (!query.whole) {
        record.clear_problem();
        record.clear_options();
        record.clear_result();
      }
      std::pair key(serving::AnswerTime(record), record.job().job_id());
      latest.emplace(std::move(key), std::move(record));
      if (latest.size() > query.most) latest.erase(latest.begin());
    }
  }
  for (auto& [key, record] : latest) found.records.push_back(std::move(record));
  return found;
}

}  // namespace merit::cli
