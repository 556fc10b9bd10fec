#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/files/csv_text.h"
#include "client/files/refusal.h"
#include "client/files/system/cell_text.h"
#include "client/files/system/layout.h"
#include "client/files/system/profiles.h"
#include "client/files/system/system.h"
#include "client/files/system/table_writer.h"
#include "client/files/text.h"
#include "google/protobuf/util/message_differencer.h"

namespace merit {
namespace files {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// A sheet has 16,384 columns.
constexpr size_t kProfilesPerTable = 16'000;

int SizeOf(const ConstField& list) {
  return list.message != nullptr
             ? list.message->GetReflection()->FieldSize(*list.message, list.descriptor)
             : 0;
}

const Message& MessageAt(const ConstField& list, int index) {
  return list.message->GetReflection()->GetRepeatedMessage(*list.message, list.descriptor, index);
}

Value ValueAt(const ConstField& list, int index) {
  if (index >= SizeOf(list)) return {};
  const auto& [message, field] = list;
  switch (field->type()) {
    case FieldDescriptor::TYPE_BOOL:
      return message->GetReflection()->GetRepeatedBool(*message, field, index);
    case FieldDescriptor::TYPE_STRING:
      return CellOf(message->GetReflection()->GetRepeatedString(*message, field, index));
    default:
      return message->GetReflection()->GetRepeatedDouble(*message, field, index);
  }
}

Value SingleValue(const Message& message, const FieldDescriptor* field, Rule rule) {
  const auto& reflection = *message.GetReflection();
  const bool shows_zero = field->type() == FieldDescriptor::TYPE_DOUBLE && !field->has_presence() &&
                          rule != Rule::kZeroIsDefault;
  if (!shows_zero && !reflection.HasField(message, field)) return {};
  switch (field->type()) {
    case FieldDescriptor::TYPE_MESSAGE:
      return true;
    case FieldDescriptor::TYPE_BOOL:
      return reflection.GetBool(message, field);
    case FieldDescriptor::TYPE_STRING:
      return CellOf(reflection.GetString(message, field));
    case FieldDescriptor::TYPE_ENUM: {
      const std::string name(reflection.GetEnum(message, field)->name());
      return Lower(name.substr(name.rfind('_') + 1));
    }
    default:
      return reflection.GetDouble(message, field);
  }
}

// A bare "#3" in the third row means that it has no name.
std::string OwnNameCell(const Message& element, int index) {
  const std::string name = NameOrPosition(element, index);
  const bool is_named =
      element.GetReflection()->HasField(element, FindField(element, "name").descriptor);
  return is_named && name == NameOrPosition("", index) ? InQuotes(name) : CellOf(name);
}

class ProblemWriter {
 public:
  ProblemWriter(const v1::Problem& problem, TableWriter& out) : problem_(problem), out_(out) {
    for (const FieldColumn& column : DemandColumns()) {
      AddProfile(std::string(column.heading), FindField(problem, column.path));
    }
  }

  void Write() {
    WriteSettings();
    // The profiles are known only once the other tables are laid out, but belong near the front.
    std::vector<std::vector<Values>> rows;
    for (const ListTable& table : ListTables()) rows.push_back(RowsOf(table));
    for (size_t i = 0; i < rows.size(); ++i) {
      out_.Begin(ListTables()[i].name, HeadingsOf(ListTables()[i]));
      for (const Values& row : rows[i]) out_.Add(row);
      if (i == 0) WriteProfiles();
    }
    WriteLosses();
  }

 private:
  struct Profile {
    std::string heading;
    ConstField list;
  };

  std::string AddProfile(const std::string& wanted, const ConstField& list) {
    std::string name = wanted;
    for (int copy = 2; !profile_names_.insert(name).second; ++copy) {
      name = absl::StrCat(wanted, " ", copy);
    }
    periods_ = std::max(periods_, SizeOf(list));
    return profiles_.emplace_back(Profile{CellOf(name), list}).heading;
  }

  // `name` is the row's, and begins the names of its profiles.
  Values CellsOf(const Message& row, const std::vector<FieldColumn>& columns,
                 const std::string& name) {
    Values cells;
    std::set<const Message*> shown = {&row};
    for (const FieldColumn& column : columns) {
      const ConstField field = FindField(row, column.path);
      Value& cell = cells.emplace_back();
      if (field.message == nullptr) continue;
      if (!field.descriptor->is_repeated()) {
        cell = SingleValue(*field.message, field.descriptor, column.rule);
      } else if (SizeOf(field) > 1) {
        cell = AddProfile(name + " " + std::string(column.heading), field);
      } else {
        cell = ValueAt(field, 0);
      }
      if (shown.insert(field.message).second && std::holds_alternative<std::monostate>(cell) &&
          field.message->ByteSizeLong() == 0) {
        cell = std::string(kDefaultWord);
      }
    }
    return cells;
  }

  void WriteSettings() {
    out_.Begin(kSystemTable, {"setting", "value", "note"});
    Values values = CellsOf(problem_, Settings(), "");
    const v1::Demand& demand = problem_.demand();
    for (size_t i = 0; i < values.size(); ++i) {
      const FieldColumn& setting = Settings()[i];
      // Left blank, it would be taken from the labels.
      if (setting.heading == "period_minutes" && demand.period_minutes() == 0 &&
          StepOfTimes(demand).minutes != 60) {
        values[i] = std::string(kDefaultWord);
      }
      out_.Add({std::string(setting.heading), values[i], std::string(setting.note)});
    }
  }

