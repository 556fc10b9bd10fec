#include "client/files/read.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/files/contingencies.h"
#include "client/files/demand.h"
#include "client/files/format.h"
#include "client/files/matpower/case.h"
#include "client/files/matpower/interpreter.h"
#include "client/files/matpower/mat_file.h"
#include "client/files/message.h"
#include "client/files/pglib_uc.h"
#include "client/files/refusal.h"
#include "client/files/schedule.h"
#include "client/files/system/read_tables.h"
#include "client/files/tables/column_choice.h"
#include "client/files/tables/delimited.h"
#include "client/files/tables/losses.h"
#include "client/files/tables/outputs.h"
#include "client/files/tables/series.h"
#include "client/files/tables/units.h"
#include "client/files/tables/workbook.h"
#include "client/files/warnings.h"

namespace merit {
namespace files {
namespace {

// Calls `read(table, warnings)` on delimited text, or on the one sheet of a workbook that fits.
template <typename Read>
auto ReadTable(const Source& source, const Document& document, Warnings& warnings, Read read) {
  if (document.format == Format::kDelimited) return read(SplitDelimited(document.text), warnings);
  if (document.format == Format::kFolder) Refuse(source.name, 0, "name one file of this directory");
  if (document.format != Format::kWorkbook) {
    Refuse(source.name, 0, "a table or JSON is needed here, not a MATLAB file; export it as CSV");
  }
  const std::vector<Table> sheets = ReadWorkbook(source);
  const auto read_sheet = [&](const Table& sheet) {
    warnings.insert(warnings.end(), sheet.warnings.begin(), sheet.warnings.end());
    return read(sheet, warnings);
  };
  if (sheets.size() == 1) return read_sheet(sheets[0]);
  std::vector<const Table*> fitting;
  for (const Table& sheet : sheets) {
    try {
      Warnings unheard;
      read(sheet, unheard);
      fitting.push_back(&sheet);
    } catch (const WrongKindOfTable&) {
      continue;
    } catch (const Refusal&) {
      fitting.push_back(&sheet);  // Its fault is reported if it is the only one.
    }
  }
  if (fitting.size() > 1) {
    Refuse(source.name, 0,
           absl::StrCat("several sheets could be meant; name one, as in ", fitting[0]->file, " or ",
                        fitting[1]->file));
  }
  const auto by_rows = [](const Table& a, const Table& b) { return a.rows.size() < b.rows.size(); };
  return read_sheet(fitting.empty() ? *std::max_element(sheets.begin(), sheets.end(), by_rows)
                                    : *fitting[0]);
}

// False if the document is neither JSON nor text-proto.
bool ReadMessage(const Document& document, google::protobuf::Message& message, Warnings& warnings) {
  if (document.format == Format::kJson) {
    FillFromJson(document.text.file, ParseJson(document.text), message, warnings);
  } else if (document.format == Format::kTextProto) {
    FillFromTextProto(document.text, message);
  } else {
    return false;
  }
  return true;
}

Source Load(const std::string& path, const std::string& preamble) {
  absl::StatusOr<Source> source = LoadSource(path);
  if (!source.ok()) throw Refusal(absl::StrCat(preamble, source.status().message()));
  return *std::move(source);
}

Series SeriesFromMessage(const Document& document, Quantity wanted, Warnings& warnings) {
  v1::Demand demand;
  if (document.format == Format::kJson && Trim(document.text.content).starts_with('[')) {
    const Json list = ParseJson(document.text);
    auto& values =
        wanted == Quantity::kDemand ? *demand.mutable_mw() : *demand.mutable_reserve_mw();
    for (const Json& value : *list.As<Json::Array>()) {
      values.Add(JsonNumber(document.text.file, value, absl::StrCat("value ", values.size() + 1)));
    }
  } else {
    ReadMessage(document, demand, warnings);
  }
  Series series{{demand.mw().begin(), demand.mw().end()},
                {demand.reserve_mw().begin(), demand.reserve_mw().end()}};
  series.labels = {demand.period_labels().begin(), demand.period_labels().end()};
  if (demand.period_minutes() != 0) series.period_minutes = demand.period_minutes();
  if ((wanted == Quantity::kDemand ? series.demand_mw : series.reserve_mw).empty()) {
    Refuse(document.text.file, 0, "it has no values");
  }
  return series;
}

Series SeriesOption(const std::string& value, Quantity wanted, const ReadOptions& options,
                    Warnings& warnings) {
  const std::string flag = wanted == Quantity::kDemand ? "--demand" : "--reserve";
  if (auto list = ParseMwList(flag, value, warnings)) {
    Series series;
    (wanted == Quantity::kDemand ? series.demand_mw : series.reserve_mw) = *std::move(list);
    return series;
  }
  const Source source =
      Load(value, flag + " takes MW separated by commas, such as 700,750,820, or a file; ");
  const Document document = Identify(source, options);
  if (document.format == Format::kJson || document.format == Format::kTextProto) {
    return SeriesFromMessage(document, wanted, warnings);
  }
  return ReadTable(source, document, warnings, [&](const Table& table, Warnings& heard) {
    return ReadSeries(table, wanted, options, heard);
  });
}

Series SeriesOptions(const ReadOptions& options, Warnings& warnings) {
  Series series;
  if (options.demand) series = SeriesOption(*options.demand, Quantity::kDemand, options, warnings);
  if (options.reserve) {
    Series reserve = SeriesOption(*options.reserve, Quantity::kReserve, options, warnings);
    series.reserve_mw = std::move(reserve.reserve_mw);
    if (!options.period_minutes && series.period_minutes && reserve.period_minutes &&
        series.period_minutes != reserve.period_minutes) {
      Refuse(*options.reserve, 0, "its periods differ in length from those of --demand");
    }
    if (options.demand && !series.period_minutes) series.period_minutes = reserve.period_minutes;
  }
  if (options.period_minutes) series.period_minutes = options.period_minutes;
  return series;
}

// Validation decides, but it cannot name the flag.
void WarnIfPerUnit(const std::string& file, const v1::Problem& problem, Warnings& warnings) {
  const v1::Losses& losses = problem.losses();
  if (losses.base_mva() != 0 || losses.b_size() != problem.units_size()) return;
  double capacity_mw = 0;
  double loss_mw = 0;
  for (int i = 0; i < losses.b_size(); ++i) {
    capacity_mw += problem.units(i).max_mw();
    for (int j = 0; j < std::min(losses.b(i).row_size(), problem.units_size()); ++j) {
      loss_mw += problem.units(i).max_mw() * losses.b(i).row(j) * problem.units(j).max_mw();
    }
  }
  if (loss_mw <= 0.2 * capacity_mw) return;
  warnings.push_back(
      Located(file, 0,
              "read as 1/MW, B loses over a fifth of full output; if it is per-unit, "
              "give its base with --loss-base-mva, which is often 100"));
}

void ApplyLossOptions(const ReadOptions& options, v1::Problem& problem, Warnings& warnings) {
  if (options.losses) {
    const Source source = Load(*options.losses, "--losses: ");
    const Document document = Identify(source, options);
    v1::Losses losses;
    if (!ReadMessage(document, losses, warnings)) {
      losses = ReadTable(source, document, warnings, [&](const Table& table, Warnings& heard) {
        return ReadLossTable(table, problem, options, heard);
      });
    }
    *problem.mutable_losses() = std::move(losses);
    if (!options.loss_base_mva) WarnIfPerUnit(source.name, problem, warnings);
  }
  if (!options.loss_base_mva) return;
  if (!problem.has_losses()) Refuse("--loss-base-mva", 0, "there is no B matrix; give --losses");
  problem.mutable_losses()->set_base_mva(*options.loss_base_mva);
}

void WarnOfCaseFlags(const std::string& file, const ReadOptions& options, Warnings& warnings) {
  for (const auto& [flag, is_given] :
       {std::pair{"--dc-model", options.dc_model.value_or(DcModel::kNone) != DcModel::kNone},
        {"--emergency-rating", options.emergency_rating.has_value()},
        {"--dclines", options.dclines},
        {"--interface-limits", options.interface_limits},
        {"--soft-limits", options.soft_limits},
        {"--gen-names", options.gen_names}}) {
    if (!is_given) continue;
    warnings.push_back(
        Located(file, 0, absl::StrCat("it is no MATPOWER case, so ", flag, " does nothing")));
  }
}

Contingencies ContingenciesFrom(const Source& source, const v1::Network& network,
                                const ReadOptions& options, Warnings& warnings) {
  const Document document = Identify(source, options);
  if (document.format == Format::kJson) {
    return ContingenciesFromJson(source.name, ParseJson(document.text), network, warnings);
  }
  if (document.format == Format::kMatlab) {
    return ContingenciesFromChanges(source.name, matlab::Run(document.text), network, warnings);
  }
  return ReadTable(source, document, warnings, [&](const Table& table, Warnings& heard) {
    return ContingenciesFromTable(table, network, heard);
  });
}

void ApplyNetworkOptions(const std::string& file, const ReadOptions& options, v1::Problem& problem,
                         Warnings& warnings) {
  if (!problem.has_network()) {
    if (!options.all_branch_outages && !options.contingencies) return;
    Refuse(file, 0,
           absl::StrCat(options.contingencies ? "--contingencies" : "--n-1",
                        " needs a network, and this problem has none"));
  }
  v1::Network& network = *problem.mutable_network();
  if (options.all_branch_outages) network.set_all_branch_outages(true);
  if (options.contingencies) {
    const Source source = Load(*options.contingencies, "--contingencies: ");
    for (v1::Contingency& outage : ContingenciesFrom(source, network, options, warnings)) {
      *network.add_contingencies() = std::move(outage);
    }
  }
  if (!options.no_angle_limits) return;
  for (v1::Branch& branch : *network.mutable_branches()) {
    branch.clear_min_angle_degrees();
    branch.clear_max_angle_degrees();
  }
}

std::string Stem(std::string_view path) {
  path.remove_prefix(path.rfind('/') + 1);
  return Printable(path.substr(0, path.rfind('.')));
}

// The body of a call to Solve, SolveStream or Evaluate, as grpcurl sends it.
v1::Problem ProblemFromRequest(const std::string& file, const Json::Object& body,
                               v1::Options* solver_options, Warnings& warnings) {
  v1::Problem problem;
  for (const JsonMember& member : body) {
    if (member.key == "problem") {
      FillFromJson(file, member.json, problem, warnings);
    } else if (!IsOneOf(member.key, "options schedule tolerance_mw toleranceMw")) {
      Refuse(
          file, member.line,
          "unknown field " + Quoted(member.key) + " in a request, which has problem and options");
    } else if (member.json.As<std::nullptr_t>() != nullptr || member.key == "schedule") {
      continue;
    } else if (member.key == "options" && solver_options != nullptr) {
      FillFromJson(file, member.json, *solver_options, warnings);
    } else {
      warnings.push_back(Located(file, member.line,
                                 "this command leaves out the request's " + Quoted(member.key)));
    }
  }
  return problem;
}

v1::Problem ProblemFromJson(const Text& text, v1::Options* solver_options, Warnings& warnings) {
  const Json root = ParseJson(text);
  if (root.Find("problem") != nullptr) {
    return ProblemFromRequest(text.file, *root.As<Json::Object>(), solver_options, warnings);
  }
  v1::Problem problem;
  if (IsPglibCase(root)) {
    problem = ProblemFromPglib(text.file, root, warnings);
    problem.set_name(Stem(text.file));
  } else {
    FillFromJson(text.file, root, problem, warnings);
  }
  return problem;
}

// A choice that no table takes would leave the user believing that it holds.
void RefuseIdleChoices(const ReadOptions& options, bool has_unit_table) {
  for (const ColumnChoice& choice : options.columns) {
    const bool is_idle = IsForUnits(choice)
                             ? !has_unit_table
                             : FieldOf(choice) != "ignore" && !options.demand && !options.reserve;
    if (!is_idle) continue;
    Refuse("--column", 0,
           Quoted(choice.field) + (IsForUnits(choice)
                                       ? " is a field of a unit table, and the problem is none"
                                       : " is a field of a load table; give one with --demand"));
  }
}

v1::Problem ProblemFrom(const Source& source, const ReadOptions& options,
                        v1::Options* solver_options, Warnings& warnings) {
  const Document document = Identify(source, options);
  const Series series = SeriesOptions(options, warnings);
  const bool is_case = document.format == Format::kMatlab || document.format == Format::kMatFile;
  bool has_unit_table = false;
  v1::Problem problem;
  if (is_case) {
    problem = ProblemFromCase(source.name,
                              document.format == Format::kMatlab ? matlab::Run(document.text)
                                                                 : matlab::LoadMatFile(source),
                              options, warnings);
    if (options.gen_names) RefuseForeignCodePage(document.text);
    if (problem.name().empty()) problem.set_name(Stem(source.name));
  } else if (document.format == Format::kJson) {
    problem = ProblemFromJson(document.text, solver_options, warnings);
  } else if (auto system = ReadSystem(source, document.format, options, warnings)) {
    problem = *std::move(system);
  } else if (!ReadMessage(document, problem, warnings)) {
    problem = ReadTable(source, document, warnings, [&](const Table& table, Warnings& heard) {
      return ReadUnitTable(table, series, options, heard);
    });
    has_unit_table = true;
    problem.set_name(Stem(source.name));
    if (!options.demand) {
      warnings.push_back(Located(source.name, 0, "a unit table holds no demand; give --demand"));
    }
  }
  RefuseIdleChoices(options, has_unit_table);
  if (!is_case) WarnOfCaseFlags(source.name, options, warnings);
  if (options.dc_model == DcModel::kNone) DropNetwork(source.name, problem, warnings);
  ApplyNetworkOptions(source.name, options, problem, warnings);
  if (options.real_time) problem.set_real_time(true);
  if (series.is_sum_of_areas && problem.has_network()) {
    warnings.push_back(Located("--demand", 0,
                               "the areas' loads are summed, and spread over the buses in the "
                               "network's own proportions"));
  }
  ApplySeries(source.name, series, problem);
  ApplyLossOptions(options, problem, warnings);
  return problem;
}

v1::Schedule ScheduleFrom(const Source& source, const v1::Problem& problem,
                          const ReadOptions& options, Warnings& warnings) {
  const Document document = Identify(source, options);
  if (document.format == Format::kJson) return ScheduleFromJson(document.text, problem, warnings);
  if (document.format == Format::kTextProto) {
    return ScheduleFromTextProto(document.text, problem, warnings);
  }
  if (document.format == Format::kDelimited) {
    return ReadScheduleText(document.text, problem, options, warnings);
  }
  if (auto schedule = ReadResultTables(source, document.format, problem, options, warnings)) {
    return *std::move(schedule);
  }
  return ReadTable(source, document, warnings, [&](const Table& table, Warnings& heard) {
    return ReadScheduleTable(table, problem, options, heard);
  });
}

// Turns a refusal into a status. `read` takes a list for its warnings.
template <typename Message, typename Read>
absl::StatusOr<Message> Guarded(Warnings& warnings, Read read) {
  Warnings heard;
  absl::StatusOr<Message> result;
  try {
    result = read(heard);
  } catch (const Refusal& refusal) {
    result = absl::InvalidArgumentError(refusal.what());
  }
  for (std::string& warning : WithRepeatsFolded(heard)) warnings.push_back(std::move(warning));
  return result;
}

}  // namespace
}  // namespace files

absl::StatusOr<v1::Problem> ReadProblem(const Source& source, const ReadOptions& options,
                                        Warnings& warnings, v1::Options* solver_options) {
  return files::Guarded<v1::Problem>(warnings, [&](Warnings& heard) {
    return files::ProblemFrom(source, options, solver_options, heard);
  });
}

absl::StatusOr<v1::Schedule> ReadSchedule(const Source& source, const v1::Problem& problem,
                                          const ReadOptions& options, Warnings& warnings) {
  return files::Guarded<v1::Schedule>(warnings, [&](Warnings& heard) {
    v1::Schedule schedule = files::ScheduleFrom(source, problem, options, heard);
    files::InferOnline(source.name, problem, schedule, heard);
    return schedule;
  });
}

}  // namespace merit
