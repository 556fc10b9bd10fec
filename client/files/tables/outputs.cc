#include "client/files/tables/outputs.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/files/tables/delimited.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/name_index.h"
#include "client/files/tables/number.h"
#include "client/files/tables/output_matrix.h"
#include "client/files/tables/unit_columns.h"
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
    const std::optional<std::string> unit = headings[i].Match(names, is_unit);
    if (unit && (names != "link" || unit->empty())) {  // Unlike link_mw, link holds names.
      return Column{i, PowerScale(*unit).value_or(1)};
    }
  }
  return std::nullopt;
}

// A row for each period and unit, storage or link, in any order.
class LongTableReader {
 public:
  LongTableReader(const v1::Problem& problem, const ReadOptions& options, Warnings& warnings)
      : problem_(problem),
        warnings_(warnings),
        numbers_(options, warnings),
        unit_names_(problem.units()),
        storage_names_(problem.storage()),
        link_names_(problem.network().links()),
        bus_names_(problem.network().buses()) {}

  // Takes the table, or its next batch of rows. False if it is of another kind.
  bool Add(const Table& table) {
    table_ = &table;
    std::span<const Row> rows = table.rows;
    if (file_.empty()) {
      for (size_t r = 0; !unit_ || !output_; ++r) {
        if (rows.empty() || r == kMaxTitleRows) return false;
        rows = rows.subspan(HasNumber(rows[0]) ? 1 : ReadHeader(rows));
      }
      file_ = table.file;
    }
    for (const Row& row : rows) {
      for (size_t i = 0; i < std::min(row.cells.size(), headings_.size()); ++i) {
        if (!holds_names_[i]) numbers_.Observe(row[i]);
      }
    }
    for (const Row& row : rows) AddRow(row);
    return true;
  }

  v1::Schedule Finish() {
    if (periods_.empty()) Refuse(file_, 0, "it holds no schedule, only the header");
    v1::Schedule schedule;
    int expected = std::min(periods_.begin()->first, 1);
    for (auto& [number, period] : periods_) {
      if (number != expected) Refuse(file_, 0, absl::StrCat("period ", expected, " has no rows"));
      ++expected;
      RequireRows(number, period.unit_lines, "unit", problem_.units());
      RequireRows(number, period.storage_lines, "storage", problem_.storage());
      RequireRows(number, period.link_lines, "link", problem_.network().links());
      *schedule.add_periods() = std::move(period.decisions);
    }
    return schedule;
  }

 private:
  struct Period {
    v1::SchedulePeriod decisions;
    // The line of each one's row; 0 until it is read.
    std::vector<int> unit_lines, storage_lines, link_lines, bus_lines;
  };

  // Returns how many rows it takes.
  size_t ReadHeader(std::span<const Row> rows) {
    const bool has_units = rows.size() > 1 && IsRowOfUnits(rows[1]);
    headings_ = HeadingsOf(rows[0], has_units ? &rows[1] : nullptr);
    unit_ = FindColumn(headings_, "unit name unitname generator gen");
    output_ = FindColumn(headings_, "output mw p pg power dispatch generation setpoint");
    if (!unit_ || !output_) return 1;
    period_ = FindColumn(headings_, "period hour t interval step");
    online_ = FindColumn(headings_, "online on committed commitment status");
    bus_ = FindColumn(headings_, "bus");
    unserved_ = FindColumn(headings_, "unserved");
    surplus_ = FindColumn(headings_, "surplus");
    storage_ = FindColumn(headings_, "storage");
    charge_ = FindColumn(headings_, "charge");
    discharge_ = FindColumn(headings_, "discharge");
    spill_ = FindColumn(headings_, "spill");
    energy_ = FindColumn(headings_, "energymwh");
    link_ = FindColumn(headings_, "link");
    link_flow_ = FindColumn(headings_, "linkmw");
    branch_ = FindColumn(headings_, "branch");
    const auto is_committed = [](const v1::Unit& unit) { return unit.has_commitment(); };
    if (std::none_of(problem_.units().begin(), problem_.units().end(), is_committed)) {
      online_.reset();
    }
    holds_names_.assign(headings_.size(), false);
    for (const auto& column :
         {unit_, bus_, storage_, link_, branch_, FindColumn(headings_, "contingency"),
          FindColumn(headings_, "time")}) {
      if (column) holds_names_[column->index] = true;
    }
    FindAwards(rows[0]);
    return has_units ? 2 : 1;
  }

