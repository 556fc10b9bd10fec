#include "client/files/tables/losses.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/name_index.h"
#include "client/files/tables/number.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

using Numbers = google::protobuf::RepeatedField<double>;

constexpr std::string_view kLinearLabels = "b0 b0i bi0 bo boi";
constexpr std::string_view kConstantLabels = "b00 boo";
constexpr std::string_view kBaseLabels = "basemva base mvabase sbase";

// Papers print B with a common factor beside it, which a title would carry along unnoticed.
void RefuseScaleInText(const Table& table, const Row& row, const NameIndex& names) {
  for (size_t i = 0; i < row.cells.size(); ++i) {
    if (IsNumber(row[i]) || names.Find(row[i].text)) continue;
    const std::string key = HeadingKey(row[i].text);
    const bool has_other_unit = absl::StrContains(key, "perkw") || absl::StrContains(key, "pergw");
    if (has_other_unit || row[i].text == "*" || HasPowerOfTen(row[i].text)) {
      Place{table, row, i}.RefuseValue(
          "seems to scale the matrix; write each value in full, in 1/MW or per unit");
    }
  }
}

std::vector<size_t> NumberColumns(const Row& row) {
  std::vector<size_t> columns;
  for (size_t i = 0; i < row.cells.size(); ++i) {
    if (IsNumber(row[i])) columns.push_back(i);
  }
  return columns;
}

class LossReader {
 public:
  LossReader(const Table& table, const v1::Problem& problem, const ReadOptions& options,
             Warnings& warnings)
      : table_(table),
        units_(problem.units_size()),
        names_(problem.units()),
        numbers_(options, warnings),
        warnings_(warnings) {}

  v1::Losses Read() {
    SortRows();
    const std::vector<size_t> columns = ValueColumns();
    for (const Row& row : table_.rows) {
      for (const Cell& cell : row.cells) numbers_.Observe(cell);
    }
    // B is square, so labels on one side serve for both.
    std::vector<int> row_units = UnitsNamed(RowLabels(columns));
    std::vector<int> column_units = UnitsNamed(ColumnLabels(columns));
    if (row_units.empty() && column_units.empty()) {
      row_units.resize(units_);
      std::iota(row_units.begin(), row_units.end(), 0);
    }
    if (row_units.empty()) row_units = column_units;
    if (column_units.empty()) column_units = row_units;

    const auto read_row = [&](const Row& row, const std::vector<size_t>& from, Numbers& values) {
      values.Resize(static_cast<int>(units_), 0);
      for (size_t i = 0; i < units_; ++i) {
        values[column_units[i]] = numbers_.Read({table_, row, from[i]});
      }
    };
    v1::Losses losses;
    for (size_t i = 0; i < units_; ++i) losses.add_b();
    for (size_t i = 0; i < units_; ++i) {
      read_row(*matrix_[i], columns, *losses.mutable_b(row_units[i])->mutable_row());
    }
    if (linear_ != nullptr) {
      read_row(*linear_, Exactly(units_, *linear_, "B0"), *losses.mutable_b0());
    }
    if (constant_ != nullptr) losses.set_b00(ReadSingle(*constant_, "B00"));
    if (base_ != nullptr) losses.set_base_mva(ReadSingle(*base_, "base_mva"));
    return losses;
  }

 private:
  // Column labels are text, the units' names, or the numbers 1 to n.
  bool IsHeader(const Row& row) const {
    if (row.Filled() < units_ || !matrix_.empty()) return false;
    if (!HasNumber(row)) return true;
    const size_t first = row.cells.size() - units_;
    bool counts = units_ > 1 && IsOneOf(row[first].text, "0 1");
    bool named = units_ > 1;
    for (size_t i = 0; i < units_; ++i) {
      const std::string& text = row[first + i].text;
      counts = counts && text == std::to_string(i + (row[first].text == "1" ? 1 : 0));
      named = named && names_.Find(text);
    }
    return counts || named;
  }

  void SortRows() {
    std::string label;  // It may stand on a line of its own, above its numbers.
    for (const Row& row : table_.rows) {
      RefuseScaleInText(table_, row, names_);
      const Cell& first = row[row.FirstFilled()];
      const bool is_unit = matrix_.size() < units_ && names_.Find(first.text);
      if (!IsNumber(first)) label = is_unit ? "" : Heading(first.text).name;
      if (IsHeader(row) && (row.Filled() > 1 || is_unit)) {
        header_ = &row;
        label.clear();
      } else if (HasNumber(row)) {
        if (is_unit || !IsTotalLabel(first.text)) Assign(row, label);
        label.clear();
      }
    }
  }

