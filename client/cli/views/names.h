// The words that the command line and the views use for the API's enums.

#ifndef MERIT_CLIENT_CLI_VIEWS_NAMES_H_
#define MERIT_CLIENT_CLI_VIEWS_NAMES_H_

#include <google/protobuf/descriptor.h>
#include <google/protobuf/generated_enum_reflection.h>

#include <algorithm>
#include <string>
#include <vector>

namespace merit::cli {

// ALGORITHM_CHEMOTACTIC_DE is "chemotactic-de". Words come from the API itself, so a new
// optimizer needs no change here. An unspecified value is empty.
std::string EnumWord(const google::protobuf::EnumDescriptor& type, int number);

template <typename Enum>
std::string EnumWord(Enum value) {
  return EnumWord(*google::protobuf::GetEnumDescriptor<Enum>(), value);
}

// The same with spaces: "no solution found".
template <typename Enum>
std::string EnumPhrase(Enum value) {
  std::string phrase = EnumWord(value);
  std::replace(phrase.begin(), phrase.end(), '-', ' ');
  return phrase;
}

std::vector<std::string> EnumWords(const google::protobuf::EnumDescriptor& type);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_VIEWS_NAMES_H_
