#include "client/files/tables/losses.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/name_index.h"
#include "client/files/tables/number.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

constexpr std::string_view kLinearLabels = "b0 b0i bi0 bo boi";
constexpr std::string_view kConstantLabels = "b00 boo";
constexpr std::string_view kBaseLabels = "basemva base mvabase sbase";

// Papers print B with a common factor beside it, which a title would carry along unnoticed.
void RefuseScaleInText(const Table& table, const Row& row) {
  for (size_t i = 0; i < row.cells.size(); ++i) {
    if (IsNumber(row[i])) continue;
    const std::string text = Lower(row[i].text);
    for (const char* factor : {"10^", "10**", "1e-", "0e-", "10⁻", "x10", "×10", "x 10", "× 10"}) {
      if (text.find(factor) == std::string::npos) continue;
      Place{table, row, i}.RefuseValue("seems to scale the matrix; write each value in full");
    }
  }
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
    if (matrix_.size() != units_) RefuseSize();
    for (const Row& row : table_.rows) {
      for (const Cell& cell : row.cells) numbers_.Observe(cell);
    }
    std::vector<std::string> row_labels;
    for (const Row* row : matrix_) {
      row_labels.push_back(row->Filled() > units_ ? (*row)[row->FirstFilled()].text : "");
    }
    std::vector<std::string> column_labels;
    for (size_t i = 0; header_ != nullptr && i < units_; ++i) {
      column_labels.push_back((*header_)[header_->cells.size() - units_ + i].text);
    }
    // B is square, so labels on one side serve for both.
    std::vector<int> row_units = UnitsNamed(row_labels);
    column_units_ = UnitsNamed(column_labels);
    if (row_units.empty() && column_units_.empty()) {
      row_units.resize(units_);
      std::iota(row_units.begin(), row_units.end(), 0);
    }
    if (row_units.empty()) row_units = column_units_;
    if (column_units_.empty()) column_units_ = row_units;

    v1::Losses losses;
    for (size_t i = 0; i < units_; ++i) losses.add_b();
    for (size_t i = 0; i < units_; ++i) {
      ReadRow(*matrix_[i], *losses.mutable_b(row_units[i])->mutable_row());
    }
    if (linear_ != nullptr) ReadRow(*linear_, *losses.mutable_b0());
    if (constant_ != nullptr) losses.set_b00(ReadSingle(*constant_));
    if (base_ != nullptr) losses.set_base_mva(ReadSingle(*base_));
    return losses;
  }

 private:
  // A row of column labels: text, or the numbers 1 to n or 0 to n − 1.
  bool IsHeader(const Row& row) const {
    if (row.Filled() < units_ || !matrix_.empty()) return false;
    const size_t first = row.cells.size() - units_;
    if (!HasNumber(row)) return true;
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
    std::string label;
    for (const Row& row : table_.rows) {
      RefuseScaleInText(table_, row);
      const Cell& first = row[row.FirstFilled()];
      const bool is_unit = matrix_.size() < units_ && names_.Find(first.text);
      if (!IsNumber(first)) label = is_unit ? "" : Heading(first.text).name;
      if (header_ == nullptr && IsHeader(row) && (row.Filled() > 1 || is_unit)) {
        header_ = &row;
        label.clear();
      } else if (HasNumber(row)) {  // Else it is a title, or a label for the row below.
        RoleOf(row, label) = &row;
        label.clear();
      }
    }
  }

  const Row*& RoleOf(const Row& row, const std::string& label) {
    const Row** role = nullptr;
    if (IsOneOf(label, kBaseLabels)) {
      role = &base_;
    } else if (IsOneOf(label, kConstantLabels)) {
      role = &constant_;
    } else if (IsOneOf(label, kLinearLabels)) {
      role = &linear_;
    } else if (matrix_.size() < units_) {
      if (row.Filled() < units_ || row.Filled() > units_ + 1) RefuseWidth(row);
      return matrix_.emplace_back();
    } else if (label.empty()) {
      role = row.Filled() > 1 || (units_ == 1 && linear_ == nullptr) ? &linear_ : &constant_;
      if (role == &linear_ && row.Filled() != units_) RefuseWidth(row);
    }
    if (role == nullptr || *role != nullptr) {
      Refuse(table_.file, row.line,
             absl::StrCat("this row is one too many: the problem has ", Counted(units_, "unit"),
                          ", and only B0, B00 and base_mva may follow their rows"));
    }
    return *role;
  }

  [[noreturn]] void RefuseWidth(const Row& row) const {
    const std::string what =
        absl::StrCat("this row has ",
                     Counted(std::count_if(row.cells.begin(), row.cells.end(), IsNumber), "number"),
                     ", but B needs one for each of the problem's ", Counted(units_, "unit"));
    if (matrix_.empty()) throw WrongKindOfTable(table_, row.line, what);
    Refuse(table_.file, row.line, what);
  }

  [[noreturn]] void RefuseSize() const {
    throw WrongKindOfTable(table_, 0,
                           absl::StrCat("B has ", Counted(matrix_.size(), "row"),
                                        ", but the problem has ", Counted(units_, "unit")));
  }

  // Each label's unit; empty unless they are the units' names.
  std::vector<int> UnitsNamed(const std::vector<std::string>& labels) {
    std::vector<int> units;
    for (const std::string& label : labels) {
      if (const std::optional<int> unit = names_.Find(label)) units.push_back(*unit);
    }
    if (std::set(units.begin(), units.end()).size() == units_) return units;
    if (!units.empty()) {
      warnings_.push_back(
          Located(table_.file, 0,
                  "not all labels are the units' names, so B is taken in the units' order"));
    }
    return {};
  }

  void ReadRow(const Row& row, google::protobuf::RepeatedField<double>& values) {
    const size_t start = row.FirstFilled();
    const size_t width = row.cells.size() - start;
    // A number in front is a label only in a table that has a header, or if it counts the row.
    const size_t position = std::find(matrix_.begin(), matrix_.end(), &row) - matrix_.begin();
    const bool labelled = !IsNumber(row[start]) || header_ != nullptr ||
                          row[start].text == std::to_string(position + 1);
    if (width != units_ && !(labelled && width == units_ + 1)) RefuseWidth(row);
    values.Resize(static_cast<int>(units_), 0);
    for (size_t i = 0; i < units_; ++i) {
      values[column_units_[i]] = numbers_.Read({table_, row, row.cells.size() - units_ + i});
    }
  }

  double ReadSingle(const Row& row) {
    const Place place{table_, row, row.cells.size() - 1};
    if (std::count_if(row.cells.begin(), row.cells.end(), IsNumber) > 1) {
      place.RefuseValue("is one value too many; this row takes one");
    }
    return numbers_.Read(place);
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
  std::vector<int> column_units_;
};

}  // namespace

v1::Losses ReadLossTable(const Table& table, const v1::Problem& problem, const ReadOptions& options,
                         Warnings& warnings) {
  if (problem.units().empty()) Refuse(table.file, 0, "the problem has no units for B to apply to");
  return LossReader(table, problem, options, warnings).Read();
}

}  // namespace merit::files