  void FindAwards(const Row& header) {
    const NameIndex products(problem_.reserves(), kAwardPrefix);
    awards_.resize(problem_.reserves_size());
    for (size_t i = 0; i < header.cells.size(); ++i) {
      if (const std::optional<int> product = products.Find(header.Untrimmed(i))) {
        awards_[*product] = Column{i, 1};
      } else if (header[i].text.starts_with(kAwardPrefix)) {
        Place{*table_, header, i}.RefuseValue("names no reserve product of this problem");
      }
    }
    for (int k = 0; k < problem_.reserves_size(); ++k) {
      if (awards_[k]) continue;
      warnings_.push_back(Located(
          table_->file, header.line,
          "no column is headed " + Quoted(std::string(kAwardPrefix) + problem_.reserves(k).name()) +
              ", so nothing is held of that reserve"));
    }
  }

  void AddRow(const Row& row) {
    CheckOverflow(*table_, row, headings_.size(), warnings_);
    const auto says = [&](const std::optional<Column>& column) {
      return column && !row.Untrimmed(column->index).empty();
    };
    if (const std::optional<int> unit = unit_names_.Find(row.Untrimmed(unit_->index))) {
      AddUnit(row, *unit);
    } else if (!row[unit_->index].text.empty() || !row[output_->index].text.empty() ||
               !(says(storage_) || says(link_) || says(branch_) || says(bus_))) {
      if (HasTotalLabel(row)) return;
      At(row, *unit_).RefuseValue("is not the name of a unit of this problem");
    } else if (says(storage_)) {
      AddStorage(row, Find(At(row, *storage_), storage_names_, "storage"));
    } else if (says(link_)) {
      const int link = Find(At(row, *link_), link_names_, "a link");
      Period& period = PeriodOf(row);
      Claim(At(row, *link_), period.link_lines[link]);
      period.decisions.set_link_mw(link, ReadMw(row, link_flow_.value_or(*output_)));
    } else if (!says(branch_)) {
      AddBus(row, FindBus(At(row, *bus_)));
    }
  }

  void AddUnit(const Row& row, int unit) {
    Period& period = PeriodOf(row);
    Claim(At(row, *unit_), period.unit_lines[unit]);
    period.decisions.set_output_mw(unit, ReadMw(row, *output_));
    ReadAwards(row, unit, period);
    if (!online_) return;
    const std::optional<bool> is_online = IsOnline(row[online_->index]);
    if (!is_online) At(row, *online_).RefuseValue("is neither 1 nor 0");
    period.decisions.set_online(unit, *is_online);
  }

  void AddStorage(const Row& row, int storage) {
    Period& period = PeriodOf(row);
    Claim(At(row, *storage_), period.storage_lines[storage]);
    if (!energy_) At(row, *storage_).Refuse("storage needs a column energy_mwh, for its level");
    v1::StorageState& state = *period.decisions.mutable_storage(storage);
    state.set_charge_mw(ReadOrZero(row, charge_));
    state.set_discharge_mw(ReadOrZero(row, discharge_));
    state.set_spill_mw(ReadOrZero(row, spill_));
    state.set_energy_mwh(ReadMw(row, *energy_));
    ReadAwards(row, problem_.units_size() + storage, period);
  }

  void AddBus(const Row& row, int bus) {
    Period& period = PeriodOf(row);
    const int buses = problem_.network().buses_size();
    period.bus_lines.resize(buses);
    Claim(At(row, *bus_), period.bus_lines[bus]);
    const auto store = [&](const std::optional<Column>& column, Numbers& bus_mw) {
      const double mw = ReadOrZero(row, column);
      if (mw == 0) return;
      bus_mw.Resize(buses, 0);
      bus_mw[bus] = mw;
    };
    store(unserved_, *period.decisions.mutable_bus_unserved_mw());
    store(surplus_, *period.decisions.mutable_bus_surplus_mw());
  }

  void ReadAwards(const Row& row, int resource, Period& period) {
    for (int k = 0; k < problem_.reserves_size(); ++k) {
      period.decisions.mutable_reserves(k)->set_award_mw(resource, ReadOrZero(row, awards_[k]));
    }
  }

