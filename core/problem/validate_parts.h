// The parts of `ValidateProblem`. Each returns whether it passed.

#ifndef MERIT_CORE_PROBLEM_VALIDATE_PARTS_H_
#define MERIT_CORE_PROBLEM_VALIDATE_PARTS_H_

#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "core/limits.h"
#include "core/model/wording.h"
#include "core/problem/field_check.h"
#include "merit/v1/problem.pb.h"

namespace merit {

bool CheckUnits(const v1::Problem& problem, const Limits& limits, FieldCheck& check);
bool CheckNetwork(const v1::Problem& problem, FieldCheck& check);

// A result can repeat a name in every period.
inline constexpr size_t kMaxNameBytes = 512;

using NameIndex = absl::flat_hash_map<absl::string_view, int>;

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
    if (items[i].name().size() > kMaxNameBytes) {
      return check.Refuse(field[i].Of(kind, items[i].name()) / "name",
                          absl::StrCat("has ", items[i].name().size(),
                                       " bytes, but may have at most ", kMaxNameBytes));
    }
    const auto [place, is_new] = index.emplace(items[i].name(), i);
    if (!is_new) return refuse(i, place->second);
  }
  for (int i = 0; i < items.size(); ++i) {
    if (!items[i].name().empty()) continue;
    const auto taken = index.find(NameOrPosition("", i));
    if (taken != index.end()) return refuse(taken->second, i);
  }
  return true;
}

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_VALIDATE_PARTS_H_
