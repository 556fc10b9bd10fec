#include "client/files/tables/units.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/files/csv_text.h"
#include "client/files/tables/number.h"
#include "client/files/tables/unit_cells.h"
#include "client/files/tables/unit_commitment.h"
#include "client/files/tables/unit_costs.h"
#include "client/files/tables/unit_doubts.h"
#include "client/files/tables/unit_rows.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

using enum UnitField;

// The edges of zones written as "105-117 165-177" or "[105, 117] [165, 177]"; empty if the text is
// neither.
std::vector<std::string_view> ZoneEdges(std::string_view text, bool commas_in_numbers) {
  const auto skip = [&](std::string_view marks) {
    return !TakeWhile(text, [&](char c) { return marks.find(c) != marks.npos; }).empty();
  };
  std::vector<std::string_view> edges;
  const auto take_edge = [&] {
    const char* begin = text.data();
    Take(text, "-");
    while (skip("0123456789.") && commas_in_numbers && text.size() > 1 && IsDigit(text[1]) &&
           Take(text, ",")) {
    }
    edges.emplace_back(begin, text.data());
    return IsNumber({std::string(edges.back())});
  };
  for (skip(" \n[("); !text.empty();) {
    if (!take_edge()) return {};
    const bool spaced = skip(" ");
    const bool is_sign = spaced && text.size() > 1 && text[0] == '-' && text[1] != ' ';
    if (!is_sign && !Take(text, "-") && !Take(text, "to")) skip(",;:~");
    skip(" ");
    if (!take_edge()) return {};
    if (!skip(" \n,;|/&[]()") && !text.empty()) return {};
  }
  return edges;
}

class UnitReader {
 public:
  UnitReader(const Table& table, const Series& series, const ReadOptions& options,
             Warnings& warnings)
      : table_(table),
        columns_(FindUnitColumns(table, series.period_minutes.value_or(60), options, warnings)),
        periods_(std::max(static_cast<int>(series.demand_mw.size()), 1)),
        numbers_(options, warnings),
        warnings_(warnings),
        cells_{table, columns_, numbers_, warnings} {}

  v1::Problem Read() {
    const std::vector<const Row*> rows = FindUnitRows(table_, columns_, numbers_, warnings_);
    if (rows.empty()) Refuse(table_.file, header().line, "no unit follows the header");
    for (const Row* row : rows) CheckWidth(*row);
    RefuseUnreadCostsAndLimits(cells_, rows);
    RefuseSharesAsMw(cells_, rows);
    v1::Problem problem;
    for (const Row* row : rows) {
      v1::Unit unit = ReadUnit(*row);
      if (!problem.units().empty()) RefuseSecondFuel(*row, *problem.units().rbegin(), unit);
      *problem.add_units() = std::move(unit);
    }
    ReadCosts(cells_, rows, problem);
    WarnOfCommitment(cells_, problem);
    return problem;
  }

 private:
  const Row& header() const { return table_.rows[columns_.header_row]; }
  Place At(const Row& row, const UnitColumn& column) const { return cells_.At(row, column); }

  // Papers print each fuel's range on a row of its own, and the unit's name only once.
  void RefuseSecondFuel(const Row& row, const v1::Unit& above, const v1::Unit& unit) const {
    if (above.name().empty() || !unit.name().empty() || unit.min_mw() != above.max_mw()) return;
    At(row, *columns_.Find(kName))
        .Refuse("this row seems to continue unit " + Quoted(above.name()) +
                "; give it a name, or for a cost with several fuels use JSON");
  }

  void CheckWidth(const Row& row) const {
    CheckOverflow(table_, row, header().cells.size(), warnings_);
    if (table_.separator == ' ' && row.cells.size() != header().cells.size()) {
      Refuse(table_.file, row.line,
             "spaces separate the cells here, and this row has fewer than the header; separate "
             "them with commas or tabs");
    }
  }

  std::string Name(const Row& row) {
    const UnitColumn* column = columns_.Find(kName);
    if (column == nullptr || row[column->index].text.empty()) return "";
    std::string name = row[column->index].text;
    if (name.starts_with('#') && column->index == 0 && !Words(name).empty()) {
      warnings_.push_back(
          At(row, *column).Located(Quoted(name) + " is read as a unit, not as a comment"));
    }
    if (SpreadsheetText(name.substr(1)) == name) name.erase(0, 1);
    const auto [first, is_new] = name_lines_.emplace(name, row.line);
    if (!is_new) {
      At(row, *column)
          .RefuseValue(absl::StrCat("already names the unit on line ", first->second,
                                    "; a table has one row for each unit"));
    }
    return name;
  }

