// Reads text as a file, for the readers' tests.

#ifndef MERIT_TESTS_FILES_SUPPORT_H_
#define MERIT_TESTS_FILES_SUPPORT_H_

#include <gmock/gmock.h>

#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/files/read.h"
#include "client/files/tables/delimited.h"
#include "client/files/tables/series.h"

namespace merit {

struct Reading {
  v1::Problem problem;
  std::string error;
  std::string warnings;  // One to a line.
};

inline Reading Read(const std::string& name, const std::string& bytes,
                    const ReadOptions& options = {}) {
  Warnings warnings;
  const absl::StatusOr<v1::Problem> problem = ReadProblem({name, bytes}, options, warnings);
  return {problem.value_or(v1::Problem()), std::string{problem.status().message()},
          absl::StrJoin(warnings, "\n")};
}

inline files::Table TableOf(const std::string& text) {
  return files::SplitDelimited(files::Decode({"t.csv", text}, {}));
}

// "1 2 3 / MINUTES", or the error.
inline std::string Demand(const std::string& text, const ReadOptions& options = {}) try {
  Warnings warnings;
  const files::Series series =
      files::ReadSeries(TableOf(text), files::Quantity::kDemand, options, warnings);
  std::string words = absl::StrJoin(series.demand_mw, " ");
  if (!series.reserve_mw.empty()) {
    absl::StrAppend(&words, " + ", absl::StrJoin(series.reserve_mw, " "));
  }
  return series.period_minutes ? absl::StrCat(words, " / ", *series.period_minutes) : words;
} catch (const files::Refusal& refusal) {
  return refusal.what();
}

// The schedule as text-proto, or the error.
inline std::string ScheduleText(const std::string& text, const v1::Problem& problem) {
  Warnings warnings;
  const absl::StatusOr<v1::Schedule> schedule = ReadSchedule({"s", text}, problem, {}, warnings);
  return schedule.ok() ? schedule->ShortDebugString() : std::string{schedule.status().message()};
}

// An input, and part of what should come of it.
struct Example {
  std::string input;
  std::string expected;
};

}  // namespace merit

#endif  // MERIT_TESTS_FILES_SUPPORT_H_
