#include "client/files/system/field_reader.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/files/system/cell_text.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

void Append(Columns& table, const Place& place, const MutableField& list) {
  const auto& [message, field] = list;
  if (field->type() == FieldDescriptor::TYPE_BOOL) {
    message->GetReflection()->AddBool(message, field, Columns::Truth(place));
  } else if (field->type() == FieldDescriptor::TYPE_DOUBLE) {
    message->GetReflection()->AddDouble(message, field, table.Number(place));
  } else if (place.cell().text.empty()) {
    place.RefuseValue("needs a label, as the other periods have");
  } else {
    message->GetReflection()->AddString(message, field, TextOf(place.cell().text));
  }
}

void ReadList(Columns& table, const Place& place, Rule rule, Profiles& profiles,
              const MutableField& list) {
  const std::string& text = place.cell().text;
  const bool is_value = list.descriptor->type() == FieldDescriptor::TYPE_BOOL
                            ? ParseTruth(text).has_value()
                            : IsNumber(place.cell()) || IsOneOf(text, "inf -inf '-inf");
  if (!is_value) {
    ReadProfile(profiles.Use(place), list);
    return;
  }
  const int copies = rule == Rule::kEveryPeriod ? std::max(profiles.periods(), 1) : 1;
  for (int i = 0; i < copies; ++i) Append(table, place, list);
}

int EnumNumber(const Place& place, const google::protobuf::EnumDescriptor& type) {
  std::vector<std::string> words;
  for (int i = 1; i < type.value_count(); ++i) {
    const std::string name = Lower(std::string(type.value(i)->name()));
    words.push_back(name.substr(name.rfind('_') + 1));
    if (IsOneOf(Lower(place.cell().text), name + " " + words.back())) {
      return type.value(i)->number();
    }
  }
  place.RefuseValue("must be " + absl::StrJoin(words, " or "));
}

}  // namespace

MutableField ReachField(Message& root, std::string_view path, const Place& place) {
  for (Message* message = &root;;) {
    const auto* field =
        message->GetDescriptor()->FindFieldByName(std::string(TakeUntil(path, '.')));
    if (const auto* oneof = field->real_containing_oneof()) {
      const auto* other = message->GetReflection()->GetOneofFieldDescriptor(*message, oneof);
      if (other != nullptr && other != field) {
        place.RefuseValue(
            oneof->name() == "cost"
                ? "gives a second kind of cost; use only one of the cost columns, "
                  "cost_points and fuels"
                : absl::StrCat("stands beside a ", other->name(), "; give each a row of its own"));
      }
    }
    if (path.empty()) return {message, field};
    message = message->GetReflection()->MutableMessage(message, field);
  }
}

void ReadProfile(const Profiles::Profile& profile, const MutableField& list) {
  for (const Row* row : profile.table->rows()) {
    Append(*profile.table, profile.table->At(*row, profile.column), list);
  }
}

void ReadField(Columns& table, const Place& place, const FieldColumn& column, Profiles& profiles,
               Message& row) {
  const std::string& text = place.cell().text;
  if (text.empty() && column.rule != Rule::kRequired) return;
  const auto [message, field] = ReachField(row, column.path, place);
  const auto& reflection = *message->GetReflection();
  if (field->type() == FieldDescriptor::TYPE_STRING) {
    reflection.SetString(message, field, TextOf(text));
    return;
  }
  if (Lower(text) == kDefaultWord && column.rule != Rule::kRequired) return;
  if (field->is_repeated()) {
    ReadList(table, place, column.rule, profiles, {message, field});
  } else if (field->type() == FieldDescriptor::TYPE_MESSAGE) {
    if (Columns::Truth(place)) reflection.MutableMessage(message, field);
  } else if (field->type() == FieldDescriptor::TYPE_BOOL) {
    reflection.SetBool(message, field, Columns::Truth(place));
  } else if (field->type() == FieldDescriptor::TYPE_ENUM) {
    reflection.SetEnumValue(message, field, EnumNumber(place, *field->enum_type()));
  } else if (profiles.Has(text) && !IsNumber(place.cell())) {
    place.RefuseValue("is a profile, but this column holds one number for all periods");
  } else {
    reflection.SetDouble(message, field, table.Number(place, column.rule == Rule::kShare));
  }
}

}  // namespace merit::files
