#include "client/files/read.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/files/demand.h"
#include "client/files/format.h"
#include "client/files/matpower/case.h"
#include "client/files/matpower/interpreter.h"
#include "client/files/message.h"
#include "client/files/refusal.h"
#include "client/files/schedule.h"

namespace merit {
namespace files {
namespace {

std::vector<double> NumberList(const char* flag, const std::optional<std::string>& value) {
  std::vector<double> numbers;
  if (!value) return numbers;
  for (const auto part : absl::StrSplit(*value, ',')) {
    if (!absl::SimpleAtod(part, &numbers.emplace_back())) Refuse(flag, 0, "files are not read yet");
  }
  return numbers;
}

}  // namespace
}  // namespace files

absl::StatusOr<v1::Problem> ReadProblem(const Source& source, const ReadOptions& options,
                                        Warnings& warnings) try {
  const files::Document document = files::Identify(source, options);
  v1::Problem problem;
  if (document.format == files::Format::kJson) {
    files::FillFromJson(source.name, files::ParseJson(document.text), problem, warnings);
  } else if (document.format == files::Format::kTextProto) {
    files::FillFromTextProto(document.text, problem);
  } else if (document.format == files::Format::kMatlab) {
    problem = files::ProblemFromCase(source.name, files::matlab::Run(document.text),
                                     options.dc_model.value_or(DcModel::kMatpower), warnings);
  } else {
    files::Refuse(source.name, 0, "this format is not read yet");
  }
  if (options.losses || options.loss_base_mva) files::Refuse("--losses", 0, "not read yet");
  if (options.dc_model == DcModel::kNone) files::DropNetwork(problem);
  files::ApplySeries(source.name,
                     {files::NumberList("--demand", options.demand),
                      files::NumberList("--reserve", options.reserve), options.period_minutes},
                     problem);
  return problem;
} catch (const files::Refusal& refusal) {
  return absl::InvalidArgumentError(refusal.what());
}

absl::StatusOr<v1::Schedule> ReadSchedule(const Source& source, const v1::Problem& problem,
                                          const ReadOptions& options, Warnings& warnings) try {
  const files::Document document = files::Identify(source, options);
  if (document.format == files::Format::kJson) {
    return files::ScheduleFromJson(document.text, problem, warnings);
  }
  if (document.format == files::Format::kTextProto) {
    return files::ScheduleFromTextProto(document.text, problem, warnings);
  }
  files::Refuse(source.name, 0, "this format is not read yet");
} catch (const files::Refusal& refusal) {
  return absl::InvalidArgumentError(refusal.what());
}

}  // namespace merit
