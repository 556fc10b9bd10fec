#include "client/files/matpower/algebra.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "client/files/csv_text.h"
#include "client/files/refusal.h"
#include "client/files/text.h"

namespace merit::files::matlab {
namespace {

// Keeps the product of two sizes far from overflow.
constexpr size_t kMaxExtent = 100'000'000;

using Unary = double (*)(double);
using Binary = double (*)(double, double);

double Truth(bool truth) { return truth ? 1 : 0; }

Binary FindOperator(std::string_view symbol) {
  static const std::map<std::string_view, Binary> kOperators = {
      {"+", [](double a, double b) { return a + b; }},
      {"-", [](double a, double b) { return a - b; }},
      {"*", [](double a, double b) { return a * b; }},
      {"/", [](double a, double b) { return a / b; }},
      {"^", [](double a, double b) { return std::pow(a, b); }},
      {"==", [](double a, double b) { return Truth(a == b); }},
      {"~=", [](double a, double b) { return Truth(a != b); }},
      {"!=", [](double a, double b) { return Truth(a != b); }},
      {"<", [](double a, double b) { return Truth(a < b); }},
      {"<=", [](double a, double b) { return Truth(a <= b); }},
      {">", [](double a, double b) { return Truth(a > b); }},
      {">=", [](double a, double b) { return Truth(a >= b); }},
      {"&", [](double a, double b) { return Truth(a != 0 && b != 0); }},
      {"|", [](double a, double b) { return Truth(a != 0 || b != 0); }}};
  Take(symbol, ".");
  return kOperators.at(symbol);
}

const std::map<std::string_view, Unary>& CellFunctions() {
  static const std::map<std::string_view, Unary> kFunctions = {
      {"abs", std::abs},    {"sqrt", std::sqrt}, {"exp", std::exp},     {"log", std::log},
      {"sin", std::sin},    {"cos", std::cos},   {"tan", std::tan},     {"asin", std::asin},
      {"acos", std::acos},  {"atan", std::atan}, {"round", std::round}, {"ceil", std::ceil},
      {"floor", std::floor}};
  return kFunctions;
}

// The functions that fill a matrix, or without arguments a scalar, with one number.
const std::map<std::string_view, double>& Constants() {
  using Limits = std::numeric_limits<double>;
  static const std::map<std::string_view, double> kConstants = {{"zeros", 0},
                                                                {"ones", 1},
                                                                {"false", 0},
                                                                {"true", 1},
                                                                {"pi", std::numbers::pi},
                                                                {"eps", Limits::epsilon()},
                                                                {"Inf", Limits::infinity()},
                                                                {"inf", Limits::infinity()},
                                                                {"NaN", Limits::quiet_NaN()},
                                                                {"nan", Limits::quiet_NaN()}};
  return kConstants;
}

std::string Size(const Value& value) { return absl::StrCat(value.rows, "x", value.columns); }

// A single subscript counts down the columns.
size_t CellIndex(const Value& matrix, size_t position) {
  return position % matrix.rows * matrix.columns + position / matrix.rows;
}

size_t Extent(const std::vector<size_t>& positions) {
  return positions.empty() ? 0 : *std::max_element(positions.begin(), positions.end()) + 1;
}

}  // namespace

void Algebra::Fail(const std::string& why) const { Refuse(file_, line_, why); }

void Algebra::Spend(size_t cells) {
  if (cells > cells_left_) Fail("this computes far more numbers than a case of this size needs");
  cells_left_ -= cells;
}

Value Algebra::Zeros(size_t rows, size_t columns) {
  Spend(std::max({rows * columns, rows, columns}));
  return {.rows = rows, .columns = columns, .cells = std::vector<double>(rows * columns)};
}

void Algebra::NeedNumbers(const Value& value) const {
  if (!value.is_numeric()) Fail("text or a cell array stands where numbers are needed");
}

double Algebra::OneNumber(const Value& value) const {
  NeedNumbers(value);
  if (value.cells.size() != 1) Fail("one number is needed here, not a " + Size(value) + " matrix");
  return value.cells[0];
}

size_t Algebra::WholeNumber(double number, size_t least) const {
  if (!(number >= static_cast<double>(least) && number <= kMaxExtent &&
        number == std::floor(number))) {
    Fail(absl::StrCat("an index or size must be a whole number from ", least, " to ", kMaxExtent,
                      ", not ", ExactNumber(number)));
  }
  return static_cast<size_t>(number);
}

Value Algebra::Copy(const Value& value) {
  Spend(value.cells.size() + value.row_lines.size() + value.text.size() / 8);
  for (const std::string& label : value.labels) Spend(4 + label.size() / 8);
  return value;
}

Value Algebra::Negate(const Value& value) { return Apply("*", Value::Scalar(-1), value); }

Value Algebra::Not(const Value& value) { return Apply("==", value, Value::Scalar(0)); }

Value Algebra::Transpose(const Value& value) {
  if (!value.is_numeric()) return {.kind = Value::Kind::kOpaque};
  Value result = Zeros(value.columns, value.rows);
  result.kind = value.kind;
  for (size_t i = 0; i < value.cells.size(); ++i)
    result.cells[i] = value.cells[CellIndex(value, i)];
  return result;
}

Value Algebra::Product(const Value& left, const Value& right) {
  if (left.columns != right.rows) {
    Fail("a " + Size(left) + " matrix cannot multiply a " + Size(right) + " one");
  }
  Value result = Zeros(left.rows, right.columns);
  for (size_t i = 0; i < result.cells.size(); ++i) {
    Spend(left.columns);
    for (size_t k = 0; k < left.columns; ++k) {
      result.cells[i] += left.at(i / right.columns, k) * right.at(k, i % right.columns);
    }
  }
  return result;
}

Value Algebra::Apply(std::string_view symbol, const Value& left, const Value& right) {
  NeedNumbers(left);
  NeedNumbers(right);
  if (symbol == "*" && left.cells.size() != 1 && right.cells.size() != 1) {
    return Product(left, right);
  }
  if (symbol == "/" || symbol == "^") OneNumber(right);
  if (symbol == "^") OneNumber(left);
  const auto common = [&](size_t a, size_t b) {
    if (a != b && a != 1 && b != 1) Fail("sizes " + Size(left) + " and " + Size(right) + " differ");
    return a == 1 ? b : a;
  };
  Value result = Zeros(common(left.rows, right.rows), common(left.columns, right.columns));
  if (IsOneOf(symbol, "== ~= != < <= > >= & |")) result.kind = Value::Kind::kLogical;
  const Binary operation = FindOperator(symbol);
  for (size_t r = 0; r < result.rows; ++r) {
    for (size_t c = 0; c < result.columns; ++c) {
      result.at(r, c) = operation(left.at(r % left.rows, c % left.columns),
                                  right.at(r % right.rows, c % right.columns));
    }
  }
  return result;
}

Value Algebra::Range(const Value& first, const Value& step, const Value& last) {
  const double start = OneNumber(first);
  const double stride = OneNumber(step);
  const double span = OneNumber(last) - start;
  const double count = stride == 0 ? 0 : std::floor(span / stride + 1e-10) + 1;
  Value result = Zeros(1, WholeNumber(count < 0 ? 0 : count, 0));
  for (size_t i = 0; i < result.columns; ++i) {
    result.cells[i] = start + static_cast<double>(i) * stride;
  }
  return result;
}

Value Algebra::Sum(const Value& value) {
  const bool to_one_number = value.rows == 1 || value.columns == 0;
  Value result = Zeros(1, to_one_number ? 1 : value.columns);
  for (size_t i = 0; i < value.cells.size(); ++i)
    result.cells[i % result.columns] += value.cells[i];
  return result;
}

Value Algebra::Find(const Value& value) {
  Value result{.columns = 1};
  for (size_t i = 0; i < value.cells.size(); ++i) {
    if (value.cells[CellIndex(value, i)] != 0) result.cells.push_back(static_cast<double>(i + 1));
  }
  result.rows = result.cells.size();
  if (value.rows == 1) std::swap(result.rows, result.columns);
  return result;
}

Value Algebra::Call(std::string_view function, std::span<const Value> arguments) {
  for (const Value& argument : arguments) {
    NeedNumbers(argument);
    Spend(argument.cells.size());
  }
  const size_t count = arguments.size();
  if ((function == "struct" && count == 0) || function == "sparse")
    return {.kind = Value::Kind::kOpaque};
  if (Constants().contains(function) && count <= 2) {
    std::vector<double> size = {1};
    if (count == 1) size = arguments[0].cells;
    if (count == 2) size = {OneNumber(arguments[0]), OneNumber(arguments[1])};
    if (size.empty() || size.size() > 2) Fail("a size must be one or two numbers");
    Value result = Zeros(WholeNumber(size.front(), 0), WholeNumber(size.back(), 0));
    std::fill(result.cells.begin(), result.cells.end(), Constants().at(function));
    if (IsOneOf(function, "true false")) result.kind = Value::Kind::kLogical;
    return result;
  }
  if (function == "size" && (count == 1 || count == 2)) {
    Value size = Zeros(1, 2);
    size.cells = {static_cast<double>(arguments[0].rows),
                  static_cast<double>(arguments[0].columns)};
    return count == 1 ? size : Select(size, std::vector<Subscript>{arguments[1]});
  }
  if (count == 1) {
    const Value& value = arguments[0];
    if (function == "sum") return Sum(value);
    if (function == "find") return Find(value);
    if (function == "numel") return Value::Scalar(static_cast<double>(value.cells.size()));
    if (function == "length") {
      return Value::Scalar(
          value.cells.empty() ? 0 : static_cast<double>(std::max(value.rows, value.columns)));
    }
    if (CellFunctions().contains(function)) {
      Value result = Zeros(value.rows, value.columns);
      std::transform(value.cells.begin(), value.cells.end(), result.cells.begin(),
                     CellFunctions().at(function));
      return result;
    }
  }
  Fail(Quoted(function) + " is not a variable of this file, nor a function that is evaluated" +
       (count > 0 ? " with " + Counted(count, "argument") : "") +
       "; load the case in MATPOWER and write it out with savecase");
}

Value Algebra::SideBySide(std::span<const Value> parts) {
  size_t rows = 0;
  size_t columns = 0;
  bool logical = true;
  for (const Value& part : parts) {
    if (!part.is_numeric()) return {.kind = Value::Kind::kOpaque};
    if (part.cells.empty()) continue;
    if (columns > 0 && part.rows != rows) Fail("matrices side by side differ in their rows");
    rows = part.rows;
    columns += part.columns;
    logical = logical && part.kind == Value::Kind::kLogical;
  }
  Value result = Zeros(rows, columns);
  if (logical && columns > 0) result.kind = Value::Kind::kLogical;
  size_t offset = 0;
  for (const Value& part : parts) {
    if (part.cells.empty()) continue;
    if (offset == 0) result.row_lines = part.row_lines;
    for (size_t i = 0; i < part.cells.size(); ++i) {
      result.at(i / part.columns, offset + i % part.columns) = part.cells[i];
    }
    offset += part.columns;
  }
  return result;
}

void Algebra::AppendRows(const Value& more, Value& matrix) {
  if (!more.is_numeric() || !matrix.is_numeric()) {
    matrix = {.kind = Value::Kind::kOpaque};
    return;
  }
  if (more.cells.empty()) return;
  if (matrix.rows > 0 && more.columns != matrix.columns) {
    Fail(absl::StrCat("this row has ", Counted(more.columns, "value"), ", but those above have ",
                      matrix.columns));
  }
  if (matrix.rows == 0 || more.kind == Value::Kind::kNumbers) matrix.kind = more.kind;
  matrix.cells.insert(matrix.cells.end(), more.cells.begin(), more.cells.end());
  for (size_t r = 0; r < more.rows; ++r) {
    matrix.row_lines.push_back(r < more.row_lines.size() ? more.row_lines[r] : line_);
  }
  matrix.rows += more.rows;
  matrix.columns = more.columns;
}

std::vector<size_t> Algebra::Positions(const Subscript& subscript, size_t extent, bool may_exceed) {
  std::vector<size_t> positions;
  if (!subscript) {
    Spend(extent);
    positions.resize(extent);
    std::iota(positions.begin(), positions.end(), 0);
    return positions;
  }
  NeedNumbers(*subscript);
  const Value numbers = subscript->kind == Value::Kind::kLogical ? Find(*subscript) : *subscript;
  for (size_t i = 0; i < numbers.cells.size(); ++i) {
    positions.push_back(WholeNumber(numbers.cells[CellIndex(numbers, i)], 1) - 1);
  }
  if (!may_exceed && Extent(positions) > extent) {
    Fail(absl::StrCat("index ", Extent(positions), " is past the last, ", extent));
  }
  return positions;
}

Value Algebra::Select(const Value& matrix, std::span<const Subscript> subscripts) {
  NeedNumbers(matrix);
  if (subscripts.size() == 1) {
    const Subscript& subscript = subscripts[0];
    const std::vector<size_t> positions = Positions(subscript, matrix.cells.size(), false);
    // A vector keeps its direction; otherwise the result is shaped like the index.
    size_t rows = positions.size();
    if (subscript && matrix.columns > 1 && (matrix.rows == 1 || subscript->rows == 1)) rows = 1;
    if (subscript && subscript->kind == Value::Kind::kNumbers &&
        (matrix.cells.size() == 1 || (subscript->rows > 1 && subscript->columns > 1))) {
      rows = subscript->rows;
    }
    Value result = Zeros(rows, rows > 0 ? positions.size() / rows : 1);
    result.kind = matrix.kind;
    for (size_t i = 0; i < positions.size(); ++i) {
      result.cells[CellIndex(result, i)] = matrix.cells[CellIndex(matrix, positions[i])];
    }
    return result;
  }
  if (subscripts.size() != 2) Fail("a matrix takes one or two indices");
  const std::vector<size_t> rows = Positions(subscripts[0], matrix.rows, false);
  const std::vector<size_t> columns = Positions(subscripts[1], matrix.columns, false);
  Value result = Zeros(rows.size(), columns.size());
  result.kind = matrix.kind;
  for (size_t r = 0; r < rows.size(); ++r) {
    result.row_lines.push_back(matrix.LineOf(rows[r]));
    for (size_t c = 0; c < columns.size(); ++c) result.at(r, c) = matrix.at(rows[r], columns[c]);
  }
  return result;
}

void Algebra::Grow(Value& matrix, size_t rows, size_t columns) {
  rows = std::max(rows, matrix.rows);
  if (columns > matrix.columns) {
    Value wider = Zeros(matrix.rows, columns);
    for (size_t i = 0; i < matrix.cells.size(); ++i) {
      wider.at(i / matrix.columns, i % matrix.columns) = matrix.cells[i];
    }
    matrix.cells = std::move(wider.cells);
    matrix.columns = columns;
  }
  Spend((rows - matrix.rows) * (matrix.columns + 1));
  matrix.cells.resize(rows * matrix.columns);
  matrix.row_lines.resize(matrix.rows, matrix.line);
  matrix.row_lines.resize(rows, line_);
  matrix.rows = rows;
}

void Algebra::Assign(Value& matrix, std::span<const Subscript> subscripts, const Value& value) {
  NeedNumbers(matrix);
  NeedNumbers(value);
  if (matrix.cells.empty() || value.kind == Value::Kind::kNumbers) matrix.kind = value.kind;
  const bool fill = value.cells.size() == 1;
  if (subscripts.size() == 1) {
    const bool is_vector = matrix.rows <= 1 || matrix.columns == 1;
    const std::vector<size_t> positions = Positions(subscripts[0], matrix.cells.size(), is_vector);
    if (!fill && value.cells.size() != positions.size()) {
      Fail("a " + Size(value) + " matrix does not fit " + Counted(positions.size(), "place"));
    }
    if (Extent(positions) > matrix.cells.size()) {
      const bool is_row = matrix.rows <= 1;
      Grow(matrix, is_row ? 1 : Extent(positions), is_row ? Extent(positions) : 1);
    }
    for (size_t i = 0; i < positions.size(); ++i) {
      matrix.cells[CellIndex(matrix, positions[i])] = value.cells[fill ? 0 : CellIndex(value, i)];
    }
    return;
  }
  if (subscripts.size() != 2) Fail("a matrix takes one or two indices");
  const Value& extents = matrix.rows == 0 && matrix.columns == 0 ? value : matrix;
  const std::vector<size_t> rows = Positions(subscripts[0], extents.rows, true);
  const std::vector<size_t> columns = Positions(subscripts[1], extents.columns, true);
  const size_t places = rows.size() * columns.size();
  const bool both_vectors =
      std::min(rows.size(), columns.size()) <= 1 && std::min(value.rows, value.columns) <= 1;
  if (!fill && (value.cells.size() != places || (value.rows != rows.size() && !both_vectors))) {
    Fail(absl::StrCat("a ", Size(value), " matrix does not fit ", rows.size(), "x", columns.size(),
                      " places"));
  }
  if (places == 0) return;
  Spend(places);
  Grow(matrix, Extent(rows), Extent(columns));
  for (size_t i = 0; i < places; ++i) {
    matrix.at(rows[i / columns.size()], columns[i % columns.size()]) = value.cells[fill ? 0 : i];
  }
}

void Algebra::Delete(Value& matrix, std::span<const Subscript> subscripts) {
  NeedNumbers(matrix);
  if (subscripts.size() != 2 || subscripts[0].has_value() == subscripts[1].has_value()) {
    Fail("only whole rows or whole columns can be deleted, as in x(3, :) = []");
  }
  const size_t axis = subscripts[0] ? 0 : 1;
  const size_t extent = axis == 0 ? matrix.rows : matrix.columns;
  std::vector<Subscript> kept(2);
  kept[axis] = Not(Zeros(1, extent));
  for (const size_t i : Positions(subscripts[axis], extent, false)) kept[axis]->cells[i] = 0;
  const int line = matrix.line;
  matrix = Select(matrix, kept);
  matrix.line = line;
}

}  // namespace merit::files::matlab