  void Assign(const Row& row, const std::string& label) {
    const Row** role = nullptr;
    if (IsOneOf(label, kBaseLabels)) {
      role = &base_;
    } else if (IsOneOf(label, kConstantLabels)) {
      role = &constant_;
    } else if (IsOneOf(label, kLinearLabels)) {
      role = &linear_;
    } else if (matrix_.size() < units_) {
      matrix_.push_back(&row);
      return;
    } else if (label.empty()) {
      role = row.Filled() > 1 || (units_ == 1 && linear_ == nullptr) ? &linear_ : &constant_;
    }
    if (role == nullptr || *role != nullptr) {
      ValueColumns();  // A matrix of another size is the likelier fault.
      Refuse(table_.file, row.line,
             absl::StrCat("this row is one too many: the problem has ", Counted(units_, "unit"),
                          ", and only B0, B00 and base_mva may follow their rows"));
    }
    *role = &row;
  }

  // The columns that hold numbers, but for one that numbers the rows.
  std::vector<size_t> ValueColumns() const {
    std::set<size_t> columns;
    for (const Row* row : matrix_) {
      for (const size_t column : NumberColumns(*row)) columns.insert(column);
    }
    if (columns.size() == units_ + 1) {
      const size_t first = *columns.begin();
      const size_t start = (*matrix_[0])[first].text == "0" ? 0 : 1;
      bool labels = true;
      for (size_t i = 0; i < matrix_.size(); ++i) {
        const std::string& text = (*matrix_[i])[first].text;
        labels = labels && (text == std::to_string(start + i) || names_.Find(text));
      }
      if (labels) columns.erase(first);
    }
    if (matrix_.size() != units_ || columns.size() != units_) {
      throw WrongKindOfTable(
          table_, matrix_.empty() ? 0 : matrix_[0]->line,
          absl::StrCat("B needs a row and a column for each of the problem's ",
                       Counted(units_, "unit"), ", but has ",
                       matrix_.size() != units_ ? Counted(matrix_.size(), "row")
                                                : Counted(columns.size(), "column")));
    }
    return {columns.begin(), columns.end()};
  }

  std::vector<std::string> RowLabels(const std::vector<size_t>& columns) const {
    std::vector<std::string> labels;
    for (const Row* row : matrix_) {
      const auto is_name = [&](const Cell& cell) {
        const size_t column = &cell - row->cells.data();
        return (column < columns.front() || column > columns.back()) && names_.Find(cell.text);
      };
      const auto name = std::find_if(row->cells.begin(), row->cells.end(), is_name);
      if (name != row->cells.end()) labels.push_back(name->text);
    }
    return labels;
  }

  std::vector<std::string> ColumnLabels(const std::vector<size_t>& columns) const {
    std::vector<std::string> labels;
    if (header_ == nullptr) return labels;
    // R writes no cell above the row labels.
    const size_t shift = columns.front() > 0 && header_->cells.size() == columns.back() ? 1 : 0;
    labels.reserve(columns.size());
    for (const size_t column : columns) labels.push_back((*header_)[column - shift].text);
    return labels;
  }

  // Each label's unit; empty unless they are the units' names.
  std::vector<int> UnitsNamed(const std::vector<std::string>& labels) {
    std::vector<int> units;
    for (const std::string& label : labels) {
      if (const std::optional<int> unit = names_.Find(label)) units.push_back(*unit);
    }
    if (std::set(units.begin(), units.end()).size() == units_) return units;
    if (!units.empty()) {
      warnings_.push_back(Located(
          table_.file, 0, "not all labels are the units' names, so they do not set B's order"));
    }
    return {};
  }

  std::vector<size_t> Exactly(size_t count, const Row& row, const char* name) const {
    std::vector<size_t> columns = NumberColumns(row);
    if (columns.size() != count) {
      Refuse(table_.file, row.line,
             absl::StrCat(name, " needs ", Counted(count, "number"), ", but this row has ",
                          columns.size()));
    }
    return columns;
  }

  double ReadSingle(const Row& row, const char* name) {
    return numbers_.Read({table_, row, Exactly(1, row, name)[0]});
  }

  const Table& table_;
  size_t units_;
  NameIndex names_;
  NumberReader numbers_;
  Warnings& warnings_;
  const Row* header_ = nullptr;
  std::vector<const Row*> matrix_;
  const Row* linear_ = nullptr;
  const Row* constant_ = nullptr;
  const Row* base_ = nullptr;
};

}  // namespace

v1::Losses ReadLossTable(const Table& table, const v1::Problem& problem, const ReadOptions& options,
                         Warnings& warnings) {
  if (problem.units().empty()) Refuse(table.file, 0, "the problem has no units for B to apply to");
  return LossReader(table, problem, options, warnings).Read();
}

}  // namespace merit::files
