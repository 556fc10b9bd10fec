// Column headings and the units in them, whatever their case, spacing and punctuation.

#ifndef MERIT_CLIENT_FILES_TABLES_HEADING_H_
#define MERIT_CLIENT_FILES_TABLES_HEADING_H_

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/files/tables/table.h"

namespace merit::files {

// Letters and digits only, with symbols as words: "Ramp up ($/MW²)" is "rampupusdpermw2".
// A decimal mark between digits is "p".
std::string HeadingKey(std::string_view text);

struct Heading {
  explicit Heading(std::string_view heading_text);

  // If the heading is one of `names` (keys, separated by spaces) and then nothing or something
  // that `is_unit` takes, returns that rest.
  std::optional<std::string> Match(std::string_view names,
                                   const std::function<bool(std::string_view)>& is_unit) const;

  std::string text;
  std::string key;
  std::string name;  // The key of the part before any bracket.
};

// Each column's heading, with its unit if `units` is the row of units below.
std::vector<Heading> HeadingsOf(const Row& header, const Row* units);

// Whether the row has a unit, such as "MW" or "$/h", and no number.
bool IsRowOfUnits(const Row& row);

// The word of the text that is a unit of power or energy, as a key such as "kw"; "" if none is.
std::string PowerWordIn(std::string_view text);

// Such as "x 10^-3" or "(E-5)".
bool HasPowerOfTen(std::string_view text);

bool NamesOtherUnitThanMw(std::string_view text);

// For a column that is read as MW for want of a unit: warns if a row above its header names
// another.
void WarnOfUnitInTitle(const Table& table, const Row& header, Warnings& warnings);

// These take a key, and give nothing if it is no such unit.

// MW in one of the unit.
std::optional<double> PowerScale(std::string_view unit);

// Minutes in one of the unit, such as "h" or "15min".
std::optional<double> MinutesIn(std::string_view unit);

// The share of a unit's maximum in one of the unit: 0.01 for a percentage, and 1 for per-unit.
std::optional<double> ShareScale(std::string_view unit);

struct RampUnit {
  double scale = 1;  // To MW, or to a share of the unit's maximum.
  bool is_share = false;
  bool is_per_period = false;
  std::optional<double> minutes;  // Absent if it names no time, or the period.
};
std::optional<RampUnit> ParseRampUnit(std::string_view unit);

struct CostUnit {
  int power = 0;     // Of the MW that it is divided by: 2 for $/MW²h.
  double scale = 1;  // To a cost by MW.
};
std::optional<CostUnit> ParseCostUnit(std::string_view unit);

inline bool IsCostOfOneMwh(std::string_view unit) {
  return ParseCostUnit(unit).value_or(CostUnit()).power == 1;
}

// Such as MMBtu/h, GJ/MWh or Btu/kWh.
struct HeatUnit {
  double mmbtu = 1;  // In its measure of heat, which is 1 MMBtu or 1 GJ.
  CostUnit per;      // The scale leads to that measure, by MW.
};
std::optional<HeatUnit> ParseHeatUnit(std::string_view unit);

// MMBtu in the measure of a fuel price such as $/MMBtu or €/GJ.
std::optional<double> FuelMeasure(std::string_view unit);

// Tonnes per MWh in one of the unit, such as kg/MWh.
std::optional<double> EmissionScale(std::string_view unit);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_HEADING_H_
