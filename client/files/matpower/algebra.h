// MATLAB's operations on matrices, within a budget of memory and work.

#ifndef MERIT_CLIENT_FILES_MATPOWER_ALGEBRA_H_
#define MERIT_CLIENT_FILES_MATPOWER_ALGEBRA_H_

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "client/files/matpower/value.h"

namespace merit::files::matlab {

// An index; a bare colon has no value.
using Subscript = std::optional<Value>;

class Algebra {
 public:
  // The budget grows with the source, so that only computed sizes can exhaust it.
  Algebra(std::string file, size_t source_bytes)
      : file_(std::move(file)), cells_left_(2'000'000 + 8 * source_bytes) {}

  // The line that a refusal names.
  void set_line(int line) { line_ = line; }
  [[noreturn]] void Fail(const std::string& why) const;

  Value Copy(const Value& value);
  Value Negate(const Value& value);
  Value Not(const Value& value);
  Value Transpose(const Value& value);
  Value Apply(std::string_view symbol, const Value& left, const Value& right);
  Value Range(const Value& first, const Value& step, const Value& last);
  Value Call(std::string_view function, std::span<const Value> arguments);

  Value SideBySide(std::span<const Value> parts);
  void AppendRows(const Value& more, Value& matrix);

  Value Select(const Value& matrix, std::span<const Subscript> subscripts);
  // Grows the matrix to fit.
  void Assign(Value& matrix, std::span<const Subscript> subscripts, const Value& value);
  void Delete(Value& matrix, std::span<const Subscript> subscripts);

 private:
  void Spend(size_t cells);
  Value Zeros(size_t rows, size_t columns);
  void NeedNumbers(const Value& value) const;
  double OneNumber(const Value& value) const;
  size_t WholeNumber(double number, size_t least) const;
  Value Product(const Value& left, const Value& right);
  Value Sum(const Value& value);
  Value Find(const Value& value);
  std::vector<size_t> Positions(const Subscript& subscript, size_t extent, bool may_exceed);
  void Grow(Value& matrix, size_t rows, size_t columns);

  std::string file_;
  int line_ = 0;
  size_t cells_left_;
};

}  // namespace merit::files::matlab

#endif  // MERIT_CLIENT_FILES_MATPOWER_ALGEBRA_H_
