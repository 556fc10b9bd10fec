// JSON as a tree that remembers its lines.

#ifndef MERIT_CLIENT_FILES_JSON_H_
#define MERIT_CLIENT_FILES_JSON_H_

#include <cstddef>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "client/files/text.h"

namespace merit::files {

struct JsonMember;

struct Json {
  using Array = std::vector<Json>;
  using Object = std::vector<JsonMember>;

  template <typename T>
  const T* As() const {
    return std::get_if<T>(&value);
  }
  // Null unless this is an object with that key.
  const Json* Find(std::string_view key) const;
  // For messages: "null", "an array", "the text "x"" and so on.
  std::string Describe() const;

  int line = 0;
  std::variant<std::nullptr_t, bool, double, std::string, Array, Object> value;
};

struct JsonMember {
  std::string key;
  int line = 0;
  Json json;
};

// Allows comments. Refuses a key that an object has twice. The values of `unwanted_keys`, which are
// separated by spaces, are checked but left null.
Json ParseJson(const Text& text, std::string_view unwanted_keys = "");

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_JSON_H_
