#include "client/files/write.h"

#include <algorithm>
#include <memory>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "google/protobuf/util/json_util.h"

namespace merit {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

std::string OneLine(const Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string json;
  // It fails only for types that the API does not use.
  static_cast<void>(google::protobuf::util::MessageToJsonString(message, &json, options));
  return json;
}

// The members of the message's JSON, for these fields alone.
std::string Members(Message& message, const std::vector<const FieldDescriptor*>& fields) {
  const std::unique_ptr<Message> part(message.New());
  message.GetReflection()->SwapFields(&message, part.get(), fields);
  const std::string json = OneLine(*part);
  return json.substr(1, json.size() - 2);
}

bool HoldsMessages(const FieldDescriptor* field) {
  return field->is_repeated() && field->message_type() != nullptr;
}

// Gives each entry of a list of messages a line of its own, at any depth above the entries. It
// empties the message.
std::string JsonByLines(Message& message, const std::string& indent) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  if (!indent.empty() && std::none_of(fields.begin(), fields.end(), HoldsMessages)) {
    return OneLine(message);
  }
  std::vector<std::string> members;
  for (const FieldDescriptor* field : fields) {
    if (field->message_type() == nullptr) {
      members.push_back(Members(message, {field}));
      continue;
    }
    std::string& json = members.emplace_back(absl::StrCat("\"", field->name(), "\":"));
    if (!field->is_repeated()) {
      json += JsonByLines(*reflection.MutableMessage(&message, field), indent + " ");
      continue;
    }
    for (int i = 0; i < reflection.FieldSize(message, field); ++i) {
      absl::StrAppend(&json, i > 0 ? ",\n" : "[\n", indent, "  ",
                      OneLine(reflection.GetRepeatedMessage(message, field, i)));
    }
    absl::StrAppend(&json, "\n", indent, " ]");
  }
  const std::string line = "\n" + indent + " ";
  return absl::StrCat("{", line, absl::StrJoin(members, "," + line), "\n", indent, "}");
}

}  // namespace

std::string ProblemJson(const v1::Problem& problem) {
  v1::Problem copy = problem;
  return JsonByLines(copy, "") + "\n";
}

}  // namespace merit
