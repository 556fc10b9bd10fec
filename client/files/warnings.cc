#include "client/files/warnings.h"

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

constexpr size_t kShownInFull = 3;
constexpr size_t kMaxPlacesBytes = 1000;

std::string KindOf(std::string_view warning) {
  std::string kind;
  bool in_quotes = false;
  for (const char c : warning) {
    if (c == '"') in_quotes = !in_quotes;
    if (!in_quotes && !IsDigit(c)) kind += c;
  }
  return kind;
}

// Such as `line 3, column 2 ("Pmax")`; empty for a warning about a whole file.
std::string PlaceOf(std::string_view warning) {
  const size_t begin = warning.find(", line ");
  if (begin == std::string_view::npos) return "";
  warning.remove_prefix(begin + 2);
  const size_t heading = warning.find(" (\"");
  const size_t colon = warning.find(": ");
  return std::string(warning.substr(0, heading < colon ? warning.find("\"): ") + 2 : colon));
}

}  // namespace

Warnings WithRepeatsFolded(const Warnings& warnings) {
  std::map<std::string, size_t> positions;
  std::vector<std::vector<const std::string*>> kinds;
  for (const std::string& warning : warnings) {
    const auto [entry, is_new] = positions.emplace(KindOf(warning), kinds.size());
    if (is_new) kinds.emplace_back();
    kinds[entry->second].push_back(&warning);
  }
  Warnings folded;
  for (const std::vector<const std::string*>& alike : kinds) {
    const size_t shown = alike.size() <= kShownInFull + 1 ? alike.size() : kShownInFull;
    for (size_t i = 0; i < shown; ++i) folded.push_back(*alike[i]);
    if (shown == alike.size()) continue;
    std::string places;
    size_t next = shown;
    for (; next < alike.size() && places.size() < kMaxPlacesBytes; ++next) {
      const std::string place = PlaceOf(*alike[next]);
      if (!place.empty()) absl::StrAppend(&places, places.empty() ? ": " : "; ", place);
    }
    folded.push_back(absl::StrCat("the same holds in ", alike.size() - shown, " other places",
                                  places, next < alike.size() ? "; and so on" : ""));
  }
  return folded;
}

}  // namespace merit::files
