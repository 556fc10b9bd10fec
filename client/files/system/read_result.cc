#include <algorithm>
#include <functional>
#include <set>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/files/csv_text.h"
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
  std::function<void(Columns&, const Place&, v1::SchedulePeriod&, int index)> store;
};

Decision Listed(const std::string& heading, bool is_required,
                Numbers* (v1::SchedulePeriod::*list)()) {
  return {heading, is_required,
          [list](Columns& columns, const Place& place, v1::SchedulePeriod& period, int /*index*/) {
            (period.*list)()->Add(columns.Number(place));
          }};
}

Decision OfStorage(const std::string& heading, bool is_required,
                   void (v1::StorageState::*set)(double)) {
  return {heading, is_required,
          [set](Columns& columns, const Place& place, v1::SchedulePeriod& period, int index) {
            if (index == period.storage_size()) period.add_storage();
            (period.mutable_storage(index)->*set)(columns.Number(place));
          }};
}

// Only the decisions are read. The audit computes the rest again.
class ResultReader {
 public:
  ResultReader(const Book& book, const v1::Problem& problem, const ReadOptions& options,
               Warnings& warnings)
      : book_(book), problem_(problem), options_(options), warnings_(warnings) {}

  v1::Schedule Read() {
    using Period = v1::SchedulePeriod;
    using State = v1::StorageState;
    ReadEach("units", "unit", NamesOf(problem_.units()),
             {Listed("output_mw", true, &Period::mutable_output_mw),
              {"online", false, [](Columns&, const Place& place, Period& period, int /*index*/) {
                 period.add_online(Columns::Truth(place));
               }}});
    ReadEach("storage", "storage", NamesOf(problem_.storage()),
             {OfStorage("charge_mw", true, &State::set_charge_mw),
              OfStorage("discharge_mw", true, &State::set_discharge_mw),
              OfStorage("spill_mw", false, &State::set_spill_mw),
              OfStorage("energy_mwh", true, &State::set_energy_mwh)});
    ReadEach("links", "link", NamesOf(problem_.network().links()),
             {Listed("flow_mw", true, &Period::mutable_link_mw)});
    if (book_.Find("buses") != nullptr) {
      ReadEach("buses", "bus", NamesOf(problem_.network().buses()),
               {Listed("unserved_mw", false, &Period::mutable_bus_unserved_mw),
                Listed("surplus_mw", false, &Period::mutable_bus_surplus_mw)});
    }
    ReadAwards();
    return std::move(schedule_);
  }

 private:
  void ReadEach(std::string_view name, const std::string& noun,
                const std::vector<std::string>& names, const std::vector<Decision>& decisions) {
    const Table* table = book_.Find(name);
    if (table == nullptr && names.empty()) return;
    if (table == nullptr) Refuse(book_.file, 0, "it holds no schedule: no table " + Quoted(name));
    std::vector<std::string> headings = {"period", noun};
    for (const Decision& decision : decisions) headings.push_back(decision.heading);
    Columns columns(*table, headings, options_, warnings_);
    const std::vector<const Row*> rows = RowsInOrder(*table, columns, noun, names);
    for (const Decision& decision : decisions) {
      columns.ObserveNumbers(columns.Find(decision.heading));
    }
    for (const Decision& decision : decisions) {
      const size_t column =
          decision.is_required ? columns.Require(decision.heading) : columns.Find(decision.heading);
      if (!decision.is_required && columns.IsEmpty(column)) continue;
      for (size_t i = 0; i < rows.size(); ++i) {
        decision.store(columns, columns.At(*rows[i], column),
                       *schedule_.mutable_periods(static_cast<int>(i / names.size())),
                       static_cast<int>(i % names.size()));
      }
    }
  }

  // By period, then by name. The first table that is read decides how many periods there are.
  std::vector<const Row*> RowsInOrder(const Table& table, Columns& columns, const std::string& noun,
                                      const std::vector<std::string>& names) {
    const size_t count = std::max<size_t>(names.size(), 1);
    if (schedule_.periods().empty()) {
      if (columns.rows().empty()) Refuse(table.file, 0, "it holds no schedule");
      const size_t periods = (columns.rows().size() + count - 1) / count;
      for (size_t t = 0; t < periods; ++t) schedule_.add_periods();
    }
    const NameLookup lookup = LookupOf(noun, names);
    const size_t period_column = columns.Require("period");
    const size_t name_column = columns.Require(noun);
    std::vector<const Row*> rows(schedule_.periods_size() * names.size());
    for (const Row* row : columns.rows()) {
      const Place name = columns.At(*row, name_column);
      const int index = lookup.Find(name);
      const int period = columns.Period(columns.At(*row, period_column), schedule_.periods_size());
      if (std::exchange(rows[(period - 1) * count + index], row) != nullptr) {
        name.RefuseValue(absl::StrCat("has two rows for period ", period));
      }
    }
    const size_t gap = std::find(rows.begin(), rows.end(), nullptr) - rows.begin();
    if (gap < rows.size()) {
      Refuse(table.file, 0,
             absl::StrCat("it has no row for ", Quoted(names[gap % count]), " in period ",
                          gap / count + 1));
    }
    return rows;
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
    const Table* table = book_.Find("awards");
    if (table == nullptr) return;
    Columns columns(*table, {"period", "reserve", "resource", "award_mw"}, options_, warnings_);
    const size_t periods = columns.Require("period");
    const size_t reserves = columns.Require("reserve");
    const size_t holders = columns.Require("resource");
    const size_t awards = columns.Require("award_mw");
    columns.ObserveNumbers(awards);
    std::set<std::tuple<int, int, int>> seen;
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
  }

  const Book& book_;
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
  const Book book = OpenBook(source, options);
  if (source.files.empty() && !HoldsResult(book)) return std::nullopt;
  return ResultReader(book, problem, options, warnings).Read();
}

}  // namespace merit::files
