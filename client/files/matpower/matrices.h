// A MATPOWER case's matrices, read so that each fault is named by its line, row and column.

#ifndef MERIT_CLIENT_FILES_MATPOWER_MATRICES_H_
#define MERIT_CLIENT_FILES_MATPOWER_MATRICES_H_

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "client/files/matpower/value.h"
#include "client/files/read_options.h"

namespace merit::files::matpower {

// Stands in for an infinite limit where the model has none.
inline constexpr double kUnlimitedMw = 1e6;

struct Column {
  size_t number;  // From 1, as in MATPOWER's manual.
  const char* name;
};

struct Row {
  [[noreturn]] void Fail(const std::string& what) const;
  [[noreturn]] void Fail(Column column, const std::string& rule) const;
  // It may be infinite. A column that the matrix lacks is 0.
  double Limit(Column column) const;
  double operator[](Column column) const;

  const std::string& file;
  const char* matrix_name;
  const matlab::Value& matrix;
  size_t index;
};

// "gen3" and "branch12", from a row counted from 0.
std::string UnitName(size_t row);
std::string BranchName(size_t row);

// A case, and what has been read of it so far.
struct Case {
  std::string FullName(const std::string& field) const;
  // Null if the case has no such field.
  const matlab::Value* Find(const std::string& field) const;
  // Whether the field, or any below it, is there and not empty.
  bool Has(const std::string& field) const;
  const matlab::Value& Matrix(const std::string& field, size_t least_columns) const;
  bool BusInService(const Row& row, Column column) const;
  // The column's value, or `stand_in_mw` with a warning for an infinity of that sign.
  double FiniteMw(const Row& row, Column column, double stand_in_mw) const;

  void Warn(const Row& row, const std::string& what) const;
  // "mpc.FIELD what"
  void Warn(const std::string& field, const std::string& what) const;

  const std::string& file;
  const matlab::Workspace& workspace;
  Warnings& warnings;
  std::map<double, bool> bus_in_service = {};
  std::vector<size_t> unit_rows = {};        // Each unit's row of `gen`.
  std::map<size_t, int> branch_of_row = {};  // The position of each branch in service.
};

}  // namespace merit::files::matpower

#endif  // MERIT_CLIENT_FILES_MATPOWER_MATRICES_H_
