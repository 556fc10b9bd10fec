#include "client/files/tables/outputs.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/name_index.h"
#include "client/files/tables/number.h"
#include "client/files/tables/output_matrix.h"
#include "client/files/text.h"
#include "core/limits.h"

namespace merit::files {
namespace {

using Numbers = google::protobuf::RepeatedField<double>;

struct Column {
  size_t index;
  double scale;
};

std::optional<Column> FindColumn(const std::vector<Heading>& headings, std::string_view names) {
  const auto is_unit = [](std::string_view unit) { return PowerScale(unit).has_value(); };
  for (size_t i = 0; i < headings.size(); ++i) {
    if (const auto unit = headings[i].Match(names, is_unit)) {
      return Column{i, PowerScale(*unit).value_or(1)};
    }
  }
  return std::nullopt;
}

// A row for each period and unit, in any order.
class LongTableReader {
 public:
  LongTableReader(const Table& table, size_t header_row, const v1::Problem& problem)
      : table_(table), problem_(problem), rows_(std::span(table.rows).subspan(header_row + 1)) {
    const bool has_units = !rows_.empty() && IsRowOfUnits(rows_[0]);
    headings_ = HeadingsOf(table.rows[header_row], has_units ? rows_.data() : nullptr);
    if (has_units) rows_ = rows_.subspan(1);
    period_ = FindColumn(headings_, "period hour t interval step");
    unit_ = FindColumn(headings_, "unit name unitname generator gen");
    output_ = FindColumn(headings_, "output mw p pg power dispatch generation setpoint");
    bus_ = FindColumn(headings_, "bus");
    unserved_ = FindColumn(headings_, "unserved");
    surplus_ = FindColumn(headings_, "surplus");
  }

  bool Fits() const { return unit_ && output_; }

  v1::Schedule Read(NumberReader& numbers, Warnings& warnings) {
    const NameIndex units(problem_.units());
    const NameIndex buses(problem_.network().buses());
    for (const Row& row : rows_) {
      for (size_t i = 0; i < row.cells.size(); ++i) {
        if (i != unit_->index && !(bus_ && i == bus_->index)) numbers.Observe(row[i]);
      }
    }
    for (const Row& row : rows_) {
      CheckOverflow(table_, row, headings_.size(), warnings);
      const Place name = At(row, *unit_);
      const std::optional<int> unit = units.Find(name.cell().text);
      if (!unit && HasTotalLabel(row)) continue;
      Entries& period = periods_[period_ ? PeriodNumber(At(row, *period_), numbers) : 1];
      if (unit) {
        Store(name, *unit, ReadMw(row, output_, numbers), period.output_mw);
      } else if (name.cell().text.empty() && bus_ && row[output_->index].text.empty()) {
        const Place bus_name = At(row, *bus_);
        const int bus = FindBus(bus_name, buses);
        Store(bus_name, bus, ReadShortage(row, unserved_, numbers), period.unserved_mw);
        Store(bus_name, bus, ReadShortage(row, surplus_, numbers), period.surplus_mw);
      } else {
        name.RefuseValue("is not the name of a unit of this problem");
      }
    }
    return Collect();
  }

 private:
  struct Entry {
    double mw;
    int line;
  };
  using ByPosition = std::map<int, Entry>;
  struct Entries {
    ByPosition output_mw, unserved_mw, surplus_mw;
  };

  Place At(const Row& row, const Column& column) const {
    return {table_, row, column.index, headings_[column.index].text};
  }

  double ReadMw(const Row& row, const std::optional<Column>& column, NumberReader& numbers) const {
    return Scaled(numbers.Read(At(row, *column)), column->scale);
  }

  double ReadShortage(const Row& row, const std::optional<Column>& column,
                      NumberReader& numbers) const {
    return column && !row[column->index].text.empty() ? ReadMw(row, column, numbers) : 0;
  }

  static int PeriodNumber(const Place& place, NumberReader& numbers) {
    constexpr std::string_view kNoPeriod = "is not a period's number; count the periods from 1";
    if (!IsNumber(place.cell())) place.RefuseValue(kNoPeriod);
    const double number = numbers.Read(place);
    if (!(number >= 0 && number <= 1e9 && number == std::floor(number))) {
      place.RefuseValue(kNoPeriod);
    }
    return static_cast<int>(number);
  }

  // A result written without its problem gives a bus as "#" and its position.
  int FindBus(const Place& place, const NameIndex& buses) const {
    if (const std::optional<int> bus = buses.Find(place.cell().text)) return *bus;
    std::string_view text = place.cell().text;
    const double position =
        Take(text, "#") ? ParseNumber(text, DecimalMark::kPoint).value_or(0) : 0;
    if (position < 1 || position > problem_.network().buses_size()) {
      place.RefuseValue("is not the name of a bus of this problem");
    }
    return static_cast<int>(position) - 1;
  }

  static void Store(const Place& name, int position, double mw, ByPosition& entries) {
    const auto [first, is_new] = entries.emplace(position, Entry{mw, name.row.line});
    if (!is_new) {
      name.RefuseValue(absl::StrCat("already has a row for this period, on line ",
                                    first->second.line,
                                    "; a column headed period numbers the periods"));
    }
  }

  void Spread(const ByPosition& entries, Numbers& bus_mw) const {
    for (const auto& [bus, entry] : entries) {
      if (entry.mw == 0) continue;
      bus_mw.Resize(problem_.network().buses_size(), 0);
      bus_mw[bus] = entry.mw;
    }
  }

  v1::Schedule Collect() const {
    if (periods_.empty()) Refuse(table_.file, 0, "it holds no schedule, only the header");
    if (std::ssize(periods_) * problem_.network().buses_size() > Limits().max_unit_periods) {
      Refuse(table_.file, 0, "it has more periods than a problem with so many buses can have");
    }
    v1::Schedule schedule;
    int expected = std::min(periods_.begin()->first, 1);
    for (const auto& [number, entries] : periods_) {
      if (number != expected) {
        Refuse(table_.file, 0, absl::StrCat("period ", expected, " has no rows"));
      }
      ++expected;
      v1::SchedulePeriod& period = *schedule.add_periods();
      for (int i = 0; i < problem_.units_size(); ++i) {
        const auto found = entries.output_mw.find(i);
        if (found == entries.output_mw.end()) {
          Refuse(table_.file, 0,
                 absl::StrCat("period ", number, " has no row for unit ",
                              Quoted(NameOrPosition(problem_.units(i).name(), i))));
        }
        period.add_output_mw(found->second.mw);
      }
      Spread(entries.unserved_mw, *period.mutable_bus_unserved_mw());
      Spread(entries.surplus_mw, *period.mutable_bus_surplus_mw());
    }
    return schedule;
  }

  const Table& table_;
  const v1::Problem& problem_;
  std::span<const Row> rows_;
  std::vector<Heading> headings_;
  std::optional<Column> period_, unit_, output_, bus_, unserved_, surplus_;
  std::map<int, Entries> periods_;
};

}  // namespace

v1::Schedule ReadScheduleTable(const Table& table, const v1::Problem& problem,
                               const ReadOptions& options, Warnings& warnings) {
  NumberReader numbers(options, warnings);
  for (size_t r = 0; r < std::min(table.rows.size(), kMaxTitleRows); ++r) {
    if (HasNumber(table.rows[r])) continue;
    LongTableReader reader(table, r, problem);
    if (reader.Fits()) return reader.Read(numbers, warnings);
  }
  return ReadOutputMatrix(table, problem, options, warnings);
}

}  // namespace merit::files
