#include "client/cli/commands/solver_flags.h"

#include <google/protobuf/util/time_util.h>

#include <limits>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/cli/commands/flag_values.h"
#include "client/cli/views/names.h"

namespace merit::cli {
namespace {

using google::protobuf::FieldDescriptor;

absl::StatusOr<int> ParseEnum(const std::string& word,
                              const google::protobuf::EnumDescriptor& type) {
  const absl::StatusOr<int> position = ParseChoice(word, EnumWords(type));
  if (!position.ok()) return position.status();
  return type.value(*position + 1)->number();
}

absl::StatusOr<const FieldDescriptor*> ParseField(
    const std::string& name, const std::vector<const FieldDescriptor*>& fields) {
  std::vector<std::string> names;
  for (const FieldDescriptor* field : fields) names.emplace_back(field->name());
  const absl::StatusOr<int> position = ParseChoice(name, names);
  if (!position.ok()) return position.status();
  return fields[*position];
}

std::vector<const FieldDescriptor*> FieldsOf(const google::protobuf::Descriptor& type) {
  std::vector<const FieldDescriptor*> fields;
  for (int i = 0; i < type.field_count(); ++i) fields.push_back(type.field(i));
  return fields;
}

// Ranges are left to the service, which knows them.
Setter FieldSetter(google::protobuf::Message* message, const FieldDescriptor* field) {
  const google::protobuf::Reflection* fields = message->GetReflection();
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return Parsed(ParseNumber, [=](double value) { fields->SetDouble(message, field, value); });
    case FieldDescriptor::CPPTYPE_INT32:
      return Parsed(
          [](const std::string& text) {
            return ParseWhole(text, 0, std::numeric_limits<int32_t>::max());
          },
          [=](uint64_t value) { fields->SetInt32(message, field, static_cast<int32_t>(value)); });
    case FieldDescriptor::CPPTYPE_ENUM:
      return Parsed([=](const std::string& word) { return ParseEnum(word, *field->enum_type()); },
                    [=](int number) { fields->SetEnumValue(message, field, number); });
    case FieldDescriptor::CPPTYPE_BOOL:
      return Parsed(
          [](const std::string& word) {
            return ParseChoice(word, {"false", "true"});
          },
          [=](int position) { fields->SetBool(message, field, position == 1); });
    case FieldDescriptor::CPPTYPE_STRING:
      return Parsed(ParseUtf8,
                    [=](const std::string& text) { fields->SetString(message, field, text); });
    default:
      return
          [](const std::string&) { return absl::InvalidArgumentError("it has no textual form"); };
  }
}

// "pso.initial_inertia=0.8"
absl::Status SetParameter(const std::string& assignment, v1::Options& options) {
  const size_t dot = assignment.find('.');
  const size_t equals = assignment.find('=');
  if (equals == std::string::npos || dot > equals) {
    return absl::InvalidArgumentError(
        absl::StrCat("\"", assignment, "\" is not of the form pso.initial_inertia=0.8"));
  }
  const auto group = ParseField(assignment.substr(0, dot), ParameterGroups());
  if (!group.ok()) return group.status();
  const auto field =
      ParseField(assignment.substr(dot + 1, equals - dot - 1), FieldsOf(*(*group)->message_type()));
  if (!field.ok()) return field.status();
  const absl::Status status =
      FieldSetter(v1::Options::GetReflection()->MutableMessage(&options, *group),
                  *field)(assignment.substr(equals + 1));
  if (status.ok()) return status;
  return absl::InvalidArgumentError(
      absl::StrCat(assignment.substr(0, equals), ": ", status.message()));
}

Setter Whole(uint64_t least, uint64_t most, const std::function<void(uint64_t)>& store) {
  return Parsed([=](const std::string& text) { return ParseWhole(text, least, most); }, store);
}

// Gaps are printed in per cent, so they may be given that way too.
absl::StatusOr<double> ParseGap(const std::string& text) {
  if (!text.ends_with('%')) return ParseNonNegative(text);
  const absl::StatusOr<double> percent = ParseNonNegative(text.substr(0, text.size() - 1));
  return percent.ok() ? *percent / 100 : percent;
}

}  // namespace

