#include "client/files/tables/timestamp.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_replace.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

constexpr size_t kMaxLength = 80;
constexpr int kHour = 3600;

constexpr std::array<std::string_view, 12> kMonths = {"jan january januar",
                                                      "feb february februar",
                                                      "mar march mrz maerz",
                                                      "apr april",
                                                      "may mai",
                                                      "jun june juni",
                                                      "jul july juli",
                                                      "aug august",
                                                      "sep sept september",
                                                      "oct october okt oktober",
                                                      "nov november",
                                                      "dec december dez dezember"};

constexpr std::string_view kFillerWords =
    "t at of st nd rd th mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday "
    "thursday friday saturday sunday";

// Only the change between a zone's two names matters to a period's length.
constexpr std::string_view kStandardZones =
    "z utc gmt wet cet eet mez est cst mst pst aest ist jst";
constexpr std::string_view kSummerZones = "bst west cest eest mesz edt cdt mdt pdt aedt";

// -1 unless it has from 1 to `max_digits` digits.
int Whole(std::string_view digits, size_t max_digits) {
  int value = -1;
  if (digits.size() <= max_digits) {
    std::from_chars(digits.data(), digits.data() + digits.size(), value);
  }
  return value;
}

std::optional<int> DayNumber(std::string_view year, int month, std::string_view day) {
  if ((year.size() != 2 && year.size() != 4) || month < 1 || Whole(day, 2) < 1) return std::nullopt;
  const std::chrono::year_month_day date{
      std::chrono::year(Whole(year, 4) + (year.size() == 2 ? 2000 : 0)),
      std::chrono::month(static_cast<unsigned>(month)),
      std::chrono::day(static_cast<unsigned>(Whole(day, 2)))};
  if (!date.ok()) return std::nullopt;
  return static_cast<int>(std::chrono::sys_days{date}.time_since_epoch().count());
}

// True also where the text has no date, and nothing else either.
bool ReadDate(std::string_view text, Timestamp& stamp) {
  const bool dotted = text.find('.') != std::string_view::npos;
  std::vector<std::string_view> numbers;
  int month = 0;
  while (!text.empty()) {
    if (IsDigit(text[0])) {
      numbers.push_back(TakeWhile(text, IsDigit));
    } else if (IsLetter(text[0])) {
      const std::string_view word = TakeWhile(text, IsLetter);
      const auto* named = std::find_if(kMonths.begin(), kMonths.end(), [&](std::string_view names) {
        return IsOneOf(word, names);
      });
      if (named == kMonths.end() && !IsOneOf(word, kFillerWords)) return false;
      if (named != kMonths.end()) month = static_cast<int>(named - kMonths.begin()) + 1;
    } else if (TakeWhile(text, [](char c) { return c == ' ' || (c >= ',' && c <= '/'); }).empty()) {
      return false;
    }
  }
  if (numbers.empty()) return month == 0;
  if (numbers.size() == 1 && numbers[0].size() == 8) {
    numbers = {numbers[0].substr(0, 4), numbers[0].substr(4, 2), numbers[0].substr(6)};
  }
  if (month > 0 && numbers.size() == 1) numbers.emplace_back("2001");
  if (numbers.size() != (month > 0 ? 2U : 3U)) return false;
  const bool year_first = numbers[0].size() == 4;
  if (year_first) std::swap(numbers.front(), numbers.back());
  stamp.day_if_day_first =
      DayNumber(numbers.back(), month > 0 ? month : Whole(numbers[1], 2), numbers[0]);
  stamp.day_if_month_first = month > 0 || year_first || dotted
                                 ? stamp.day_if_day_first
                                 : DayNumber(numbers[2], Whole(numbers[0], 2), numbers[1]);
  return stamp.has_date();
}

// Spells 20260302T0130, 13h30 and 1 pm with colons.
std::string WithColons(std::string text) {
  if (text.find(':') != std::string::npos) return text;
  if (text.size() >= 13 && text[8] == 't' && IsDigit(text[0]) && IsDigit(text[12])) {
    if (text.size() >= 15 && IsDigit(text[13])) text.insert(13, ":");
    return text.insert(11, ":");
  }
  const size_t last_digit = text.find_last_of("0123456789");
  if (last_digit == std::string::npos) return text;
  if (last_digit >= 3 && text[last_digit - 2] == 'h') return text.replace(last_digit - 2, 1, ":");
  if (IsOneOf(Trim(std::string_view{text}.substr(last_digit + 1)), "am pm h uhr")) {
    text.insert(last_digit + 1, ":00");
  }
  return text;
}

