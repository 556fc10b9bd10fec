// Reads text as a file, for the readers' tests.

#ifndef MERIT_TESTS_FILES_SUPPORT_H_
#define MERIT_TESTS_FILES_SUPPORT_H_

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/files/read.h"
#include "client/files/tables/delimited.h"
#include "client/files/tables/series.h"
#include "google/protobuf/text_format.h"

namespace merit {

// Newer Protobuf marks `ShortDebugString` so that it cannot be compared.
inline std::string OneLine(const google::protobuf::Message& message) {
  google::protobuf::TextFormat::Printer printer;
  printer.SetSingleLineMode(true);
  std::string text;
  EXPECT_TRUE(printer.PrintToString(message, &text));
  if (text.ends_with(' ')) text.pop_back();
  return text;
}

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

// From words such as "--n-1" and "--a-is=constant".
inline ReadOptions Flags(const std::vector<std::string>& words) {
  ReadOptions options;
  for (const std::string& word : words) {
    const size_t equals = word.find('=');
    absl::Status status = absl::NotFoundError("no such flag");
    for (const auto& table : {ReadFlags(), NetworkFlags()}) {
      for (const ReadFlag& flag : table) {
        if (word.substr(0, equals) != flag.name) continue;
        status = flag.set(equals == std::string::npos ? "true" : word.substr(equals + 1), options);
      }
    }
    EXPECT_TRUE(status.ok()) << word << ": " << status;
  }
  return options;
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
  return schedule.ok() ? OneLine(*schedule) : std::string{schedule.status().message()};
}

// An input, and part of what should come of it.
struct Example {
  std::string input;
  std::string expected;
};

}  // namespace merit

#endif  // MERIT_TESTS_FILES_SUPPORT_H_
