// The headings that a unit table may have, and the row that holds them.

#ifndef MERIT_CLIENT_FILES_TABLES_UNIT_HEADINGS_H_
#define MERIT_CLIENT_FILES_TABLES_UNIT_HEADINGS_H_

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "client/files/tables/heading.h"
#include "client/files/tables/table.h"

namespace merit::files {

enum class UnitField {
  kName,
  kOnline,
  kMin,
  kMax,
  kConstant,
  kLinear,
  kQuadratic,
  kCubic,
  kAmplitude,
  kFrequency,
  kInitial,
  kRampUp,
  kRampDown,
  kReserve,
  kZones,
  kZoneFrom,
  kZoneTo,
};

inline bool IsCostTerm(UnitField field) {
  return field >= UnitField::kConstant && field <= UnitField::kCubic;
}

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
    "nameplatecapacity pnom"};

// The heading's unit if it has that meaning. The unit is not checked where it stands in brackets.
std::optional<std::string> UnitIn(const Heading& heading, const Meaning& meaning);

bool IsUnitOf(UnitField field, std::string_view unit);

// Radians per MW in one of the unit.
std::optional<double> FrequencyScale(std::string_view unit);

// The row that names the most fields. Refuses a table in which no row names any.
size_t FindHeaderRow(const Table& table);

// Whether the headings run down the first column, so that each unit has a column.
bool HasUnitsInColumns(const Table& table);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_UNIT_HEADINGS_H_
