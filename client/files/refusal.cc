#include "client/files/refusal.h"

#include <algorithm>
#include <cstdint>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/files/text.h"

namespace merit::files {

std::string Located(std::string_view file, int line, std::string_view what) {
  return Printable(file) + (line > 0 ? absl::StrCat(", line ", line) : "") + ": " + Printable(what);
}

void Refuse(std::string_view file, int line, std::string_view what) {
  throw Refusal(Located(file, line, what));
}

std::string Printable(std::string_view text) {
  std::string printable;
  while (!text.empty()) {
    const size_t length = Utf8Length(text);
    const auto first = static_cast<uint8_t>(text[0]);
    const bool c1_control = length == 2 && first == 0xC2 && static_cast<uint8_t>(text[1]) < 0xA0;
    if (length == 0 || first < 0x20 || first == 0x7F || c1_control) {
      absl::StrAppendFormat(&printable, "\\x%02x", static_cast<uint8_t>(text[c1_control ? 1 : 0]));
    } else {
      printable += text.substr(0, length);
    }
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return printable;
}

std::string Quoted(std::string_view text) {
  constexpr size_t kMaxBytes = 60;
  size_t end = 0;
  while (end < std::min(text.size(), kMaxBytes)) {
    end += std::max<size_t>(Utf8Length(text.substr(end)), 1);
  }
  return '"' + Printable(text.substr(0, end)) + (end < text.size() ? "...\"" : "\"");
}

std::string Counted(size_t count, std::string_view noun) {
  return absl::StrCat(count, " ", std::string(noun), count == 1 ? "" : "s");
}

}  // namespace merit::files
