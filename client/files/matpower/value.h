// The MATLAB values that a case file can make.

#ifndef MERIT_CLIENT_FILES_MATPOWER_VALUE_H_
#define MERIT_CLIENT_FILES_MATPOWER_VALUE_H_

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace merit::files::matlab {

struct Value {
  // `kOpaque` is a cell array, a sparse matrix or the like, on which nothing is computed.
  enum class Kind { kNumbers, kLogical, kText, kOpaque };

  static Value Scalar(double number) { return {.rows = 1, .columns = 1, .cells = {number}}; }

  bool is_numeric() const { return kind == Kind::kNumbers || kind == Kind::kLogical; }
  double& at(size_t row, size_t column) { return cells[row * columns + column]; }
  double at(size_t row, size_t column) const { return cells[row * columns + column]; }
  int LineOf(size_t row) const { return row < row_lines.size() ? row_lines[row] : line; }

  Kind kind = Kind::kNumbers;
  size_t rows = 0;
  size_t columns = 0;
  std::vector<double> cells;  // Row by row.
  std::string text;
  // Of a cell array: each row's first entry, or all entries of a single row; "" if it is no text.
  std::vector<std::string> labels;
  int line = 0;                // Where it was assigned; 0 if unknown.
  std::vector<int> row_lines;  // Where each row was written, as far as is known.
};

// Variables by name. A struct is held as its fields, under names such as "mpc.bus".
using Variables = std::map<std::string, Value, std::less<>>;

// What running or loading a case file leaves.
struct Workspace {
  std::string case_name;  // May be empty.
  std::string result = "mpc";
  Variables variables;
};

}  // namespace merit::files::matlab

#endif  // MERIT_CLIENT_FILES_MATPOWER_VALUE_H_
