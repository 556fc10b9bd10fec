#include "client/files/tables/unit_cells.h"

#include <cmath>

#include "client/files/text.h"

namespace merit::files {

bool SaysNothing(const Cell& cell) {
  return cell.text.empty() || IsOneOf(Lower(cell.text), "- -- \u2013 \u2014 none na n/a []");
}

Place UnitCells::At(const Row& row, const UnitColumn& column) const {
  return {table, row, column.index, column.heading};
}

Place UnitCells::HeadingOf(const UnitColumn& column) const {
  return At(table.rows[columns.header_row], column);
}

double UnitCells::Number(const Row& row, const UnitColumn& column) const {
  std::string_view text = row[column.index].text;
  if (column.is_share && text.ends_with('%')) {
    return Scaled(numbers.Read(At(row, column), WithoutSuffix(text, "%")),
                  column.unit.starts_with("percent") ? column.scale : column.scale / 100);
  }
  if (column.scale == 1 && !column.is_share) text = WithoutSuffix(text, "MW");
  return Scaled(numbers.Read(At(row, column), text), column.scale);
}

double UnitCells::Required(const Row& row, UnitField field) const {
  const UnitColumn* column = columns.Find(field);
  return column != nullptr ? Number(row, *column) : 0;
}

std::optional<double> UnitCells::Optional(const Row& row, UnitField field) const {
  const UnitColumn* column = columns.Find(field);
  if (column == nullptr || SaysNothing(row[column->index])) return std::nullopt;
  return Number(row, *column);
}

std::optional<double> UnitCells::Limit(const Row& row, UnitField field) const {
  const UnitColumn* column = columns.Find(field);
  if (column == nullptr || IsOneOf(Lower(row[column->index].text), "inf infinity unlimited ∞")) {
    return std::nullopt;
  }
  const std::optional<double> limit = Optional(row, field);
  if (!limit) return std::nullopt;
  if (*limit < 0) At(row, *column).RefuseValue("must not be negative");
  return column->is_share ? *limit * std::abs(Required(row, UnitField::kMax)) : *limit;
}

std::optional<bool> UnitCells::YesOrNo(const Row& row, UnitField field) const {
  const UnitColumn* column = columns.Find(field);
  if (column == nullptr || SaysNothing(row[column->index])) return std::nullopt;
  const std::optional<bool> answer = IsOnline(row[column->index]);
  if (!answer) At(row, *column).RefuseValue("is neither yes nor no");
  return answer;
}

}  // namespace merit::files
