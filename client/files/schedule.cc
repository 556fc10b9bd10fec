#include "client/files/schedule.h"

#include <algorithm>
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

using Names = google::protobuf::RepeatedPtrField<std::string>;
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

v1::Schedule FromPeriods(const std::string& file, const Json& json, Warnings& warnings) {
  v1::Schedule schedule;
  for (const Json& entry : Elements(file, json, "periods")) {
    if (FindEither(entry, "output_mw", "outputMw") == nullptr) {
      Refuse(file, entry.line,
             absl::StrCat("periods[", schedule.periods_size(), "] has no output_mw"));
    }
    FillFromJson(file, entry, *schedule.add_periods(), warnings);
  }
  return schedule;
}

// For each of the problem's entries, its position among the file's names; empty where those do not
// fit, and the entries are then taken as they stand.
template <typename Messages>
std::vector<int> Sources(const std::string& file, const Names& names, const Messages& named,
                         const char* noun, Warnings& warnings) {
  if (names.size() != named.size()) return {};
  std::map<std::string_view, int> position;
  for (int i = 0; i < names.size(); ++i) position.emplace(names[i], i);
  std::vector<int> sources;
  for (int i = 0; i < named.size(); ++i) {
    const std::string name = NameOrPosition(named[i].name(), i);
    const auto found = position.find(name);
    if (found == position.end()) {
      warnings.push_back(Located(file, 0,
                                 absl::StrCat("it has no ", noun, " ", Quoted(name),
                                              ", so its figures are taken by position")));
      return {};
    }
    sources.push_back(found->second);
  }
  return sources;
}

// The audit refuses a list of another length.
template <typename List>
void Reorder(const std::vector<int>& sources, List& list, int offset = 0) {
  if (sources.empty() || list.size() < offset + std::ssize(sources)) return;
  const List given = list;
  for (int i = 0; i < std::ssize(sources); ++i) list[offset + i] = given[offset + sources[i]];
}

// `names` is a result, of which only the lists of names are read.
void PutInProblemOrder(const std::string& file, const v1::Result& names, const v1::Problem& problem,
                       v1::Schedule& schedule, Warnings& warnings) {
  const v1::Network& network = problem.network();
  const auto units = Sources(file, names.unit_names(), problem.units(), "unit", warnings);
  const auto storage = Sources(file, names.storage_names(), problem.storage(), "storage", warnings);
  const auto links = Sources(file, names.link_names(), network.links(), "link", warnings);
  const auto buses = Sources(file, names.bus_names(), network.buses(), "bus", warnings);
  const auto reserves =
      Sources(file, names.reserve_names(), problem.reserves(), "reserve", warnings);
  for (v1::SchedulePeriod& period : *schedule.mutable_periods()) {
    Reorder(units, *period.mutable_output_mw());
    Reorder(units, *period.mutable_online());
    Reorder(storage, *period.mutable_storage());
    Reorder(links, *period.mutable_link_mw());
    Reorder(buses, *period.mutable_bus_unserved_mw());
    Reorder(buses, *period.mutable_bus_surplus_mw());
    Reorder(reserves, *period.mutable_reserves());
    for (v1::ReserveState& reserve : *period.mutable_reserves()) {
      Reorder(units, *reserve.mutable_award_mw());
      Reorder(storage, *reserve.mutable_award_mw(), problem.units_size());
    }
  }
}

// The lists of a result that are no decisions, and can be far longer than those.
std::string UnwantedKeys() {
  std::string keys = "options constraints";
  const google::protobuf::Descriptor& period = *v1::Period::descriptor();
  for (int i = 0; i < period.field_count(); ++i) {
    const auto& field = *period.field(i);
    if (field.is_repeated() &&
        v1::SchedulePeriod::descriptor()->FindFieldByName(field.name()) == nullptr) {
      absl::StrAppend(&keys, " ", field.name(), " ", field.camelcase_name());
    }
  }
  return keys;
}

}  // namespace

v1::Schedule ScheduleFromJson(const Text& text, const v1::Problem& problem, Warnings& warnings) {
  const Json root = ParseJson(text, UnwantedKeys());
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
    schedule = FromPeriods(text.file, *periods, warnings);
  }
  if (schedule.periods().empty()) Refuse(text.file, 0, kNoSchedule);

  Json::Object lists;
  if (json->As<Json::Object>() == nullptr) return schedule;
  for (const JsonMember& member : *json->As<Json::Object>()) {
    if (IsOneOf(member.key,
                "unit_names unitNames storage_names storageNames link_names linkNames bus_names "
                "busNames reserve_names reserveNames")) {
      lists.push_back(member);
    }
  }
  v1::Result names;
  FillFromJson(text.file, Json{0, std::move(lists)}, names, warnings);
  PutInProblemOrder(text.file, names, problem, schedule, warnings);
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
    *period.mutable_online() = given.online();
    *period.mutable_storage() = given.storage();
    *period.mutable_link_mw() = given.link_mw();
    *period.mutable_reserves() = given.reserves();
  }
  PutInProblemOrder(text.file, result, problem, schedule, warnings);
  return schedule;
}

void InferOnline(const std::string& file, const v1::Problem& problem, v1::Schedule& schedule,
                 Warnings& warnings) {
  const auto is_committed = [](const v1::Unit& unit) { return unit.has_commitment(); };
  const auto has_plan = [](const v1::SchedulePeriod& period) { return !period.online().empty(); };
  if (std::none_of(problem.units().begin(), problem.units().end(), is_committed) ||
      std::any_of(schedule.periods().begin(), schedule.periods().end(), has_plan)) {
    return;
  }
  warnings.push_back(
      Located(file, 0, "it does not say which units are online, so those without output are off"));
  for (int t = 0; t < schedule.periods_size(); ++t) {
    v1::SchedulePeriod& period = *schedule.mutable_periods(t);
    for (int i = 0; i < std::min(problem.units_size(), period.output_mw_size()); ++i) {
      const auto& available = problem.units(i).availability().online();
      period.add_online(is_committed(problem.units(i)) ? period.output_mw(i) != 0
                                                       : t >= available.size() || available[t]);
    }
  }
}

}  // namespace merit::files
