// The parts of `ValidateProblem`. Each returns whether it passed.

#ifndef MERIT_CORE_PROBLEM_VALIDATE_PARTS_H_
#define MERIT_CORE_PROBLEM_VALIDATE_PARTS_H_

#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "core/limits.h"
#include "core/model/wording.h"
#include "core/problem/field_check.h"
#include "merit/v1/problem.pb.h"

namespace merit {

// A result can repeat a name in every period.
inline constexpr size_t kMaxNameBytes = 512;

using NameIndex = absl::flat_hash_map<absl::string_view, int>;

// Each part fills in the names that it checks, for the later parts to refer to.
struct ProblemNames {
  NameIndex units;
  NameIndex storage;
  NameIndex buses;
  NameIndex branches;
  NameIndex links;
};

bool CheckUnits(const v1::Problem& problem, const Limits& limits, ProblemNames& names,
                FieldCheck& check);
bool CheckNetwork(const v1::Problem& problem, ProblemNames& names, FieldCheck& check);
bool CheckStorage(const v1::Problem& problem, ProblemNames& names, FieldCheck& check);
// These two add to `terms` what they bring to each period.
bool CheckReserves(const v1::Problem& problem, const ProblemNames& names, FieldCheck& check,
                   double& terms);
bool CheckConstraints(const v1::Problem& problem, const ProblemNames& names, FieldCheck& check,
                      double& terms);

bool CheckBusName(const Field& field, const std::string& name, const NameIndex& buses,
                  FieldCheck& check);

inline bool CheckNameLength(const Field& field, const std::string& name, FieldCheck& check) {
  return name.size() <= kMaxNameBytes ||
         check.Refuse(field, absl::StrCat("has ", name.size(), " bytes, but may have at most ",
                                          kMaxNameBytes));
}

inline bool CheckNamed(const Field& field, const std::string& name, FieldCheck& check) {
  return !name.empty() || check.Refuse(field, "is missing");
}

// The position of the item that goes by `name`, or −1. The third, if unnamed, goes by "#3".
template <typename Items>
int PositionOf(const std::string& name, const Items& items, const NameIndex& index) {
  if (const auto found = index.find(name); found != index.end()) return found->second;
  int number = 0;
  const bool is_position = name.starts_with('#') && absl::SimpleAtoi(name.substr(1), &number) &&
                           number >= 1 && number <= items.size();
  return is_position && NameOrPosition(items[number - 1].name(), number - 1) == name ? number - 1
                                                                                     : -1;
}

inline bool RefuseReference(const Field& field, const std::string& name, const char* kind,
                            FieldCheck& check) {
  return check.Refuse(
      field, name.empty() ? absl::StrCat("is missing: give the name of a ", kind)
                          : absl::StrCat("is ", Quoted(name), ", but no ", kind, " has that name"));
}

inline bool RefuseRepeat(const Field& field, const std::string& name, FieldCheck& check) {
  return check.Refuse(field, absl::StrCat("is ", Quoted(name), ", but that is listed already"));
}

// Fills `index`. An unnamed item goes by its position, so that name must be free too.
template <typename Items>
bool CheckUniqueNames(const Field& field, const char* kind, const Items& items, NameIndex& index,
                      FieldCheck& check) {
  const auto refuse = [&](int at, int other) {
    return check.Refuse(field[at].Of(kind, items[at].name()) / "name",
                        absl::StrCat("must be unique, but is a duplicate of the name of ",
                                     field[other].ToString()));
  };
  index.reserve(items.size());
  for (int i = 0; i < items.size(); ++i) {
    if (items[i].name().empty()) continue;
    if (!CheckNameLength(field[i].Of(kind, items[i].name()) / "name", items[i].name(), check)) {
      return false;
    }
    const auto [place, is_new] = index.emplace(items[i].name(), i);
    if (!is_new) return refuse(i, place->second);
  }
  for (int i = 0; i < items.size() && !index.empty(); ++i) {
    if (!items[i].name().empty()) continue;
    const auto taken = index.find(NameOrPosition("", i));
    if (taken != index.end()) return refuse(taken->second, i);
  }
  return true;
}

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_VALIDATE_PARTS_H_
