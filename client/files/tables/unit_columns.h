// What each column of a unit table means.

#ifndef MERIT_CLIENT_FILES_TABLES_UNIT_COLUMNS_H_
#define MERIT_CLIENT_FILES_TABLES_UNIT_COLUMNS_H_

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "client/files/read_options.h"
#include "client/files/tables/table.h"
#include "client/files/tables/unit_headings.h"

namespace merit::files {

struct UnitColumn {
  // The --column flag that gives this column to that field.
  std::string Flag(std::string_view field) const;

  size_t index = 0;
  std::string heading;
  std::string unit;  // As a heading key; empty if none is given.
  double scale = 1;  // To the model's unit.
  bool is_share = false;
  bool is_chosen = false;  // By --column.
  bool is_width = false;   // Of an offer's block.
  double mmbtu = 0;        // In its measure of heat; 0 if none is given.
  std::string pollutant;
};

struct UnitColumns {
  const UnitColumn* Find(UnitField field) const;
  std::vector<const UnitColumn*> All(UnitField field) const;

  size_t header_row = 0;
  size_t first_row = 0;
  // The n-th `kZoneFrom` goes with the n-th `kZoneTo`, and likewise for offers.
  std::multimap<UnitField, UnitColumn> fields;
  std::vector<UnitColumn> unread;  // But for those that --column ignores.
  std::string headings;            // A list of all, for messages.
  bool is_pypsa = false;
};

// What a cell of the `kOnline` column says; nothing if it is neither yes nor no.
std::optional<bool> IsOnline(const Cell& cell);

// Finds the header below any title rows. Warns of each column that it does not know.
UnitColumns FindUnitColumns(const Table& table, double period_minutes, const ReadOptions& options,
                            Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_UNIT_COLUMNS_H_
