#include "client/files/csv_text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/files/refusal.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

constexpr std::string_view kMonths =
    "jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july "
    "august september october november december";

bool LooksLikeFormula(std::string_view text) {
  for (const std::string_view sign : {"=", "+", "-", "@", "＝", "＋", "－", "＠"}) {
    if (text.starts_with(sign)) return true;
  }
  return false;
}

// Such as 007, 1E5, 1-2, 50%, 3 pm and MAR1, but not G1 or 101_CT.
bool LooksLikeValue(std::string_view text) {
  if (IsOneOf(text, "true false #n/a #name? #null! #num! #ref! #value! #div/0!")) return true;
  if (std::none_of(text.begin(), text.end(), IsDigit) || text.starts_with('#')) return false;
  for (const std::string_view currency : {"€", "£", "¥"}) Take(text, currency);
  bool after_digit = false;
  while (!text.empty()) {
    const std::string_view word = TakeWhile(text, IsLetter);
    if (!word.empty()) {
      if (!IsOneOf(word, kMonths) && !(after_digit && IsOneOf(word, "e t z a p am pm"))) {
        return false;
      }
      continue;
    }
    if (!IsDigit(text[0]) && std::string_view(" .,:/+-%$()").find(text[0]) == text.npos) {
      return false;
    }
    after_digit = after_digit || IsDigit(text[0]);
    text.remove_prefix(1);
  }
  return true;
}

}  // namespace

std::string SpreadsheetText(std::string_view text) {
  const std::string core = Lower(Trim(text));
  const bool guard = core.starts_with('\'') || LooksLikeFormula(core) || LooksLikeValue(core);
  return (guard ? "'" : "") + Printable(text);
}

std::string CsvLabel(std::string_view label) {
  const bool is_plain = !label.empty() && IsDigit(label[0]) &&
                        label.find_first_not_of("0123456789 .:/+-TZ") == std::string_view::npos;
  return is_plain ? std::string(label) : CsvText(label);
}

std::string NameOrPosition(const std::string& name, size_t index) {
  return name.empty() ? '#' + std::to_string(index + 1) : name;
}

}  // namespace merit::files

namespace merit {

std::string CsvText(std::string_view text) {
  std::string cell = files::SpreadsheetText(text);
  // A spreadsheet set to split at semicolons would begin a new cell, and maybe a formula, there.
  if (cell.find_first_of(",;|\"") == std::string::npos && files::Trim(cell) == cell) return cell;
  return absl::StrCat("\"", absl::StrReplaceAll(cell, {{"\"", "\"\""}}), "\"");
}

std::string ExactNumber(double value) {
  if (value == 0) return "0";
  const bool plain = std::abs(value) >= 1e-4 && std::abs(value) < 1e15;
  std::array<char, 48> buffer;
  const std::to_chars_result end =
      std::to_chars(buffer.data(), buffer.data() + buffer.size(), value,
                    plain ? std::chars_format::fixed : std::chars_format::scientific);
  return {buffer.data(), end.ptr};
}

}  // namespace merit
