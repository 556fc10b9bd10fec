#include "client/files/tables/series_columns.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/files/tables/column_choice.h"
#include "client/files/tables/number.h"
#include "client/files/tables/period_length.h"
#include "client/files/tables/series_layout.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

constexpr std::string_view kUnknownUnit = "its unit is not known; use MW, kW, GW or MWh";

bool HasWord(const Heading& heading, std::string_view words) {
  const std::vector<std::string> own = Words(heading.text);
  return std::any_of(own.begin(), own.end(),
                     [&](const std::string& word) { return IsOneOf(word, words); });
}

bool IsAreaHeading(const Heading& heading) {
  std::string_view key = heading.name;
  Take(key, "load");
  for (const char* suffix : {"name", "id", "code", "no", "number", "i"}) {
    key = WithoutSuffix(key, suffix);
  }
  return IsOneOf(key, "area zone region bus node country substation location");
}

class ColumnFinder {
 public:
  ColumnFinder(const Table& table, const Row* header, const std::vector<Heading>& headings,
               std::span<const Row> rows, const ReadOptions& options, Warnings& warnings)
      : table_(table),
        header_(header),
        headings_(headings),
        rows_(rows),
        options_(options),
        warnings_(warnings),
        used_(Ignored(options, headings, /*with_patterns=*/false)) {}

  SeriesColumns Find(Quantity wanted) {
    const bool is_demand = wanted == Quantity::kDemand;
    UseChoices(is_demand);
    if (columns_.demand.empty()) FindNamed(kDemandNames, "demand", is_demand, columns_.demand);
    if (columns_.reserve.empty()) FindNamed(kReserveNames, "reserve", true, columns_.reserve);
    std::vector<ValueColumn>& values = is_demand ? columns_.demand : columns_.reserve;
    const char* field = is_demand ? "demand" : "reserve";
    if (values.empty()) FindNamed(kValueNames, field, true, values);
    FindTimes();
    const std::vector<bool> ignored = Ignored(options_, headings_, /*with_patterns=*/true);
    for (size_t i = 0; i < used_.size(); ++i) used_[i] = used_[i] || ignored[i];
    if (!columns_.area) RefuseRowsByArea();
    if (values.empty()) values.push_back(OnlyOtherColumn(field));
    if (is_demand && !values[0].is_chosen) RefuseOtherLoads(values[0].index);
    for (size_t i = 0; i < headings_.size(); ++i) {
      if (used_[i] || headings_[i].text.empty() || values[0].is_chosen) continue;
      warnings_.push_back(At(i).Located("unknown column, left out"));
    }
    return std::move(columns_);
  }

 private:
  int line() const { return header_ != nullptr ? header_->line : rows_[0].line; }

  Place At(size_t i) const {
    return {table_, header_ != nullptr ? *header_ : rows_[0], i, headings_[i].text};
  }

  std::string Flag(const char* field, size_t i) const {
    return ColumnFlag(field, headings_[i].text, i);
  }

  bool HasNumbers(size_t i) const {
    return std::any_of(rows_.begin(), rows_.end(),
                       [i](const Row& row) { return IsNumber(row[i]); });
  }

  // The unit in a heading that is not known otherwise.
  std::string UnitOf(size_t i) const {
    const Heading& heading = headings_[i];
    std::string unit = PowerWordIn(heading.text);
    const std::vector<std::string> words = Words(heading.text);
    const bool has_other_unit =
        heading.text.find('%') != std::string::npos || heading.key == heading.name + "pu" ||
        (!words.empty() && IsOneOf(words.back(), "w wh watt watts pu mva kva mvar"));
    if (unit.empty() && has_other_unit) At(i).Refuse(kUnknownUnit);
    return unit;
  }

  // A choice for the demand or the reserve may be meant for the other's file.
  void UseChoices(bool is_demand) {
    for (const ColumnChoice& choice : options_.columns) {
      const std::string field = FieldOf(choice);
      if (!IsOneOf(field, kLoadFields)) continue;
      const bool is_needed =
          is_demand ? field != "reserve" || !options_.reserve : field == "reserve";
      if (is_demand && field == "reserve" && !is_needed) continue;
      for (const size_t i : is_needed ? RequireColumns(choice, headings_, table_, line())
                                      : ColumnsNamed(choice, headings_)) {
        const bool is_time = IsTimeHeading(headings_[i]) || IsTime(rows_[0][i]);
        if (used_[i] || (is_time && choice.heading.find('*') != std::string::npos)) continue;
        used_[i] = true;
        if (field == "time") {
          columns_.times.push_back({i, TimeHeading(choice, i)});
        } else if (field == "area") {
          columns_.area = i;
        } else {
          const std::string unit = PowerWordIn(choice.field);
          (field == "demand" ? columns_.demand : columns_.reserve)
              .push_back({i, unit.empty() ? UnitOf(i) : unit, true});
        }
      }
    }
  }

  // "time (h)" says that the column's numbers are hours.
  Heading TimeHeading(const ColumnChoice& choice, size_t i) const {
    if (IsTimeHeading(headings_[i])) return headings_[i];
    Heading heading(choice.field);
    heading.text = headings_[i].text;
    return heading;
  }

  [[noreturn]] void AskWhich(const char* field, const std::vector<size_t>& candidates) const {
    std::vector<Heading> names;
    names.reserve(candidates.size());
    for (const size_t i : candidates) names.push_back(headings_[i]);
    const std::string message = absl::StrCat(
        "several columns could hold the ", field, header_ != nullptr ? ": " + ListOf(names) : "",
        ". Pick one, as with ", Flag(field, candidates[0]), " or ", Flag(field, candidates[1]),
        "; if they are parts of a whole, give the flag for each, or a pattern with *, to sum them");
    if (std::any_of(names.begin(), names.end(),
                    [](const Heading& name) { return HasWord(name, "load demand"); })) {
      Refuse(table_.file, line(), message);
    }
    throw WrongKindOfTable(table_, line(), message);
  }

