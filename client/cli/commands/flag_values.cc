#include "client/cli/commands/flag_values.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/time/time.h"
#include "client/cli/terminal/text.h"
#include "core/utf8.h"

namespace merit::cli {
namespace {

absl::Status IsNot(const std::string& text, const std::string& rule) {
  return absl::InvalidArgumentError(absl::StrCat("\"", text, "\" is not ", rule));
}

}  // namespace

absl::StatusOr<double> ParseNumber(const std::string& text) {
  double value = 0;
  if (!absl::SimpleAtod(text, &value) || !std::isfinite(value)) return IsNot(text, "a number");
  return value;
}

absl::StatusOr<double> ParseNonNegative(const std::string& text) {
  absl::StatusOr<double> value = ParseNumber(text);
  if (!value.ok() || *value < 0) return IsNot(text, "a number of 0 or more");
  return value;
}

absl::StatusOr<uint64_t> ParseWhole(const std::string& text, uint64_t least, uint64_t most) {
  uint64_t value = 0;
  bool is_whole = absl::SimpleAtoi(text, &value);
  // Budgets are often written as 1e6.
  if (double number = 0; !is_whole && absl::SimpleAtod(text, &number)) {
    is_whole = number >= 0 && number <= 1e15 && number == std::floor(number);
    if (is_whole) value = static_cast<uint64_t>(number);
  }
  if (is_whole && value >= least && value <= most) return value;
  return IsNot(text, absl::StrCat("a whole number from ", least, " to ", most));
}

absl::StatusOr<int> ParseCount(const std::string& text) {
  const absl::StatusOr<uint64_t> value = ParseWhole(text, 1, std::numeric_limits<int32_t>::max());
  if (!value.ok()) return value.status();
  return static_cast<int>(*value);
}

absl::StatusOr<std::chrono::nanoseconds> ParseTime(const std::string& text) {
  absl::Duration time;
  if (const absl::StatusOr<double> seconds = ParseNumber(text); seconds.ok()) {
    time = absl::Seconds(*seconds);
  } else if (!absl::ParseDuration(text, &time)) {
    return IsNot(text, "a time such as 10s, 500ms or 2m");
  }
  if (time < absl::Nanoseconds(1) || time > absl::Hours(24 * 365)) {
    return IsNot(text, "a time above 0 and within a year");
  }
  return absl::ToChronoNanoseconds(time);
}

absl::StatusOr<int> ParseChoice(const std::string& text, const std::vector<std::string>& words) {
  const auto plain = [](const std::string& word) {
    std::string lower = absl::AsciiStrToLower(word);
    std::replace(lower.begin(), lower.end(), '_', '-');
    return lower;
  };
  for (size_t i = 0; i < words.size(); ++i) {
    if (plain(words[i]) == plain(text)) return static_cast<int>(i);
  }
  return IsNot(text, absl::StrCat("one of ", absl::StrJoin(words, ", "), DidYouMean(text, words)));
}

absl::StatusOr<std::string> ParseUtf8(const std::string& text) {
  if (!utf8::IsValid(text)) return IsNot(text, "UTF-8");
  return text;
}

absl::StatusOr<std::vector<std::string>> ParseList(const std::string& text) {
  std::vector<std::string> items = absl::StrSplit(text, ',', absl::SkipWhitespace());
  for (std::string& item : items) absl::StripAsciiWhitespace(&item);
  if (items.empty()) return absl::InvalidArgumentError("needs a value");
  return items;
}

Setter Text(std::string& target) {
  return [&target](const std::string& text) {
    target = text;
    return text.empty() ? absl::InvalidArgumentError("needs a value") : absl::OkStatus();
  };
}

Setter Switch(bool& target) {
  return [&target](const std::string& text) {
    return absl::SimpleAtob(text, &target) ? absl::OkStatus() : IsNot(text, "true or false");
  };
}

}  // namespace merit::cli
