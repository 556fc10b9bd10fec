#include "client/files/message.h"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"
#include "client/files/csv_text.h"
#include "client/files/refusal.h"
#include "client/protobuf_compat.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/text_format.h"
#include "merit/v1/result.pb.h"

namespace merit::files {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::EnumValueDescriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::Reflection;

// Where a value lies. It is put into words only for a message.
struct Path {
  std::string Words() const {
    std::string words = parent != nullptr ? parent->Words() : "";
    if (field != nullptr) absl::StrAppend(&words, words.empty() ? "" : ".", field->name());
    if (element == nullptr) return words;
    absl::StrAppend(&words, "[", index, "]");
    const Json* name = element->Find("name");
    if (name != nullptr && name->As<std::string>() != nullptr) {
      absl::StrAppend(&words, " (", Quoted(*name->As<std::string>()), ")");
    }
    return words;
  }

  const Path* parent = nullptr;
  const FieldDescriptor* field = nullptr;
  const Json* element = nullptr;
  size_t index = 0;
};

std::string UnknownField(const std::string& key, const Descriptor& type, const Path& path) {
  std::vector<std::string> names;
  names.reserve(type.field_count());
  for (int i = 0; i < type.field_count(); ++i) names.emplace_back(type.field(i)->name());
  return absl::StrCat("unknown field ", Quoted(key), path.field != nullptr ? " in " : "",
                      path.Words(), "; the fields of ", type.name(), " are ",
                      absl::StrJoin(names, ", "));
}

const FieldDescriptor* FindField(const Descriptor& type, const std::string& key) {
  const FieldDescriptor* field = type.FindFieldByName(key);
  return field != nullptr ? field : type.FindFieldByCamelcaseName(key);
}

std::optional<double> AsNumber(const Json& json) {
  if (const auto* number = json.As<double>()) return *number;
  double number = 0;
  const auto* text = json.As<std::string>();
  // "NaN" and "Infinity" are proto3 JSON; validation refuses them with the rule that they break.
  if (text != nullptr && absl::SimpleAtod(*text, &number)) return number;
  return std::nullopt;
}

class Filler {
 public:
  Filler(const std::string& file, Warnings& warnings) : file_(file), warnings_(warnings) {}

  void FillMessage(const Json& json, const Path& path, Message& message) {
    const Descriptor& type = *message.GetDescriptor();
    if (type.full_name() == "google.protobuf.Duration") {
      FillDuration(json, path, message);
      return;
    }
    const auto* members = json.As<Json::Object>();
    if (members == nullptr) {
      Expected(json, path,
               absl::StrCat("an object such as {\"", type.field(0)->name(), "\": ...}"));
    }
    std::vector<const JsonMember*> given(type.field_count(), nullptr);
    for (const JsonMember& member : *members) {
      const FieldDescriptor* field = FindField(type, member.key);
      if (field == nullptr && &type == v1::SchedulePeriod::descriptor() &&
          FindField(*v1::Period::descriptor(), member.key) != nullptr) {
        continue;  // A result's periods hold more than a schedule's. The audit recomputes that.
      }
      if (field == nullptr) Refuse(file_, member.line, UnknownField(member.key, type, path));
      if (const JsonMember* first = std::exchange(given[field->index()], &member)) {
        Refuse(file_, member.line,
               absl::StrCat("duplicate key ", Quoted(member.key), ", first given as ",
                            Quoted(first->key), " on line ", first->line));
      }
      FillField(member.json, Path{&path, field}, message);
    }
  }

 private:
  [[noreturn]] void Expected(const Json& json, const Path& path, const std::string& what) const {
    Refuse(file_, json.line,
           absl::StrCat(path.field != nullptr ? path.Words() : "the top level", " must be ", what,
                        ", not ", json.Describe()));
  }

  void FillField(const Json& json, const Path& path, Message& message) {
    const FieldDescriptor& field = *path.field;
    if (json.As<std::nullptr_t>() != nullptr) {
      if (field.type() == FieldDescriptor::TYPE_DOUBLE && !field.is_repeated() &&
          !field.has_presence()) {
        warnings_.push_back(
            Located(file_, json.line, path.Words() + " is null, so it takes its default"));
      }
      return;
    }
    if (const auto* oneof = field.real_containing_oneof()) {
      if (const auto* other = message.GetReflection()->GetOneofFieldDescriptor(message, oneof)) {
        Refuse(file_, json.line,
               absl::StrCat(path.parent->Words(), " has both ", other->name(), " and ",
                            field.name(), "; give one ", oneof->name()));
      }
    }
    const auto* elements = json.As<Json::Array>();
    if (!field.is_repeated() || elements == nullptr) {
      Store(json, path, message);
      return;
    }
    for (size_t i = 0; i < elements->size(); ++i) {
      Store((*elements)[i], Path{path.parent, &field, &(*elements)[i], i}, message);
    }
  }

