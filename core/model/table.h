#ifndef MERIT_CORE_MODEL_TABLE_H_
#define MERIT_CORE_MODEL_TABLE_H_

#include <cstddef>
#include <span>
#include <vector>

namespace merit {

// A dense row-major matrix. Rows are usually periods, and columns units.
template <typename T>
class Table {
 public:
  Table() = default;
  Table(int rows, int columns, const T& value = T())
      : rows_(rows), columns_(columns), cells_(static_cast<size_t>(rows) * columns, value) {}

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  bool empty() const { return cells_.empty(); }

  T& operator()(int row, int column) { return cells_[Offset(row) + column]; }
  const T& operator()(int row, int column) const { return cells_[Offset(row) + column]; }

  std::span<T> row(int row) { return cells().subspan(Offset(row), columns_); }
  std::span<const T> row(int row) const { return cells().subspan(Offset(row), columns_); }

  std::span<T> cells() { return cells_; }
  std::span<const T> cells() const { return cells_; }

 private:
  size_t Offset(int row) const { return static_cast<size_t>(row) * columns_; }

  int rows_ = 0;
  int columns_ = 0;
  std::vector<T> cells_;
};

}  // namespace merit

#endif  // MERIT_CORE_MODEL_TABLE_H_