bool TakeClock(std::string_view& text, Timestamp& stamp) {
  int hour = Whole(TakeWhile(text, IsDigit), 4);
  Take(text, ":");
  const int minute = Whole(TakeWhile(text, IsDigit), 2);
  const int second = Take(text, ":") ? Whole(TakeWhile(text, IsDigit), 2) : 0;
  if (hour < 0 || minute < 0 || minute > 59 || second < 0 || second > 60) return false;
  const bool rounds_up = Take(text, ".") && TakeWhile(text, IsDigit) >= "5";
  text = Trim(text);
  const bool pm = Take(text, "pm");
  if (pm || Take(text, "am")) {
    if (hour > 12) return false;
    hour = hour % 12 + (pm ? 12 : 0);
  }
  if (!Take(text, "uhr")) Take(text, "h");
  text = Trim(text);
  stamp.clock_seconds = hour * kHour + minute * 60 + second + (rounds_up ? 1 : 0);
  return true;
}

bool TakeZone(std::string_view& text, Timestamp& stamp) {
  std::string_view rest = text;
  Take(rest, "(");
  const std::string_view zone = TakeWhile(rest, IsLetter);
  if (IsOneOf(zone, kSummerZones)) stamp.utc_offset_seconds = kHour;
  if (IsOneOf(zone, kSummerZones) || IsOneOf(zone, kStandardZones)) text = rest;
  const int sign = Take(text, "+") ? 1 : Take(text, "-") ? -1 : 0;
  if (sign != 0) {
    const std::string_view digits = TakeWhile(text, IsDigit);
    const int hours = Whole(digits.substr(0, 2), 2);
    const int minutes = digits.size() > 2 ? Whole(digits.substr(2), 2)
                        : Take(text, ":") ? Whole(TakeWhile(text, IsDigit), 2)
                                          : 0;
    if (hours < 0 || minutes < 0) return false;
    stamp.utc_offset_seconds = sign * (hours * kHour + minutes * 60);
  }
  Take(text, ")");
  return true;
}

}  // namespace

std::optional<Timestamp> ParseTimestamp(std::string_view text) {
  if (text.size() > kMaxLength || std::none_of(text.begin(), text.end(), IsDigit) ||
      text.find_first_not_of("0123456789") == std::string_view::npos) {
    return std::nullopt;
  }
  std::string plain = absl::StrReplaceAll(Lower(text), {{"a.m.", "am"},
                                                        {"p.m.", "pm"},
                                                        {"mär", "mar"},
                                                        {"märz", "mar"},
                                                        {"\u00A0", " "},
                                                        {"\u202F", " "},
                                                        {"\u2013", " - "},
                                                        {" to ", " - "}});
  plain = WithColons(plain.substr(0, plain.find(" - ")));
  Timestamp stamp;
  const size_t colon = plain.find(':');
  if (colon == std::string::npos) {
    return ReadDate(plain, stamp) && stamp.has_date() ? std::optional(stamp) : std::nullopt;
  }
  size_t clock = colon;
  while (clock > 0 && IsDigit(plain[clock - 1])) --clock;
  std::string_view after = std::string_view{plain}.substr(clock);
  if (!TakeClock(after, stamp) || !TakeZone(after, stamp) ||
      !ReadDate(plain.substr(0, clock) + " " + std::string(after), stamp)) {
    return std::nullopt;
  }
  return stamp;
}

std::optional<Timestamp> ParseCompactTimestamp(std::string_view text) {
  // Ten digits that begin with 19 are sooner a Unix time.
  const bool has_year = text.starts_with("20") || (text.starts_with("19") && text.size() != 10);
  Timestamp stamp;
  if (!has_year || text.size() < 8 || text.size() > 14 || text.size() % 2 != 0 ||
      !std::all_of(text.begin(), text.end(), IsDigit) || !ReadDate(text.substr(0, 8), stamp)) {
    return std::nullopt;
  }
  if (text.size() == 8) return stamp;
  const std::string clock = std::string(text.substr(8)) + "0000";
  const int hour = Whole(clock.substr(0, 2), 2);
  const int minute = Whole(clock.substr(2, 2), 2);
  const int second = Whole(clock.substr(4, 2), 2);
  if (hour > 24 || minute > 59 || second > 59) return std::nullopt;
  stamp.clock_seconds = hour * kHour + minute * 60 + second;
  return stamp;
}

}  // namespace merit::files
