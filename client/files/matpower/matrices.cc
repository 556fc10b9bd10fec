#include "client/files/matpower/matrices.h"

#include <cmath>
#include <limits>

#include "absl/strings/str_cat.h"
#include "client/files/csv_text.h"
#include "client/files/refusal.h"

namespace merit::files::matpower {
namespace {

using matlab::Value;

// The field's own value, or that of the first field below it.
const Value* FirstWithin(const matlab::Variables& variables, const std::string& name) {
  auto found = variables.lower_bound(name + '.');
  if (found == variables.lower_bound(name + '/')) found = variables.find(name);
  return found != variables.end() ? &found->second : nullptr;
}

}  // namespace

void Row::Fail(const std::string& what) const {
  Refuse(file, matrix.LineOf(index), absl::StrCat(matrix_name, " row ", index + 1, ": ", what));
}

void Row::Fail(Column column, const std::string& rule) const {
  const double value = column.number <= matrix.columns ? matrix.at(index, column.number - 1) : 0;
  Fail(absl::StrCat("column ", column.number, " (", column.name, ") is ", ExactNumber(value), "; ",
                    rule));
}

double Row::Limit(Column column) const {
  const double value = column.number <= matrix.columns ? matrix.at(index, column.number - 1) : 0;
  if (std::isnan(value)) Fail(column, "it must be a number");
  return value;
}

double Row::operator[](Column column) const {
  if (std::isinf(Limit(column))) Fail(column, "it must be finite");
  return Limit(column);
}

std::string UnitName(size_t row) { return absl::StrCat("gen", row + 1); }

std::string BranchName(size_t row) { return absl::StrCat("branch", row + 1); }

std::string Case::FullName(const std::string& field) const {
  return workspace.result.empty() ? field : workspace.result + "." + field;
}

const Value* Case::Find(const std::string& field) const {
  const auto found = workspace.variables.find(FullName(field));
  return found != workspace.variables.end() ? &found->second : nullptr;
}

bool Case::Has(const std::string& field) const {
  const Value* value = FirstWithin(workspace.variables, FullName(field));
  return value != nullptr &&
         (value != Find(field) || !value->is_numeric() || !value->cells.empty());
}

const Value& Case::Matrix(const std::string& field, size_t least_columns) const {
  const Value* value = Find(field);
  if (value == nullptr) {
    Refuse(file, 0, "the case has no " + FullName(field) + ", which a dispatch needs");
  }
  if (!value->is_numeric()) Refuse(file, value->line, FullName(field) + " must hold numbers");
  if (value->rows > 0 && value->columns < least_columns) {
    Refuse(file, value->line,
           absl::StrCat(FullName(field), " has ", Counted(value->columns, "column"),
                        ", but needs at least ", least_columns));
  }
  return *value;
}

bool Case::BusInService(const Row& row, Column column) const {
  const auto found = bus_in_service.find(row[column]);
  if (found == bus_in_service.end()) row.Fail(column, "no bus has that number");
  return found->second;
}

double Case::FiniteMw(const Row& row, Column column, double stand_in_mw) const {
  if (row.Limit(column) != stand_in_mw * std::numeric_limits<double>::infinity()) {
    return row[column];
  }
  Warn(row, absl::StrCat("its infinite ", column.name, " is taken as ", ExactNumber(stand_in_mw),
                         " MW"));
  return stand_in_mw;
}

void Case::Warn(const Row& row, const std::string& what) const {
  warnings.push_back(Located(file, row.matrix.LineOf(row.index),
                             absl::StrCat(row.matrix_name, " row ", row.index + 1, ": ", what)));
}

void Case::Warn(const std::string& field, const std::string& what) const {
  const Value* value = FirstWithin(workspace.variables, FullName(field));
  warnings.push_back(
      Located(file, value != nullptr ? value->line : 0, FullName(field) + " " + what));
}

}  // namespace merit::files::matpower
