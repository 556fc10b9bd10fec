#ifndef MERIT_SERVER_TEXT_H_
#define MERIT_SERVER_TEXT_H_

#include <cstddef>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace merit::serving {

// Percent-encoding can triple a status message, and clients refuse more than 8 KiB of metadata.
inline constexpr size_t kMaxErrorBytes = 2000;

// Cuts the middle out of UTF-8 text that is too long: an error names its field first and its rule
// last, with the user's text between.
inline std::string Shorten(absl::string_view text, size_t max_bytes) {
  if (text.size() <= max_bytes) return {text.begin(), text.end()};
  const auto inside_character = [&](size_t at) { return (text[at] & 0xc0) == 0x80; };
  const std::string ellipsis = "...";
  size_t head_end = (max_bytes - ellipsis.size()) / 2;
  size_t tail_start = text.size() - head_end;
  while (head_end > 0 && inside_character(head_end)) --head_end;
  while (tail_start < text.size() && inside_character(tail_start)) ++tail_start;
  return absl::StrCat(text.substr(0, head_end), ellipsis, text.substr(tail_start));
}

}  // namespace merit::serving

#endif  // MERIT_SERVER_TEXT_H_
