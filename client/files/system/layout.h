// Which table and column holds each field of a problem. The reader and the writer both follow it,
// so a new field of problem.proto needs one new entry here.

#ifndef MERIT_CLIENT_FILES_SYSTEM_LAYOUT_H_
#define MERIT_CLIENT_FILES_SYSTEM_LAYOUT_H_

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "google/protobuf/message.h"

namespace merit::files {

// The three tables that have a shape of their own.
inline constexpr std::string_view kSystemTable = "system";
inline constexpr std::string_view kProfilesTable = "profiles";
inline constexpr std::string_view kLossesTable = "losses";

// A cell that sets nothing, but says that the message around its field is present.
inline constexpr std::string_view kDefaultWord = "default";

enum class Rule {
  kNone,
  kRequired,       // A blank would more likely be a slip than a zero.
  kZeroIsDefault,  // Zero stands for another number, so it is left blank.
  kShare,          // It may be written as a percentage.
  kEveryPeriod,    // The list cannot hold one value for all periods, so one value is repeated.
};

// The field's type decides what a cell holds. A list by period is one value or a profile's name,
// and a message is TRUE where it is present.
struct FieldColumn {
  std::string_view heading;
  std::string_view path;  // From the row's message, with dots; empty for a list of names.
  Rule rule = Rule::kNone;
  std::string_view note = {};  // Written beside a setting.
};

// Whether a row's owner can be one of a unit's `period_costs`.
enum class PeriodColumn { kNone, kOptional, kRequired };

// A table with a row for each element of a list.
struct ListTable {
  std::string_view name;
  // From the problem, or from the owner if there is one. Empty if the row is the owner itself.
  std::string_view path;
  std::vector<FieldColumn> columns;
  // The column that names each row's owner, and the path of the list that the owner is in.
  std::string_view owner_heading = {};
  std::string_view owners_path = {};
  PeriodColumn period = PeriodColumn::kNone;
  // The owners have no table of their own, so naming one creates it.
  bool creates_owners = false;
};

// Owners come before the tables that name them.
const std::vector<ListTable>& ListTables();

// The rows of the table `system`.
const std::vector<FieldColumn>& Settings();

// The columns of the table `profiles` that need no other table to name them.
const std::vector<FieldColumn>& DemandColumns();

std::vector<std::string> HeadingsOf(const ListTable& table);

struct ConstField {
  const google::protobuf::Message* message;  // Null if a message on the path is absent.
  const google::protobuf::FieldDescriptor* descriptor;
};

ConstField FindField(const google::protobuf::Message& root, std::string_view path);

// The `name` of a unit, a bus or the like, or "#" and its position if it has none.
std::string NameOrPosition(const google::protobuf::Message& element, size_t index);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_SYSTEM_LAYOUT_H_
