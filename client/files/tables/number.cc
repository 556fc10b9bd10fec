#include "client/files/tables/number.h"

#include <algorithm>
#include <charconv>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/files/csv_text.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

constexpr size_t kMaxLength = 100;

// Typeset signs and spaces, and full-width digits, as their plain forms.
std::string Plain(std::string_view text) {
  if (std::all_of(text.begin(), text.end(), [](char c) { return (c & 0x80) == 0; })) {
    return std::string(text);
  }
  return absl::StrReplaceAll(
      std::string(text),
      {{"\u2212", "-"}, {"\u2013", "-"}, {"\u00A0", " "}, {"\u202F", " "}, {"\u2009", " "},
       {"\u2019", "'"}, {"€", "$"},      {"£", "$"},      {"０", "0"},     {"１", "1"},
       {"２", "2"},     {"３", "3"},     {"４", "4"},     {"５", "5"},     {"６", "6"},
       {"７", "7"},     {"８", "8"},     {"９", "9"},     {"．", "."},     {"－", "-"}});
}

// Appends the digits before the decimal mark. Groups must be of three, after a first one that
// does not begin with 0.
void TakeWholePart(std::string_view& text, char other_mark, std::string& digits) {
  const std::string_view first = TakeWhile(text, IsDigit);
  digits += first;
  if (first.empty() || first.size() > 3 || first[0] == '0' || text.empty()) return;
  const char mark = text[0];
  if (mark != other_mark && mark != ' ' && mark != '\'') return;
  for (std::string_view rest = text; Take(rest, {&mark, 1}); text = rest) {
    const std::string_view group = TakeWhile(rest, IsDigit);
    if (group.size() != 3) return;
    digits += group;
  }
}

}  // namespace

std::optional<double> ParseNumber(std::string_view text, DecimalMark mark) {
  if (text.size() > kMaxLength) return std::nullopt;
  const std::string plain = Plain(text);
  text = plain;
  if (text.ends_with('$')) text.remove_suffix(1);
  std::string digits = Take(text, "-") ? "-" : "";
  if (Take(text, "$") && digits.empty() && Take(text, "-")) digits += '-';
  if (digits.empty()) Take(text, "+");
  text = Trim(text);

  const bool point = mark == DecimalMark::kPoint;
  const std::string_view whole = text;
  TakeWholePart(text, point ? ',' : '.', digits);
  const bool grouped = whole.substr(0, whole.size() - text.size()).find_first_of(".,") != text.npos;
  if (Take(text, point ? "." : ",")) digits += '.' + std::string(TakeWhile(text, IsDigit));
  if (!grouped && (Take(text, "e") || Take(text, "E"))) {
    digits += 'e';
    digits += TakeWhile(text, [](char c) { return c == '-' || c == '+'; });
    digits += TakeWhile(text, IsDigit);
  }
  double value = 0;
  const char* end = digits.data() + digits.size();
  const std::from_chars_result read = std::from_chars(digits.data(), end, value);
  if (!text.empty() || read.ec != std::errc() || read.ptr != end) return std::nullopt;
  return value;
}

bool IsNumber(const Cell& cell) {
  return ParseNumber(cell.text, DecimalMark::kPoint) || ParseNumber(cell.text, DecimalMark::kComma);
}

bool HasNumber(const Row& row) { return std::any_of(row.cells.begin(), row.cells.end(), IsNumber); }

void NumberReader::Observe(const Cell& cell) {
  if (cell.is_stored_number || cell.text.find_first_of(".,") == std::string::npos) return;
  const bool point = ParseNumber(cell.text, DecimalMark::kPoint).has_value();
  const bool comma = ParseNumber(cell.text, DecimalMark::kComma).has_value();
  saw_point_ = saw_point_ || (point && !comma);
  saw_comma_ = saw_comma_ || (comma && !point);
}

double NumberReader::Read(const Place& place) { return Read(place, place.cell().text); }

double NumberReader::Read(const Place& place, std::string_view part) {
  const std::optional<double> with_point = ParseNumber(part, DecimalMark::kPoint);
  if (with_point && (place.cell().is_stored_number || part.find_first_of(".,") == part.npos)) {
    return *with_point;
  }
  const std::optional<double> with_comma = ParseNumber(part, DecimalMark::kComma);
  if (with_point && with_comma) {
    return Settle(place, part) == DecimalMark::kPoint ? *with_point : *with_comma;
  }
  if (with_point) return *with_point;
  if (with_comma) return *with_comma;
  if (part.empty()) place.RefuseValue("needs a number");
  if (part == "\"\"") place.Refuse("the empty cell needs a number");
  if (part.ends_with(kNeverComputed)) {
    place.RefuseValue(
        "has no value; open the workbook in a spreadsheet, recalculate all and save it");
  }
  const bool is_accounting = part.size() > 1 && (part.ends_with('-') || part.ends_with(')'));
  place.RefuseValue(is_accounting ? "is not a number; write a negative one with its sign in front"
                                  : "is not a finite number");
}

DecimalMark NumberReader::Settle(const Place& place, std::string_view text) {
  if (saw_point_ != saw_comma_) return saw_point_ ? DecimalMark::kPoint : DecimalMark::kComma;
  // Where commas separate the cells, the decimal mark is a point but for rare exports.
  const bool comma_separated = place.table.separator == ',' && !saw_comma_;
  if (comma_separated && text.find(',') == std::string_view::npos) return DecimalMark::kPoint;
  if (given_mark_) return *given_mark_;
  const std::string with_point = ExactNumber(ParseNumber(text, DecimalMark::kPoint).value_or(0));
  const std::string with_comma = ExactNumber(ParseNumber(text, DecimalMark::kComma).value_or(0));
  if (!comma_separated) {
    place.Refuse(absl::StrCat(Quoted(text), " is ", with_point, " with --decimal point, or ",
                              with_comma, " with --decimal comma; say which"));
  }
  if (!std::exchange(warned_, true)) {
    warnings_.push_back(place.Located(absl::StrCat(Quoted(text), " is read as ", with_point,
                                                   "; --decimal comma makes it ", with_comma)));
  }
  return DecimalMark::kPoint;
}

}  // namespace merit::files
