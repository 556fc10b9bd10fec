// The values in a unit table's cells, in the model's units.

#ifndef MERIT_CLIENT_FILES_TABLES_UNIT_CELLS_H_
#define MERIT_CLIENT_FILES_TABLES_UNIT_CELLS_H_

#include <optional>
#include <string>

#include "client/files/tables/number.h"
#include "client/files/tables/unit_columns.h"

namespace merit::files {

// Whether it is blank, a dash, "n/a" or the like.
bool SaysNothing(const Cell& cell);

struct UnitCells {
  bool Has(UnitField field) const { return columns.fields.contains(field); }
  Place At(const Row& row, const UnitColumn& column) const;
  Place HeadingOf(const UnitColumn& column) const;

  // A share stays a share.
  double Number(const Row& row, const UnitColumn& column) const;
  // 0 if the table has no such column.
  double Required(const Row& row, UnitField field) const;
  std::optional<double> Optional(const Row& row, UnitField field) const;
  // A figure that is not negative and may be unlimited; a share is one of the unit's capacity.
  std::optional<double> Limit(const Row& row, UnitField field) const;
  std::optional<bool> YesOrNo(const Row& row, UnitField field) const;

  const Table& table;
  const UnitColumns& columns;
  NumberReader& numbers;
  Warnings& warnings;
};

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_UNIT_CELLS_H_