  // Sets a field, or appends to a repeated one.
  void Store(const Json& json, const Path& path, Message& message) {
    const FieldDescriptor* field = path.field;
    const Reflection& reflection = *message.GetReflection();
    const bool append = field->is_repeated();
    switch (field->type()) {
      case FieldDescriptor::TYPE_MESSAGE:
        FillMessage(json, path,
                    append ? *reflection.AddMessage(&message, field)
                           : *reflection.MutableMessage(&message, field));
        return;
      case FieldDescriptor::TYPE_DOUBLE: {
        const std::optional<double> number = AsNumber(json);
        if (!number) Expected(json, path, "a number");
        (reflection.*(append ? &Reflection::AddDouble : &Reflection::SetDouble))(&message, field,
                                                                                 *number);
        return;
      }
      case FieldDescriptor::TYPE_BOOL:
        if (json.As<bool>() == nullptr) Expected(json, path, "true or false");
        (reflection.*(append ? &Reflection::AddBool : &Reflection::SetBool))(&message, field,
                                                                             *json.As<bool>());
        return;
      case FieldDescriptor::TYPE_STRING:
        append ? reflection.AddString(&message, field, AsName(json, path))
               : reflection.SetString(&message, field, AsName(json, path));
        return;
      case FieldDescriptor::TYPE_INT32:
        reflection.SetInt32(&message, field, AsWhole<int32_t>(json, path));
        return;
      case FieldDescriptor::TYPE_INT64:
        reflection.SetInt64(&message, field, AsWhole<int64_t>(json, path));
        return;
      case FieldDescriptor::TYPE_UINT64:
        reflection.SetUInt64(&message, field, AsWhole<uint64_t>(json, path));
        return;
      case FieldDescriptor::TYPE_ENUM:
        (reflection.*(append ? &Reflection::AddEnum : &Reflection::SetEnum))(&message, field,
                                                                             AsEnum(json, path));
        return;
      default:
        Refuse(file_, json.line, path.Words() + " has a type that cannot be read from JSON");
    }
  }

  // A number too long for a double's digits must stand in quotes, as in proto3 JSON.
  template <typename Whole>
  Whole AsWhole(const Json& json, const Path& path) const {
    const auto* number = json.As<double>();
    const std::string text = number != nullptr                   ? ExactNumber(*number)
                             : json.As<std::string>() != nullptr ? *json.As<std::string>()
                                                                 : "";
    Whole whole = 0;
    if (!absl::SimpleAtoi(text, &whole)) Expected(json, path, "a whole number within range");
    return whole;
  }

  void FillDuration(const Json& json, const Path& path, Message& message) const {
    absl::Duration time;
    if (json.As<std::string>() == nullptr || !absl::ParseDuration(*json.As<std::string>(), &time) ||
        absl::AbsDuration(time) > absl::Hours(1e6)) {
      Expected(json, path, R"(a time such as "10s")");
    }
    const Descriptor& type = *message.GetDescriptor();
    const Reflection& reflection = *message.GetReflection();
    reflection.SetInt64(&message, type.FindFieldByName("seconds"), absl::ToInt64Seconds(time));
    reflection.SetInt32(&message, type.FindFieldByName("nanos"),
                        static_cast<int32_t>(absl::ToInt64Nanoseconds(time % absl::Seconds(1))));
  }

  const EnumValueDescriptor* AsEnum(const Json& json, const Path& path) const {
    const google::protobuf::EnumDescriptor& type = *path.field->enum_type();
    std::vector<std::string> names;
    for (int i = 0; i < type.value_count(); ++i) {
      const EnumValueDescriptor* value = type.value(i);
      const auto* text = json.As<std::string>();
      if ((text != nullptr && *text == value->name()) || AsNumber(json) == value->number()) {
        return value;
      }
      if (value->number() != 0) names.emplace_back(value->name());
    }
    Expected(json, path, "one of " + absl::StrJoin(names, ", "));
  }

  // Buses are often numbered, and people leave the quotes off.
  std::string AsName(const Json& json, const Path& path) const {
    if (const auto* number = json.As<double>()) return ExactNumber(*number);
    if (json.As<std::string>() == nullptr) Expected(json, path, "text");
    return *json.As<std::string>();
  }

  const std::string& file_;
  Warnings& warnings_;
};

// Text-proto can spell any byte as an escape, and Protobuf cannot send text that is not UTF-8.
void RefuseInvalidText(const std::string& file, const Message& message) {
  const Reflection& reflection = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    const bool repeated = field->is_repeated();
    const int count = repeated ? reflection.FieldSize(message, field) : 1;
    for (int i = 0; i < count; ++i) {
      if (field->type() == FieldDescriptor::TYPE_MESSAGE) {
        RefuseInvalidText(file, repeated ? reflection.GetRepeatedMessage(message, field, i)
                                         : reflection.GetMessage(message, field));
      } else if (field->type() == FieldDescriptor::TYPE_STRING) {
        const std::string text = repeated ? reflection.GetRepeatedString(message, field, i)
                                          : reflection.GetString(message, field);
        if (!utf8::IsValid(text)) {
          Refuse(file, 0,
                 absl::StrCat("the ", field->name(), " ", Quoted(text), " is not valid UTF-8"));
        }
      }
    }
  }
}

}  // namespace

void FillFromJson(const std::string& file, const Json& json, Message& message, Warnings& warnings) {
  Filler(file, warnings).FillMessage(json, Path{}, message);
}

double JsonNumber(const std::string& file, const Json& json, const std::string& path) {
  const std::optional<double> number = AsNumber(json);
  if (!number) Refuse(file, json.line, path + " must be a number, not " + json.Describe());
  return *number;
}

void FillFromTextProto(const Text& text, Message& message) {
  FirstParseError error;
  google::protobuf::TextFormat::Parser parser;
  parser.RecordErrorsTo(&error);
  parser.SetRecursionLimit(32);
  if (!parser.ParseFromString(text.content, &message) || !error.what.empty()) {
    Refuse(text.file, error.line, "not valid text-proto: " + error.what);
  }
  RefuseInvalidText(text.file, message);
}

}  // namespace merit::files
