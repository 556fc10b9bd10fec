#include <algorithm>
#include <cmath>
#include <functional>
#include <set>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/files/csv_text.h"
#include "client/files/demand.h"
#include "client/files/system/book.h"
#include "client/files/system/read_tables.h"

namespace merit::files {
namespace {

using Numbers = google::protobuf::RepeatedField<double>;

template <typename Elements>
std::vector<std::string> NamesOf(const Elements& elements) {
  std::vector<std::string> names;
  for (const auto& element : elements)
    names.push_back(NameOrPosition(element.name(), names.size()));
  return names;
}

NameLookup LookupOf(std::string_view noun, const std::vector<std::string>& names) {
  NameLookup lookup(std::string(noun) + " of the problem");
  for (const std::string& name : names) lookup.Add(name);
  return lookup;
}

// One column of a table with a row for each period and name.
struct Decision {
  std::string heading;
  bool is_required;
  // Called for each period in turn, and within it in the problem's order.
  std::function<void(v1::SchedulePeriod&, int index, double value)> store;
  std::vector<double> values = {};  // In that order; NaN for a blank.
};

Decision Listed(const std::string& heading, bool is_required,
                Numbers* (v1::SchedulePeriod::*list)()) {
  return {heading, is_required, [list](v1::SchedulePeriod& period, int /*index*/, double value) {
            (period.*list)()->Add(value);
          }};
}

Decision OfStorage(const std::string& heading, bool is_required,
                   void (v1::StorageState::*set)(double)) {
  return {heading, is_required, [set](v1::SchedulePeriod& period, int index, double value) {
            if (index == period.storage_size()) period.add_storage();
            (period.mutable_storage(index)->*set)(value);
          }};
}

// Only the decisions are read. The audit computes the rest again.
class ResultReader {
 public:
  ResultReader(const Source& source, const v1::Problem& problem, const ReadOptions& options,
               Warnings& warnings)
      : source_(source), problem_(problem), options_(options), warnings_(warnings) {
    for (int t = PeriodsOf(problem); t > 0; --t) schedule_.add_periods();
  }

  v1::Schedule Read() {
    using Period = v1::SchedulePeriod;
    using State = v1::StorageState;
    ReadEach("units", "unit", NamesOf(problem_.units()),
             {Listed("output_mw", true, &Period::mutable_output_mw),
              {"online", false, [](Period& period, int /*index*/, double value) {
                 period.add_online(value != 0);
               }}});
    ReadEach("storage", "storage", NamesOf(problem_.storage()),
             {OfStorage("charge_mw", true, &State::set_charge_mw),
              OfStorage("discharge_mw", true, &State::set_discharge_mw),
              OfStorage("spill_mw", false, &State::set_spill_mw),
              OfStorage("energy_mwh", true, &State::set_energy_mwh)});
    ReadEach("links", "link", NamesOf(problem_.network().links()),
             {Listed("flow_mw", true, &Period::mutable_link_mw)});
    ReadEach("buses", "bus", NamesOf(problem_.network().buses()),
             {Listed("unserved_mw", false, &Period::mutable_bus_unserved_mw),
              Listed("surplus_mw", false, &Period::mutable_bus_surplus_mw)});
    ReadAwards();
    return std::move(schedule_);
  }

 private:
  void ReadEach(std::string_view table, const std::string& noun,
                const std::vector<std::string>& names, std::vector<Decision> decisions) {
    const NameLookup lookup = LookupOf(noun, names);
    std::vector<bool> seen(schedule_.periods_size() * names.size());
    for (Decision& decision : decisions) decision.values.assign(seen.size(), NAN);
    std::string file = source_.name;
    ReadInParts(source_, table, options_, [&](const Table& part) {
      file = part.file;
      ReadRows(part, noun, lookup, decisions, seen);
    });
    if (decisions[0].is_required && !seen.empty() && std::ranges::count(seen, true) == 0) {
      Refuse(file, 0, "it holds no schedule for the " + std::string(table));
    }
    const auto is_blank = [](double value) { return std::isnan(value); };
    for (const Decision& decision : decisions) {
      if (std::ranges::all_of(decision.values, is_blank) && !decision.is_required) continue;
      for (size_t i = 0; i < seen.size(); ++i) {
        const int t = static_cast<int>(i / names.size());
        const int index = static_cast<int>(i % names.size());
        if (is_blank(decision.values[i])) {
          Refuse(file, 0,
                 absl::StrCat("it has no ", seen[i] ? decision.heading : "row", " for ",
                              Quoted(names[index]), " in period ", t + 1));
        }
        decision.store(*schedule_.mutable_periods(t), index, decision.values[i]);
      }
    }
  }

