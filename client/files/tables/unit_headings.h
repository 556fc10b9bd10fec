// The headings that a unit table may have, and the row that holds them.

#ifndef MERIT_CLIENT_FILES_TABLES_UNIT_HEADINGS_H_
#define MERIT_CLIENT_FILES_TABLES_UNIT_HEADINGS_H_

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "client/files/tables/heading.h"
#include "client/files/tables/table.h"

namespace merit::files {

enum class UnitField {
  kName,
  // Yes or no.
  kOnline,
  kMustRun,
  kCommittable,
  kInitiallyOnline,
  // In MW, or as shares.
  kMin,
  kMax,
  kMaxShare,
  kInitial,
  kReserve,
  kStartupLimit,
  kShutdownLimit,
  kRampUp,
  kRampDown,
  // Coefficients, each four in the order of their powers.
  kConstant,
  kLinear,
  kQuadratic,
  kCubic,
  kHeatConstant,
  kHeatRate,
  kHeatQuadratic,
  kHeatCubic,
  kEfficiency,
  kFuelPrice,
  kAmplitude,
  kFrequency,
  // In $.
  kStartCost,
  kWarmCost,
  kColdCost,
  kStopCost,
  // In hours.
  kMinUp,
  kMinDown,
  kWarmAfter,
  kColdAfter,
  kHotHoursPastMinDown,
  kHoursInState,
  kSignedHours,
  kHoursOn,
  kHoursOff,
  // These may have several columns, and from `kZones` on a number in their headings.
  kVariableCost,
  kEmission,
  kZones,
  kZoneFrom,
  kZoneTo,
  kOfferMw,
  kOfferPrice,
  kOfferCost,
  kOfferHeat,
};

inline bool IsAmong(UnitField field, UnitField first, UnitField last) {
  return field >= first && field <= last;
}

inline bool IsCostTerm(UnitField field) {
  return IsAmong(field, UnitField::kConstant, UnitField::kCubic);
}

// Whether a column of this field gives units a cost of running.
inline bool IsRunningCost(UnitField field) {
  return IsAmong(field, UnitField::kConstant, UnitField::kFuelPrice) ||
         field == UnitField::kVariableCost || field >= UnitField::kOfferMw;
}

// What --column takes, for its help. Any plain heading works too.
inline constexpr std::string_view kUnitFieldNames =
    "name online min_mw min_pu max_mw max_pu constant linear quadratic cubic variable_cost "
    "heat_rate heat_constant heat_quadratic efficiency fuel_price offer_mw offer_width offer_price "
    "offer_cost valve_amplitude valve_frequency initial_mw ramp_up_mw_per_hour "
    "ramp_down_mw_per_hour ramp_up_pu ramp_down_pu max_reserve_mw prohibited_zones committable "
    "must_run start_cost warm_start_cost cold_start_cost warm_after_hours cold_after_hours "
    "hot_hours_past_min_down stop_cost min_up_hours min_down_hours startup_limit_mw "
    "shutdown_limit_mw initially_online hours_in_initial_state co2_t_per_mwh";

struct Meaning {
  UnitField field;
  std::string_view names;  // As heading keys, with "#" for any number.
};

// The headings that mean the same in any company.
std::span<const Meaning> PlainMeanings();

// Tried only where no plain heading gives the maximum.
inline constexpr Meaning kCapacity = {
    UnitField::kMax,
    "capacity installedcapacity netcapacity ratedcapacity ratedpower rating nameplate "
    "nameplatecapacity pnom existingcap existingcapacity"};

// Tried only beside another column of the offers.
std::span<const Meaning> OfferMeanings();

struct NamedField {
  UnitField field;
  std::string unit;
};

// What the FIELD of --column means: nothing, one field, or both ramps.
std::vector<NamedField> FieldsNamed(const Heading& name);

// The unit of that field that the heading ends with; "" if none.
std::string TrailingUnit(const Heading& heading, UnitField field);

// The pollutant that a heading of `kEmission` names.
std::string PollutantIn(const Heading& heading);

// The heading's unit if it has that meaning. The unit is not checked where it stands in brackets.
std::optional<std::string> UnitIn(const Heading& heading, const Meaning& meaning);

bool IsUnitOf(UnitField field, std::string_view unit);

// Radians per MW in one of the unit.
std::optional<double> FrequencyScale(std::string_view unit);

// The row that names the most fields. Refuses a table in which no row names any.
size_t FindHeaderRow(const Table& table, const ReadOptions& options);

// Whether the headings run down the first column, so that each unit has a column.
bool HasUnitsInColumns(const Table& table, const ReadOptions& options);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_UNIT_HEADINGS_H_
