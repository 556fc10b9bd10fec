#include "client/files/system/cell_text.h"

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "client/files/csv_text.h"
#include "client/files/refusal.h"
#include "client/files/text.h"
#include "core/utf8.h"

namespace merit::files {
namespace {

// Control characters, and the two others that XML cannot hold.
bool IsUnprintable(std::string_view text) {
  return Printable(text) != text || text.find("\uFFFE") != std::string_view::npos ||
         text.find("\uFFFF") != std::string_view::npos;
}

// A workbook spells a character as _x0041_.
bool HasWorkbookEscape(std::string_view text) {
  for (size_t at = text.find("_x"); at != std::string_view::npos; at = text.find("_x", at + 1)) {
    if (at + 6 < text.size() && text[at + 6] == '_') return true;
  }
  return false;
}

// The table readers skip rules of dashes and comments.
bool IsSkipped(std::string_view text) {
  return text.find_first_not_of("-=:+") == std::string_view::npos || text.starts_with("# ");
}

}  // namespace

std::string CellOf(std::string_view text) {
  const bool is_plain = Trim(text) == text && !IsUnprintable(text) && !HasWorkbookEscape(text) &&
                        !IsSkipped(text) && !IsSumRowLabel(text) && TextOf(text) == text;
  return is_plain ? std::string(text) : InQuotes(text);
}

std::string InQuotes(std::string_view text) {
  std::string escaped = absl::Utf8SafeCEscape(std::string(text));
  if (IsUnprintable(escaped)) escaped = absl::CEscape(std::string(text));
  if (HasWorkbookEscape(escaped)) escaped = absl::StrReplaceAll(escaped, {{"_x", "\\137x"}});
  return '"' + escaped + '"';
}

std::string TextOf(std::string_view cell) {
  if (cell.starts_with('\'') && NeedsGuard(cell.substr(1))) return std::string(cell.substr(1));
  std::string text;
  const bool is_quoted = cell.size() >= 2 && cell.starts_with('"') && cell.ends_with('"') &&
                         absl::CUnescape(std::string(cell.substr(1, cell.size() - 2)), &text) &&
                         utf8::IsValid(text);
  return is_quoted ? text : std::string(cell);
}

bool NeedsGuard(std::string_view text) { return SpreadsheetText(text).starts_with('\''); }

bool IsSumRowLabel(std::string_view cell) {
  return IsOneOf(Lower(WithoutSuffix(cell, ":")),
                 "total totals subtotal sum summe gesamt totale totaal");
}

}  // namespace merit::files
