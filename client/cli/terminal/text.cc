#include "client/cli/terminal/text.h"

#include <algorithm>
#include <clocale>
#include <cwchar>
#include <iterator>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/utf8.h"

namespace merit::cli {
namespace {

constexpr size_t kMaxSuggestions = 4;

struct Glyph {
  std::string_view bytes;
  char32_t code = 0;
  int width = -1;  // Negative for a control character, or a byte that is not UTF-8.
};

// These reorder the rest of the line, figures included.
bool IsDirectionControl(wchar_t code) {
  return code == 0x061c || code == 0x200e || code == 0x200f || (code >= 0x202a && code <= 0x202e) ||
         (code >= 0x2066 && code <= 0x2069);
}

std::vector<Glyph> Glyphs(std::string_view text) {
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t previous = uselocale(unicode);
  std::vector<Glyph> glyphs;
  while (!text.empty()) {
    const utf8::Character next = utf8::First(text);
    const auto code = static_cast<wchar_t>(next.code);
    const bool is_shown = next.is_valid && code != 0 && !IsDirectionControl(code);
    glyphs.push_back({text.substr(0, next.bytes), next.code, is_shown ? wcwidth(code) : -1});
    text.remove_prefix(next.bytes);
  }
  uselocale(previous);
  return glyphs;
}

std::string Escape(const Glyph& glyph) {
  if (glyph.code == '\n') return "\\n";
  if (glyph.code == '\r') return "\\r";
  if (glyph.code == '\t') return "\\t";
  if (glyph.bytes.size() == 1) return utf8::Printable(glyph.bytes);
  const auto code = static_cast<uint32_t>(glyph.code);
  return code > 0xffff ? absl::StrFormat("\\U%08x", code) : absl::StrFormat("\\u%04x", code);
}

// How many bytes of these glyphs fit in `width` columns.
template <typename Iterator>
size_t BytesThatFit(Iterator glyph, Iterator end, int width) {
  size_t bytes = 0;
  for (; glyph != end && glyph->width <= width; ++glyph) {
    width -= glyph->width;
    bytes += glyph->bytes.size();
  }
  return bytes;
}

// Insertions, deletions, substitutions and swaps of neighbours.
size_t EditDistance(const std::string& a, const std::string& b) {
  std::vector<std::vector<size_t>> edits(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      size_t& least = edits[i][j];
      least = i + j;
      if (i == 0 || j == 0) continue;
      least = std::min({edits[i - 1][j] + 1, edits[i][j - 1] + 1,
                        edits[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        least = std::min(least, edits[i - 2][j - 2] + 1);
      }
    }
  }
  return edits[a.size()][b.size()];
}

std::string LettersAndDigits(std::string_view text) {
  std::string kept;
  for (const char c : text) {
    if (absl::ascii_isalnum(c)) kept += absl::ascii_tolower(c);
  }
  return kept;
}

}  // namespace

std::string Printable(std::string_view text) {
  std::string printable;
  for (const Glyph& glyph : Glyphs(text)) {
    printable += glyph.width < 0 ? Escape(glyph) : std::string(glyph.bytes);
  }
  return printable;
}

int DisplayWidth(std::string_view text) {
  int width = 0;
  for (const Glyph& glyph : Glyphs(text)) width += std::max(glyph.width, 0);
  return width;
}

std::string Shorten(std::string_view text, int width) {
  if (DisplayWidth(text) <= width) return std::string(text);
  const std::vector<Glyph> glyphs = Glyphs(text);
  const int room = std::max(width - 3, 0);
  const size_t head = BytesThatFit(glyphs.begin(), glyphs.end(), room - room / 2);
  const size_t tail = BytesThatFit(glyphs.rbegin(), glyphs.rend(), room / 2);
  return std::string(text.substr(0, head)).append("...").append(text.substr(text.size() - tail));
}

std::string Wrap(std::string_view text, int width) {
  std::string wrapped;
  int used = 0;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(word.size() + 1, text.size()));
    const int needed = DisplayWidth(word);
    if (used > 0) {
      const bool fits = used + 1 + needed <= width;
      wrapped += fits ? ' ' : '\n';
      used = fits ? used + 1 : 0;
    }
    wrapped += word;
    used += needed;
  }
  return wrapped.empty() ? wrapped : wrapped + '\n';
}

std::string DidYouMean(std::string_view typed, const std::vector<std::string>& candidates) {
  const std::string key = LettersAndDigits(typed.substr(0, 100));
  // In half edits, so that an abbreviation ranks between a match and a slip of one letter.
  size_t best = 2 * std::max<size_t>(1, key.size() / 3);
  std::vector<std::string> nearest;
  for (const std::string& candidate : candidates) {
    const std::string name = LettersAndDigits(candidate.substr(0, 100));
    size_t distance = 2 * EditDistance(key, name);
    if (key.size() >= 3 && name.starts_with(key)) distance = std::min<size_t>(distance, 1);
    if (key.size() >= 4 && name.size() >= 4 &&
        (name.find(key) != std::string::npos || key.find(name) != std::string::npos)) {
      distance = std::min<size_t>(distance, 2);
    }
    if (key.empty() || distance > best) continue;
    if (distance < best) nearest.clear();
    best = distance;
    if (nearest.size() < kMaxSuggestions) nearest.push_back(absl::StrCat("\"", candidate, "\""));
  }
  return nearest.empty() ? ""
                         : absl::StrCat("; did you mean ", absl::StrJoin(nearest, " or "), "?");
}

}  // namespace merit::cli