  std::vector<Values> RowsOf(const ListTable& table) {
    std::vector<Values> rows;
    const bool has_owners = !table.owners_path.empty();
    const ConstField list = FindField(problem_, has_owners ? table.owners_path : table.path);
    for (int i = 0; i < SizeOf(list); ++i) {
      const Message& element = MessageAt(list, i);
      const std::string name = NameOrPosition(element, i);
      if (!has_owners) {
        rows.push_back(CellsOf(element, table.columns, name));
        rows.back()[0] = OwnNameCell(element, i);
      } else if (table.period == PeriodColumn::kNone) {
        AddOwned(table, element, {table.creates_owners ? OwnNameCell(element, i) : CellOf(name)},
                 rows);
      } else {
        if (table.period == PeriodColumn::kOptional) {
          AddOwned(table, element, {CellOf(name), {}}, rows);
        }
        const auto& costs = problem_.units(i).period_costs();
        periods_ = std::max(periods_, costs.size());
        for (int t = 0; t < costs.size(); ++t) {
          AddOwned(table, costs[t], {CellOf(name), t + 1.0}, rows);
        }
      }
    }
    return rows;
  }

  void AddOwned(const ListTable& table, const Message& owner, const Values& key,
                std::vector<Values>& rows) {
    const auto add = [&](const Values& cells) {
      Values& row = rows.emplace_back(key);
      row.insert(row.end(), cells.begin(), cells.end());
    };
    if (table.path.empty()) {
      if (FindField(owner, table.columns[0].path).message != nullptr) {
        add(CellsOf(owner, table.columns, ""));
      }
      return;
    }
    const ConstField list = FindField(owner, table.path);
    for (int i = 0; i < SizeOf(list); ++i) {
      add(table.columns[0].path.empty() ? Values{ValueAt(list, i)}
                                        : CellsOf(MessageAt(list, i), table.columns, ""));
    }
  }

  void WriteProfiles() {
    for (size_t first = 0; first < profiles_.size(); first += kProfilesPerTable) {
      const size_t end = std::min(first + kProfilesPerTable, profiles_.size());
      std::vector<std::string> headings = {"period"};
      for (size_t i = first; i < end; ++i) headings.push_back(profiles_[i].heading);
      const std::string suffix = first > 0 ? absl::StrCat("_", first / kProfilesPerTable + 1) : "";
      out_.Begin(std::string(kProfilesTable) + suffix, headings);
      for (int t = 0; t < periods_; ++t) {
        Values row = {t + 1.0};
        for (size_t i = first; i < end; ++i) row.push_back(ValueAt(profiles_[i].list, t));
        out_.Add(row);
      }
    }
  }

  void WriteLosses() {
    const v1::Losses& losses = problem_.losses();
    const int units = losses.b().empty() && losses.b0().empty() ? 0 : problem_.units_size();
    std::vector<std::string> names;
    names.reserve(units);
    for (int i = 0; i < units; ++i) {
      names.push_back(CellOf(NameOrPosition(problem_.units(i).name(), i)));
    }
    std::vector<std::string> headings = {"unit", "b0"};
    if (!losses.b().empty()) headings.insert(headings.end(), names.begin(), names.end());
    out_.Begin(kLossesTable, headings);
    for (int i = 0; i < units; ++i) {
      Values row = {names[i], i < losses.b0_size() ? Value(losses.b0(i)) : Value()};
      if (i < losses.b_size()) {
        row.insert(row.end(), losses.b(i).row().begin(), losses.b(i).row().end());
      }
      row.resize(headings.size());
      out_.Add(row);
    }
  }

  const v1::Problem& problem_;
  TableWriter& out_;
  std::vector<Profile> profiles_;
  std::set<std::string> profile_names_;
  int periods_ = 0;
};

absl::Status CheckNothingIsLost(const v1::Problem& problem, const Source& tables) {
  Warnings unheard;
  const absl::StatusOr<v1::Problem> again = ReadProblem(tables, {}, unheard);
  std::string difference(again.status().message());
  if (again.ok()) {
    if (google::protobuf::util::MessageDifferencer::Equals(problem, *again)) {
      return absl::OkStatus();
    }
    google::protobuf::util::MessageDifferencer differencer;
    differencer.ReportDifferencesToString(&difference);
    differencer.Compare(problem, *again);
  }
  constexpr size_t kMaxBytes = 400;
  return absl::InvalidArgumentError(
      "as tables, this problem would not read back the same, so mend it or keep it as JSON: " +
      Printable(difference.substr(0, std::min(difference.find('\n'), kMaxBytes))));
}

}  // namespace
}  // namespace files

absl::StatusOr<Source> ProblemTables(const v1::Problem& problem, TableFormat format) try {
  const std::unique_ptr<files::TableWriter> writer =
      format == TableFormat::kFolder
          ? files::NewFolderWriter()
          : files::NewWorkbookWriter({.keeps_empty_tables = true, .keeps_last_bit = true});
  files::ProblemWriter(problem, *writer).Write();
  Source tables = writer->Finish();
  if (absl::Status status = files::CheckNothingIsLost(problem, tables); !status.ok()) return status;
  return tables;
} catch (const files::Refusal& refusal) {
  return absl::InvalidArgumentError(refusal.what());
}

}  // namespace merit
