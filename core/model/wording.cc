#include "core/model/wording.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/utf8.h"

namespace merit {

std::string NumberText(double value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value > 0 ? "infinity" : "-infinity";
  return absl::StrFormat("%.12g", value);
}

std::string MwText(double mw) { return NumberText(std::round(mw * 1e6) / 1e6 + 0.0) + " MW"; }

std::string Quoted(const std::string& name) { return utf8::Quoted(name); }

std::string QuotedList(const std::vector<std::string>& names) {
  constexpr size_t kMostShown = 6;
  const size_t shown = std::min(names.size(), kMostShown);
  std::string text;
  for (size_t i = 0; i < shown; ++i) {
    absl::StrAppend(&text, i == 0 ? "" : i + 1 == names.size() ? " and " : ", ", Quoted(names[i]));
  }
  if (shown < names.size()) absl::StrAppend(&text, " and ", names.size() - shown, " more");
  return text;
}

std::string NameOrPosition(const std::string& name, int index) {
  return name.empty() ? absl::StrCat("#", index + 1) : name;
}

}  // namespace merit
