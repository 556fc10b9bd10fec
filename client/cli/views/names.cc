#include "client/cli/views/names.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

namespace merit::cli {

std::string EnumWord(const google::protobuf::EnumDescriptor& type, int number) {
  if (number == 0) return "";
  const google::protobuf::EnumValueDescriptor* value = type.FindValueByNumber(number);
  if (value == nullptr) return absl::StrCat(number);  // From a newer server.
  const size_t prefix = type.value(0)->name().rfind("UNSPECIFIED");
  std::string word = absl::AsciiStrToLower(value->name().substr(prefix));
  std::replace(word.begin(), word.end(), '_', '-');
  return word;
}

std::vector<std::string> EnumWords(const google::protobuf::EnumDescriptor& type) {
  std::vector<std::string> words;
  for (int i = 1; i < type.value_count(); ++i) {
    words.push_back(EnumWord(type, type.value(i)->number()));
  }
  return words;
}

}  // namespace merit::cli