  void ReadRows(const Table& table, const std::string& noun, const NameLookup& lookup,
                std::vector<Decision>& decisions, std::vector<bool>& seen) {
    std::vector<std::string> headings = {"period", noun};
    for (const Decision& decision : decisions) headings.push_back(decision.heading);
    Columns columns(table, headings, options_, warnings_);
    const size_t periods = columns.Require("period");
    const size_t names = columns.Require(noun);
    std::vector<size_t> positions;
    for (const Decision& decision : decisions) {
      positions.push_back(decision.is_required ? columns.Require(decision.heading)
                                               : columns.Find(decision.heading));
      columns.ObserveNumbers(positions.back());
    }
    for (const Row* row : columns.rows()) {
      const Place name = columns.At(*row, names);
      const size_t period = columns.Period(columns.At(*row, periods), schedule_.periods_size());
      const size_t at = (period - 1) * lookup.size() + lookup.Find(name);
      if (seen[at]) name.RefuseValue(absl::StrCat("has two rows for period ", period));
      seen[at] = true;
      for (size_t k = 0; k < decisions.size(); ++k) {
        const Place place = columns.At(*row, positions[k]);
        if (place.cell().text.empty()) continue;
        decisions[k].values[at] = decisions[k].heading == "online"
                                      ? static_cast<double>(Columns::Truth(place))
                                      : columns.Number(place);
      }
    }
  }

  void ReadAwards() {
    std::vector<std::string> names = NamesOf(problem_.units());
    for (std::string& name : NamesOf(problem_.storage())) names.push_back(std::move(name));
    const NameLookup resources = LookupOf("unit or storage", names);
    const NameLookup products = LookupOf("reserve product", NamesOf(problem_.reserves()));
    for (v1::SchedulePeriod& period : *schedule_.mutable_periods()) {
      for (int k = 0; k < products.size(); ++k) {
        period.add_reserves()->mutable_award_mw()->Resize(resources.size(), 0);
      }
    }
    std::set<std::tuple<int, int, int>> seen;
    ReadInParts(source_, "awards", options_, [&](const Table& table) {
      Columns columns(table, {"period", "reserve", "resource", "award_mw"}, options_, warnings_);
      const size_t periods = columns.Require("period");
      const size_t reserves = columns.Require("reserve");
      const size_t holders = columns.Require("resource");
      const size_t awards = columns.Require("award_mw");
      columns.ObserveNumbers(awards);
      for (const Row* row : columns.rows()) {
        const int t = columns.Period(columns.At(*row, periods), schedule_.periods_size()) - 1;
        const int k = products.Find(columns.At(*row, reserves));
        const int i = resources.Find(columns.At(*row, holders));
        if (!seen.emplace(t, k, i).second) {
          columns.At(*row, holders).RefuseValue("has this award twice");
        }
        schedule_.mutable_periods(t)->mutable_reserves(k)->set_award_mw(
            i, columns.Number(columns.At(*row, awards)));
      }
    });
  }

  const Source& source_;
  const v1::Problem& problem_;
  const ReadOptions& options_;
  Warnings& warnings_;
  v1::Schedule schedule_;
};

}  // namespace

std::optional<v1::Schedule> ReadResultTables(const Source& source, Format format,
                                             const v1::Problem& problem, const ReadOptions& options,
                                             Warnings& warnings) {
  if (!MayBeBook(source, format)) return std::nullopt;
  if (source.files.empty() && !HoldsResult(source, options)) return std::nullopt;
  return ResultReader(source, problem, options, warnings).Read();
}

}  // namespace merit::files