  void ReadRange(const Row& row, v1::Unit& unit) const {
    const double capacity_mw = cells_.Required(row, kMax);
    const double share = cells_.Optional(row, kMaxShare).value_or(1);
    if (share > 1) {
      At(row, *columns_.Find(kMaxShare))
          .RefuseValue("is more than all of the capacity; for a percentage, give " +
                       columns_.Find(kMaxShare)->Flag("max_pu (%)"));
    }
    unit.set_max_mw(share * capacity_mw);
    const UnitColumn* min = columns_.Find(kMin);
    unit.set_min_mw(cells_.Required(row, kMin) *
                    (min != nullptr && min->is_share ? capacity_mw : 1));
    if (cells_.Has(kMax) && unit.min_mw() > unit.max_mw()) {
      At(row, *columns_.Find(share < 1 ? kMaxShare : kMax))
          .RefuseValue(absl::StrCat("is below the minimum, ", ExactNumber(unit.min_mw()), " MW",
                                    unit.name().empty() ? "" : ", of unit " + Quoted(unit.name())));
    }
  }

  v1::Unit ReadUnit(const Row& row) {
    v1::Unit unit;
    unit.set_name(Name(row));
    ReadRange(row, unit);
    if (const auto mw = cells_.Optional(row, kInitial)) unit.set_initial_mw(*mw);
    if (const auto mw = cells_.Limit(row, kRampUp)) unit.set_ramp_up_mw_per_hour(*mw);
    if (const auto mw = cells_.Limit(row, kRampDown)) unit.set_ramp_down_mw_per_hour(*mw);
    if (const auto mw = cells_.Limit(row, kReserve)) unit.set_max_reserve_mw(*mw);
    for (const UnitColumn* column : columns_.All(kEmission)) {
      if (SaysNothing(row[column->index])) continue;
      v1::Emission& emission = *unit.add_emissions();
      emission.set_pollutant(column->pollutant);
      emission.set_tonnes_per_mwh(cells_.Number(row, *column));
    }
    ReadCommitment(cells_, row, unit);
    ReadStatus(row, unit);
    ReadZones(row, unit);
    return unit;
  }

  // An offline unit stays in the problem, so that a B matrix or a schedule still fits.
  void ReadStatus(const Row& row, v1::Unit& unit) {
    if (cells_.YesOrNo(row, kOnline).value_or(true)) return;
    unit.mutable_availability()->mutable_online()->Resize(periods_, false);
    warnings_.push_back(
        At(row, *columns_.Find(kOnline)).Located("the unit is offline in every period"));
  }

  void ReadZones(const Row& row, v1::Unit& unit) {
    for (const UnitColumn* column : columns_.All(kZones)) ReadZoneList(row, *column, unit);
    const std::vector<const UnitColumn*> from = columns_.All(kZoneFrom);
    const std::vector<const UnitColumn*> to = columns_.All(kZoneTo);
    for (size_t i = 0; i < from.size(); ++i) {
      if (SaysNothing(row[from[i]->index]) && SaysNothing(row[to[i]->index])) continue;
      AddZone(At(row, *to[i]), cells_.Number(row, *from[i]), cells_.Number(row, *to[i]), unit);
    }
  }

  void ReadZoneList(const Row& row, const UnitColumn& column, v1::Unit& unit) {
    const Place place = At(row, column);
    if (SaysNothing(place.cell()) || place.cell().text == "0") return;
    const std::string text = absl::StrReplaceAll(place.cell().text, {{"\u2013", "-"},
                                                                     {"\u2014", "-"},
                                                                     {"\u2212", "-"},
                                                                     {"..", ":"},
                                                                     {"\u00A0", " "},
                                                                     {"and", "&"}});
    std::vector<std::string_view> edges = ZoneEdges(text, /*commas_in_numbers=*/false);
    if (edges.empty()) edges = ZoneEdges(text, /*commas_in_numbers=*/true);
    if (edges.empty()) place.RefuseValue("is not a list of zones such as 105-117 165-177");
    for (size_t i = 0; i < edges.size(); i += 2) {
      AddZone(place, Scaled(numbers_.Read(place, edges[i]), column.scale),
              Scaled(numbers_.Read(place, edges[i + 1]), column.scale), unit);
    }
  }

  static void AddZone(const Place& place, double from_mw, double to_mw, v1::Unit& unit) {
    if (to_mw < from_mw) {
      place.RefuseValue(absl::StrCat("gives a zone from ", ExactNumber(from_mw), " down to ",
                                     ExactNumber(to_mw), " MW; put the lower edge first"));
    }
    v1::ProhibitedZone& zone = *unit.add_prohibited_zones();
    zone.set_from_mw(from_mw);
    zone.set_to_mw(to_mw);
  }

  const Table& table_;
  const UnitColumns columns_;
  int periods_;
  NumberReader numbers_;
  Warnings& warnings_;
  const UnitCells cells_;
  std::map<std::string, int> name_lines_;
};

}  // namespace

v1::Problem ReadUnitTable(const Table& table, const Series& series, const ReadOptions& options,
                          Warnings& warnings) {
  if (!HasUnitsInColumns(table, options))
    return UnitReader(table, series, options, warnings).Read();
  return UnitReader(Transposed(table), series, options, warnings).Read();
}

}  // namespace merit::files
