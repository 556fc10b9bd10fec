#ifndef MERIT_SERVER_TEXT_H_
#define MERIT_SERVER_TEXT_H_

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "core/utf8.h"

namespace merit::serving {

// Percent-encoding can triple a status message, and clients refuse more than 8 KiB of metadata.
inline constexpr size_t kMaxErrorBytes = 2000;

// Cuts the middle out of UTF-8 text that is too long: an error names its field first and its rule
// last, with the user's text between.
inline std::string Shorten(absl::string_view text, size_t max_bytes) {
  if (text.size() <= max_bytes) return {text.begin(), text.end()};
  const std::string_view whole(text.data(), text.size());
  const std::string ellipsis = "...";
  const size_t half = (max_bytes - ellipsis.size()) / 2;
  return std::string(utf8::Head(whole, half)).append(ellipsis).append(utf8::Tail(whole, half));
}

}  // namespace merit::serving

#endif  // MERIT_SERVER_TEXT_H_