  void FindNamed(std::string_view names, const char* field, bool must_be_one,
                 std::vector<ValueColumn>& found) {
    for (size_t i = 0; i < headings_.size() && header_ != nullptr; ++i) {
      const std::optional<std::string> unit = ValueUnitIn(headings_[i], names);
      if (!unit || used_[i]) continue;
      used_[i] = true;
      if (!must_be_one) continue;
      if (!found.empty()) {
        Refuse(table_.file, line(),
               absl::StrCat(Quoted(headings_[found[0].index].text), " and ",
                            Quoted(headings_[i].text), " could both hold the ", field,
                            "; pick one with ", Flag(field, found[0].index), " or ", Flag(field, i),
                            ", or give both to sum them"));
      }
      if (!ValueScale(*unit)) {
        At(i).Refuse(absl::StrCat(std::string(kUnknownUnit), ", or if that is no unit, give ",
                                  Flag(field, i)));
      }
      found.push_back({i, *unit});
    }
  }

  void FindTimes() {
    std::vector<TimeColumn>& times = columns_.times;
    if (!times.empty()) return;
    for (size_t i = 0; i < headings_.size(); ++i) {
      if (used_[i] || (!IsTimeHeading(headings_[i]) && !IsTime(rows_[0][i]))) continue;
      times.push_back({i, headings_[i]});
      used_[i] = true;
    }
    // An unlabelled first column of numbers, beside another, counts or times the periods.
    const size_t first = rows_[0].FirstFilled();
    if (times.empty() && rows_[0].Filled() == 2 && first < used_.size() && !used_[first] &&
        headings_[first].text.empty() && IsNumber(rows_[0][first])) {
      times.push_back({first, headings_[first]});
      used_[first] = true;
    }
  }

  // Whether most rows share their time with a neighbour, and this column tells them apart.
  bool SplitsPeriods(size_t i) const {
    size_t splits = 0;
    for (size_t r = 1; r < rows_.size() && !columns_.times.empty(); ++r) {
      const auto repeats = [&](const TimeColumn& time) {
        return rows_[r][time.index].text == rows_[r - 1][time.index].text;
      };
      if (!std::all_of(columns_.times.begin(), columns_.times.end(), repeats)) continue;
      if (rows_[r][i].text == rows_[r - 1][i].text || IsNumber(rows_[r][i])) return false;
      ++splits;
    }
    return 2 * splits >= rows_.size();
  }

  void RefuseRowsByArea() const {
    for (size_t i = 0; i < headings_.size(); ++i) {
      if (used_[i]) continue;
      const auto differs = [&](const Row& row) { return row[i].text != rows_[0][i].text; };
      if (IsAreaHeading(headings_[i]) ? std::none_of(rows_.begin(), rows_.end(), differs)
                                      : !SplitsPeriods(i)) {
        continue;
      }
      At(i).Refuse(absl::StrCat(
          "the rows go by this column, so they are not one a period; if its entries are areas or "
          "buses, ",
          Flag("area", i), " sums them. Otherwise keep only the rows that are meant"));
    }
  }

  // A plain "demand" or "load", or a total, is the one that is meant.
  void RefuseOtherLoads(size_t found) const {
    const Heading& heading = headings_[found];
    if (HasWord(heading, "total system") || heading.key.starts_with("total") ||
        (ValueUnitIn(heading, "demand load") && !HasWord(heading, "forecast")) ||
        ValueUnitIn(heading, kValueNames)) {
      return;
    }
    for (size_t i = 0; i < headings_.size(); ++i) {
      if (!used_[i] && HasWord(headings_[i], "load demand actual forecast") && HasNumbers(i)) {
        AskWhich("demand", {found, i});
      }
    }
  }

  ValueColumn OnlyOtherColumn(const char* field) {
    std::vector<size_t> others;
    for (size_t i = 0; i < headings_.size() && others.size() < 100; ++i) {
      if (!used_[i] && HasNumbers(i)) others.push_back(i);
    }
    if (others.size() > 1) AskWhich(field, others);
    if (others.empty()) {
      throw WrongKindOfTable(
          table_, line(),
          absl::StrCat("no column holds the ", field, "; name one with --column ", field,
                       "=HEADING. The headings are ", ListOf(headings_)));
    }
    const size_t i = others[0];
    const std::string& text = headings_[i].text;
    const std::string unit = UnitOf(i);
    used_[i] = true;
    if (!text.empty() && unit.empty()) {
      if (header_->Filled() == 1 && std::any_of(text.begin(), text.end(), IsDigit)) {
        Place{table_, *header_, i}.RefuseValue(
            "may be a heading or a damaged value; mend it, or head the column MW");
      }
      warnings_.push_back(
          At(i).Located(absl::StrCat("unknown heading, taken for the ", field, " in MW")));
    }
    return {i, unit};
  }

  const Table& table_;
  const Row* header_;
  const std::vector<Heading>& headings_;
  std::span<const Row> rows_;
  const ReadOptions& options_;
  Warnings& warnings_;
  std::vector<bool> used_;
  SeriesColumns columns_;
};

}  // namespace

SeriesColumns FindSeriesColumns(const Table& table, const Row* header,
                                const std::vector<Heading>& headings, std::span<const Row> rows,
                                Quantity wanted, const ReadOptions& options, Warnings& warnings) {
  return ColumnFinder(table, header, headings, rows, options, warnings).Find(wanted);
}

}  // namespace merit::files
