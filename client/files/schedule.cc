#include "client/files/schedule.h"

#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/files/csv_text.h"
#include "client/files/json.h"
#include "client/files/message.h"
#include "client/files/refusal.h"
#include "merit/v1/result.pb.h"

namespace merit::files {
namespace {

using Numbers = google::protobuf::RepeatedField<double>;

constexpr std::string_view kNoSchedule =
    "it holds no schedule: expected \"periods\", each with \"output_mw\", or \"schedule_mw\"";

const Json* FindEither(const Json& json, std::string_view key, std::string_view camel_key) {
  const Json* found = json.Find(key);
  return found != nullptr ? found : json.Find(camel_key);
}

const Json::Array& Elements(const std::string& file, const Json& json, const std::string& path) {
  const auto* elements = json.As<Json::Array>();
  if (elements == nullptr) {
    Refuse(file, json.line, path + " must be an array, not " + json.Describe());
  }
  return *elements;
}

void ReadNumbers(const std::string& file, const Json& json, const std::string& path,
                 Numbers& numbers) {
  for (const Json& element : Elements(file, json, path)) {
    numbers.Add(JsonNumber(file, element, absl::StrCat(path, "[", numbers.size(), "]")));
  }
}

// A row of outputs for each period, or the only period's outputs.
v1::Schedule FromMatrix(const std::string& file, const Json& json) {
  v1::Schedule schedule;
  const Json::Array& rows = Elements(file, json, "schedule_mw");
  if (!rows.empty() && rows[0].As<Json::Object>() != nullptr) {
    Refuse(file, json.line, "this is an array of objects; give the one that holds the schedule");
  }
  if (!rows.empty() && rows[0].As<Json::Array>() == nullptr) {
    ReadNumbers(file, json, "schedule_mw", *schedule.add_periods()->mutable_output_mw());
    return schedule;
  }
  for (size_t t = 0; t < rows.size(); ++t) {
    ReadNumbers(file, rows[t], absl::StrCat("schedule_mw[", t, "]"),
                *schedule.add_periods()->mutable_output_mw());
  }
  return schedule;
}

// A result's periods hold more than a schedule's. The audit recomputes the rest.
v1::Schedule FromPeriods(const std::string& file, const Json& json) {
  v1::Schedule schedule;
  for (const Json& entry : Elements(file, json, "periods")) {
    const std::string path = absl::StrCat("periods[", schedule.periods_size(), "]");
    if (FindEither(entry, "output_mw", "outputMw") == nullptr) {
      Refuse(file, entry.line, path + " has no output_mw");
    }
    v1::SchedulePeriod& period = *schedule.add_periods();
    const std::map<std::string, Numbers*> lists = {
        {"output_mw", period.mutable_output_mw()},
        {"bus_unserved_mw", period.mutable_bus_unserved_mw()},
        {"bus_surplus_mw", period.mutable_bus_surplus_mw()}};
    for (const JsonMember& member : *entry.As<Json::Object>()) {
      const auto* field = v1::Period::descriptor()->FindFieldByName(member.key);
      if (field == nullptr) field = v1::Period::descriptor()->FindFieldByCamelcaseName(member.key);
      if (field == nullptr) {
        Refuse(file, member.line, "unknown field " + Quoted(member.key) + " in " + path);
      }
      const auto list = lists.find(std::string(field->name()));
      if (list == lists.end()) continue;
      if (!list->second->empty()) Refuse(file, member.line, "duplicate key " + Quoted(member.key));
      ReadNumbers(file, member.json, path + "." + std::string(field->name()), *list->second);
    }
  }
  return schedule;
}

void PutInProblemOrder(const std::string& file, const std::vector<std::string>& names,
                       const v1::Problem& problem, v1::Schedule& schedule, Warnings& warnings) {
  if (static_cast<int>(names.size()) != problem.units_size()) return;
  std::map<std::string, int> position;
  for (int i = 0; i < problem.units_size(); ++i) position.emplace(names[i], i);
  std::vector<int> source;
  for (int i = 0; i < problem.units_size(); ++i) {
    const std::string name = NameOrPosition(problem.units(i).name(), i);
    const auto found = position.find(name);
    if (found == position.end()) {
      warnings.push_back(Located(
          file, 0, "it has no unit " + Quoted(name) + ", so its outputs are taken by position"));
      return;
    }
    source.push_back(found->second);
  }
  for (v1::SchedulePeriod& period : *schedule.mutable_periods()) {
    if (period.output_mw_size() != problem.units_size()) continue;  // The audit refuses it.
    const Numbers given = period.output_mw();
    for (int i = 0; i < given.size(); ++i) period.set_output_mw(i, given[source[i]]);
  }
}

}  // namespace

v1::Schedule ScheduleFromJson(const Text& text, const v1::Problem& problem, Warnings& warnings) {
  const Json root = ParseJson(text);
  const Json* json = &root;
  for (const char* wrapper : {"result", "schedule"}) {
    if (const Json* inner = json->Find(wrapper)) json = inner;
  }
  v1::Schedule schedule;
  if (json->As<Json::Array>() != nullptr) {
    schedule = FromMatrix(text.file, *json);
  } else if (const Json* matrix = FindEither(*json, "schedule_mw", "scheduleMw")) {
    schedule = FromMatrix(text.file, *matrix);
  } else if (const Json* periods = json->Find("periods")) {
    schedule = FromPeriods(text.file, *periods);
  }
  if (schedule.periods().empty()) Refuse(text.file, 0, kNoSchedule);

  if (const Json* unit_names = FindEither(*json, "unit_names", "unitNames")) {
    std::vector<std::string> names;
    for (const Json& name : Elements(text.file, *unit_names, "unit_names")) {
      if (name.As<std::string>() == nullptr) {
        Refuse(text.file, name.line, "unit_names must hold text, not " + name.Describe());
      }
      names.push_back(*name.As<std::string>());
    }
    PutInProblemOrder(text.file, names, problem, schedule, warnings);
  }
  return schedule;
}

v1::Schedule ScheduleFromTextProto(const Text& text, const v1::Problem& problem,
                                   Warnings& warnings) {
  v1::Result result;  // It has every field of a Schedule, under the same name.
  FillFromTextProto(text, result);
  if (result.periods().empty()) Refuse(text.file, 0, kNoSchedule);
  v1::Schedule schedule;
  for (const v1::Period& given : result.periods()) {
    v1::SchedulePeriod& period = *schedule.add_periods();
    *period.mutable_output_mw() = given.output_mw();
    *period.mutable_bus_unserved_mw() = given.bus_unserved_mw();
    *period.mutable_bus_surplus_mw() = given.bus_surplus_mw();
  }
  PutInProblemOrder(text.file, {result.unit_names().begin(), result.unit_names().end()}, problem,
                    schedule, warnings);
  return schedule;
}

}  // namespace merit::files