  Period& PeriodOf(const Row& row) {
    const auto [entry, is_new] =
        periods_.try_emplace(period_ ? PeriodNumber(At(row, *period_), numbers_) : 1);
    Period& period = entry->second;
    if (!is_new) return period;
    const int units = problem_.units_size();
    const int resources = units + problem_.storage_size();
    const int links = problem_.network().links_size();
    const int64_t widest =
        std::max({units, problem_.storage_size(), links, problem_.network().buses_size(),
                  resources / 8 * problem_.reserves_size()});
    if (std::ssize(periods_) * widest > Limits().max_unit_periods) {
      Refuse(file_, row.line, "it has more periods than a problem of this size can have");
    }
    period.unit_lines.resize(units);
    period.storage_lines.resize(problem_.storage_size());
    period.link_lines.resize(links);
    v1::SchedulePeriod& decisions = period.decisions;
    decisions.mutable_output_mw()->Resize(units, 0);
    decisions.mutable_online()->Resize(online_ ? units : 0, false);
    decisions.mutable_link_mw()->Resize(links, 0);
    for (int i = 0; i < problem_.storage_size(); ++i) decisions.add_storage();
    for (int k = 0; k < problem_.reserves_size(); ++k) {
      decisions.add_reserves()->mutable_award_mw()->Resize(resources, 0);
    }
    return period;
  }

  Place At(const Row& row, const Column& column) const {
    return {*table_, row, column.index, headings_[column.index].text};
  }

  double ReadMw(const Row& row, const Column& column) {
    return Scaled(numbers_.Read(At(row, column)), column.scale);
  }

  double ReadOrZero(const Row& row, const std::optional<Column>& column) {
    return column && !row[column->index].text.empty() ? ReadMw(row, *column) : 0;
  }

  static int Find(const Place& place, const NameIndex& names, const char* noun) {
    const std::optional<int> position = names.Find(place.row.Untrimmed(place.column));
    if (!position) place.RefuseValue(absl::StrCat("is not the name of ", noun, " of this problem"));
    return *position;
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
  int FindBus(const Place& place) const {
    if (const auto bus = bus_names_.Find(place.row.Untrimmed(place.column))) return *bus;
    std::string_view text = place.cell().text;
    const double position =
        Take(text, "#") ? ParseNumber(text, DecimalMark::kPoint).value_or(0) : 0;
    if (position < 1 || position > problem_.network().buses_size()) {
      place.RefuseValue("is not the name of a bus of this problem");
    }
    return static_cast<int>(position) - 1;
  }

  static void Claim(const Place& name, int& line) {
    if (line != 0) {
      name.RefuseValue(absl::StrCat("already has a row for this period, on line ", line,
                                    "; a column headed period numbers the periods"));
    }
    line = name.row.line;
  }

  template <typename Messages>
  void RequireRows(int period, const std::vector<int>& lines, const char* noun,
                   const Messages& named) const {
    const int missing = static_cast<int>(std::find(lines.begin(), lines.end(), 0) - lines.begin());
    if (missing == named.size()) return;
    Refuse(file_, 0,
           absl::StrCat("period ", period, " has no row for ", noun, " ",
                        Quoted(NameOrPosition(named[missing].name(), missing))));
  }

  const v1::Problem& problem_;
  Warnings& warnings_;
  NumberReader numbers_;
  const NameIndex unit_names_, storage_names_, link_names_, bus_names_;
  const Table* table_ = nullptr;  // During `Add`.
  std::string file_;              // Empty until the header is found.
  std::vector<Heading> headings_;
  std::vector<bool> holds_names_;
  std::optional<Column> period_, unit_, output_, online_, bus_, unserved_, surplus_, storage_,
      charge_, discharge_, spill_, energy_, link_, link_flow_, branch_;
  std::vector<std::optional<Column>> awards_;
  std::map<int, Period> periods_;
};

}  // namespace

v1::Schedule ReadScheduleTable(const Table& table, const v1::Problem& problem,
                               const ReadOptions& options, Warnings& warnings) {
  LongTableReader reader(problem, options, warnings);
  return reader.Add(table) ? reader.Finish() : ReadOutputMatrix(table, problem, options, warnings);
}

v1::Schedule ReadScheduleText(const Text& text, const v1::Problem& problem,
                              const ReadOptions& options, Warnings& warnings) {
  constexpr size_t kBatchCells = 1'000'000;
  LongTableReader reader(problem, options, warnings);
  bool fits = false;
  SplitInBatches(text, std::nullopt, kBatchCells,
                 [&](const Table& batch) { return fits = reader.Add(batch); });
  return fits ? reader.Finish()
              : ReadOutputMatrix(SplitDelimited(text), problem, options, warnings);
}

}  // namespace merit::files