absl::Status InTermsOfFlags(const absl::Status& status) {
  const bool is_about_method = absl::StartsWith(status.message(), "options.") ||
                               absl::StrContains(status.message(), " by ALGORITHM_");
  if (!absl::IsInvalidArgument(status) || !is_about_method) return status;
  // The longest match wins, which leaves the first entry to the optimizers' parameters.
  std::vector<std::pair<std::string, std::string>> spellings = {
      {"options.", "--set "},
      {"options.constraint_handling", "--constraints"},
      {"constraint_handling", "--constraints"},
      {"options.max_evaluations", "--evaluations"},
      {"options.relative_gap", "--gap"},
      {"options.time_limit", "--time-limit"},
      {"options.warm_start", "--warm-start"}};
  for (const char* field :
       {"algorithm", "iterations", "polish", "population", "threads", "trials"}) {
    spellings.emplace_back(absl::StrCat("options.", field), absl::StrCat("--", field));
  }
  for (const auto* type : {v1::Algorithm_descriptor(), v1::ConstraintHandling_descriptor()}) {
    for (int i = 1; i < type->value_count(); ++i) {
      spellings.emplace_back(type->value(i)->name(), EnumWord(*type, type->value(i)->number()));
    }
  }
  return absl::InvalidArgumentError(absl::StrReplaceAll(status.message(), spellings));
}

absl::StatusOr<v1::Algorithm> ParseAlgorithm(const std::string& word) {
  const absl::StatusOr<int> number = ParseEnum(word, *v1::Algorithm_descriptor());
  if (!number.ok()) return number.status();
  return static_cast<v1::Algorithm>(*number);
}

absl::StatusOr<v1::ConstraintHandling> ParseConstraints(const std::string& word) {
  const absl::StatusOr<int> number = ParseEnum(word, *v1::ConstraintHandling_descriptor());
  if (!number.ok()) return number.status();
  return static_cast<v1::ConstraintHandling>(*number);
}

std::vector<const FieldDescriptor*> ParameterGroups() {
  std::vector<const FieldDescriptor*> groups = FieldsOf(*v1::Options::descriptor());
  std::erase_if(groups, [](const FieldDescriptor* field) {
    return field->message_type() == nullptr ||
           !absl::EndsWith(field->message_type()->name(), "Parameters");
  });
  return groups;
}

google::protobuf::Duration DurationOf(std::chrono::nanoseconds time) {
  return google::protobuf::util::TimeUtil::NanosecondsToDuration(time.count());
}

std::vector<Flag> SolverFlags(v1::Options& options) {
  const auto set_time_limit = [&options](std::chrono::nanoseconds time) {
    *options.mutable_time_limit() = DurationOf(time);
  };
  const std::string budget =
      options.max_evaluations() > 0 ? absl::StrCat(options.max_evaluations()) : "no limit";
  return {
      {"--time-limit", "TIME",
       "Stop after this long, such as 500ms or 2m, with the best schedule so far. Default: 10s for "
       "exact.",
       Parsed(ParseTime, set_time_limit)},
      {"--gap", "RATIO",
       "The relative gap that counts as optimal, such as 0.001 or 0.1%. Default: 1e-8.",
       Parsed(ParseGap, [&options](double gap) { options.set_relative_gap(gap); })},
      {"--threads", "N", "Default: as many as the service allows.",
       Parsed(ParseCount, [&options](int threads) { options.set_threads(threads); })},
      {"--seed", "N", "Repeats a search exactly. Default: drawn, and reported.",
       Whole(0, std::numeric_limits<uint64_t>::max(),
             [&options](uint64_t seed) { options.set_seed(seed); })},
      {"--trials", "N",
       absl::StrCat("Independent runs of a search. Default: ", std::max(options.trials(), 1), "."),
       Parsed(ParseCount, [&options](int trials) { options.set_trials(trials); })},
      {"--population", "N", "Candidates that a search keeps. Default: its paper's.",
       Parsed(ParseCount, [&options](int size) { options.set_population(size); })},
      {"--evaluations", "N",
       absl::StrCat("Schedules that each trial may cost. Default: ", budget, "."),
       Whole(1, std::numeric_limits<int64_t>::max(),
             [&options](uint64_t count) {
               options.set_max_evaluations(static_cast<int64_t>(count));
             })},
      {"--polish", "", "Follow each trial with a local descent, whose cost is reported apart.",
       [&options](const std::string&) {
         options.set_polish(true);
         return absl::OkStatus();
       }},
      {"--set", "GROUP.NAME=VALUE",
       "A parameter of an optimizer or handler, such as pso.initial_inertia=0.8. May be repeated. "
       "A wrong name lists the right ones.",
       [&options](const std::string& assignment) { return SetParameter(assignment, options); }}};
}

}  // namespace merit::cli
