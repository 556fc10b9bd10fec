// Words a refusal the one way: the field's path, whose it is, its value and the rule.

#ifndef MERIT_CORE_PROBLEM_FIELD_CHECK_H_
#define MERIT_CORE_PROBLEM_FIELD_CHECK_H_

#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace merit {

// Beyond these a double cannot hold the audit's 1e-6 MW, or a cost may overflow.
inline constexpr double kLargestMw = 1e9;
inline constexpr double kLargestCoefficient = 1e15;
inline constexpr double kLargestPrice = 1e12;

// A field's path, such as units[2].polynomial.linear. It is spelt out only on failure, and points
// to its parent, which must outlive it.
class Field {
 public:
  explicit Field(const char* name) : name_(name) {}

  Field operator/(const char* name) const { return {this, name, -1}; }
  Field operator[](int index) const { return {this, nullptr, index}; }
  // Names the thing that this field and those below belong to, such as unit "Alder".
  Field Of(const char* kind, const std::string& owner) const;
  std::string ToString() const;

 private:
  Field(const Field* parent, const char* name, int index)
      : parent_(parent), name_(name), index_(index) {}

  const Field* parent_ = nullptr;
  const char* name_ = nullptr;
  int index_ = -1;
  const char* kind_ = nullptr;
  const std::string* owner_ = nullptr;
};

// Keeps the first refusal. Each check returns whether it passed, and fails for NaN.
class FieldCheck {
 public:
  bool ok() const { return status_.ok(); }
  const absl::Status& status() const { return status_; }

  bool Refuse(const Field& field, std::string_view complaint);
  bool Refuse(const Field& field, double value, std::string_view rule);

  bool Finite(const Field& field, double value) {
    return std::isfinite(value) || Refuse(field, value, "must be a finite number");
  }
  bool Within(const Field& field, double value, double low, double high) {
    return (value >= low && value <= high) || RefuseRange(field, value, low, high);
  }
  bool NotNegative(const Field& field, double value) {
    return Finite(field, value) && (value >= 0 || Refuse(field, value, "must not be negative"));
  }
  bool Mw(const Field& field, double value) {
    return Within(field, value, -kLargestMw, kLargestMw);
  }
  bool Capacity(const Field& field, double value) {
    return NotNegative(field, value) && Within(field, value, 0, kLargestMw);
  }
  // A price that may be negative, and one that may not.
  bool Price(const Field& field, double value) {
    return Within(field, value, -kLargestPrice, kLargestPrice);
  }
  bool Penalty(const Field& field, double value) { return Within(field, value, 0, kLargestPrice); }
  // `other` says where `least` comes from, such as "min_mw".
  bool AtLeast(const Field& field, double value, const char* other, double least) {
    return value >= least || RefuseUnder(field, value, other, least);
  }
  bool Coefficient(const Field& field, double value) {
    return Within(field, value, -kLargestCoefficient, kLargestCoefficient);
  }
  template <typename Values>
  bool EachWithin(const Field& field, const Values& values, double low, double high) {
    for (int i = 0; i < values.size(); ++i) {
      if (!Within(field[i], values[i], low, high)) return false;
    }
    return true;
  }
  // `each` is what there must be one value for, such as "period".
  bool EmptyOrSized(const Field& field, int size, int wanted, const char* each) {
    return size == 0 || Sized(field, size, wanted, each);
  }
  bool Sized(const Field& field, int size, int wanted, const char* each);
  // A list by period is empty, holds one value for all periods, or holds one a period.
  bool ByPeriod(const Field& field, int size, int periods) {
    return size <= 1 || Sized(field, size, periods, "period");
  }
  template <typename Values>
  bool ByPeriod(const Field& field, const Values& values, int periods, double low, double high) {
    return ByPeriod(field, values.size(), periods) && EachWithin(field, values, low, high);
  }
  bool UnderLimit(const Field& field, double count, const char* counted, const char* limit_name,
                  int64_t limit);

  // A field from a later version of the API asks for something that this one would ignore.
  template <typename Message>
  bool Known(const Field& field, const Message& message) {
    static const auto* const reflection = Message::GetReflection();
    const auto& unknown = reflection->GetUnknownFields(message);
    return unknown.empty() || RefuseUnknown(field, unknown.field(0).number());
  }

 private:
  bool RefuseRange(const Field& field, double value, double low, double high);
  bool RefuseUnder(const Field& field, double value, const char* other, double least);
  bool RefuseUnknown(const Field& field, int number);

  absl::Status status_;
};

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_FIELD_CHECK_H_
