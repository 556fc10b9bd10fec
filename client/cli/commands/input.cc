#include "client/cli/commands/input.h"

#include <filesystem>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/cases/catalog.h"
#include "client/cli/commands/flag_values.h"
#include "client/cli/commands/output.h"
#include "client/cli/terminal/text.h"
#include "client/files/read.h"

namespace merit::cli {
namespace {

absl::Status AsBadInput(const absl::Status& status) {
  return absl::InvalidArgumentError(status.message());
}

// A user's own file, or folder of a system's tables, wins over a built-in case of the same name.
absl::StatusOr<Source> FindSource(const std::string& name) {
  std::error_code error;
  const bool is_file = std::filesystem::is_regular_file(name, error) ||
                       (std::filesystem::exists(name + "/units.csv", error) &&
                        !std::filesystem::exists(name + "/summary.csv", error));
  std::vector<std::string> names;
  for (const BuiltInCase& known : BuiltInCases()) {
    if (known.name == name && !is_file) return Source{known.name, std::string(known.json)};
    names.push_back(known.name);
  }
  absl::StatusOr<Source> source = LoadSource(name);
  if (!absl::IsNotFound(source.status())) return source;
  const std::string hint = DidYouMean(name, names);
  if (hint.empty() && name.find_first_of("./") != std::string::npos) return source;
  return absl::NotFoundError(absl::StrCat("no file or built-in case is named \"", name, "\"",
                                          hint.empty() ? "; `merit cases` lists the cases" : hint));
}

template <typename Message>
absl::StatusOr<Message> Warned(absl::StatusOr<Message> message, const Warnings& warnings,
                               Warnings* heard) {
  if (heard != nullptr) heard->insert(heard->end(), warnings.begin(), warnings.end());
  for (const std::string& warning : warnings) Tell("warning: " + warning);
  if (!message.ok()) return AsBadInput(message.status());
  return message;
}

}  // namespace

Argument ProblemArgument(ProblemFlags& flags) {
  return {"PROBLEM",
          "A built-in case, a system's workbook or folder, or a file: JSON, text-proto, MATPOWER, "
          "PGLib or a table of units. \"-\" is standard input.",
          &flags.source};
}

FlagGroup ProblemFlagGroup(ProblemFlags& flags) {
  FlagGroup group{"Problem"};
  const auto add_all = [&](std::span<const ReadFlag> table) {
    for (const ReadFlag& flag : table) {
      group.flags.push_back(
          {flag.name, flag.value_name, flag.help,
           [&flags, set = flag.set](const std::string& value) { return set(value, flags.read); }});
    }
  };
  add_all(ReadFlags());
  const auto add_price = [&](const char* name, const char* help,
                             void (v1::ShortagePrices::*set)(double)) {
    group.flags.push_back(
        {name, "PRICE", help, Parsed(ParseNonNegative, [&flags, set](double price) {
           (flags.shortage_prices.*set)(price);
         })});
  };
  add_price("--unserved-price", "Allow unserved demand, at this many $/MWh.",
            &v1::ShortagePrices::set_unserved);
  add_price("--surplus-price", "Allow output beyond demand, at this many $/MWh.",
            &v1::ShortagePrices::set_surplus);
  add_price("--missing-reserve-price", "Allow missing reserve, at this many $/MWh.",
            &v1::ShortagePrices::set_missing_reserve);
  add_price("--overload-price", "Allow flows over the branches' limits, at this many $/MWh.",
            &v1::ShortagePrices::set_overload);
  add_all(NetworkFlags());
  return group;
}

std::vector<std::string> InputPaths(const ProblemFlags& flags) {
  return {flags.source,
          flags.source.substr(0, flags.source.rfind('#')),
          flags.read.demand.value_or(""),
          flags.read.reserve.value_or(""),
          flags.read.losses.value_or(""),
          flags.read.contingencies.value_or("")};
}

absl::StatusOr<v1::Problem> LoadProblem(const ProblemFlags& flags, Warnings* heard,
                                        v1::Options* options) {
  const absl::StatusOr<Source> source = FindSource(flags.source);
  if (!source.ok()) return AsBadInput(source.status());
  Warnings warnings;
  v1::Options requested;
  absl::StatusOr<v1::Problem> problem =
      ReadProblem(*source, flags.read, warnings, options != nullptr ? &requested : nullptr);
  if (options != nullptr) {
    if (options->has_time_limit()) requested.clear_time_limit();
    requested.MergeFrom(*options);
    *options = std::move(requested);
  }
  if (problem.ok() && flags.shortage_prices.ByteSizeLong() > 0) {
    problem->mutable_shortage_prices()->MergeFrom(flags.shortage_prices);
  }
  return Warned(std::move(problem), warnings, heard);
}

absl::StatusOr<v1::Schedule> LoadSchedule(const std::string& path, const v1::Problem& problem,
                                          const ProblemFlags& flags, Warnings* heard) {
  if (path == "-" && flags.source == "-") {
    return absl::InvalidArgumentError(
        "standard input cannot hold both the problem and the schedule");
  }
  const absl::StatusOr<Source> source = LoadSource(path, kMaxScheduleMebibytes);
  if (!source.ok()) return AsBadInput(source.status());
  Warnings warnings;
  return Warned(ReadSchedule(*source, problem, flags.read, warnings), warnings, heard);
}

void AddWarnings(const Warnings& heard, google::protobuf::RepeatedPtrField<v1::Warning>& warnings) {
  const auto own = std::exchange(warnings, {});
  for (const std::string& text : heard) {
    v1::Warning& warning = *warnings.Add();
    warning.set_kind(v1::WARNING_KIND_SUSPECT_INPUT);
    warning.set_text(text);
  }
  warnings.MergeFrom(own);
}

}  // namespace merit::cli
