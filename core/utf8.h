// UTF-8, and users' text made safe to print. The core, the server and the client all use these.

#ifndef MERIT_CORE_UTF8_H_
#define MERIT_CORE_UTF8_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace merit::utf8 {

struct Character {
  char32_t code = 0xFFFD;
  size_t bytes = 1;
  bool is_valid = false;
};

// Of text that is not empty. A byte that begins no character stands alone, as U+FFFD.
inline Character First(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return {lead, 1, true};
  const size_t bytes = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < bytes) return {};
  char32_t code = lead & (0x7FU >> bytes);
  for (size_t i = 1; i < bytes; ++i) {
    const auto next = static_cast<uint8_t>(text[i]);
    if ((next & 0xC0) != 0x80) return {};
    code = code << 6 | (next & 0x3FU);
  }
  const bool overlong = code < (bytes == 2 ? 0x80U : bytes == 3 ? 0x800U : 0x10000U);
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return overlong || surrogate || code > 0x10FFFF ? Character() : Character{code, bytes, true};
}

inline bool IsValid(std::string_view text) {
  for (Character next; !text.empty(); text.remove_prefix(next.bytes)) {
    next = First(text);
    if (!next.is_valid) return false;
  }
  return true;
}

// The most whole characters at the front that fit in `max_bytes`.
inline std::string_view Head(std::string_view text, size_t max_bytes) {
  size_t end = 0;
  while (end < text.size() && end + First(text.substr(end)).bytes <= max_bytes) {
    end += First(text.substr(end)).bytes;
  }
  return text.substr(0, end);
}

// Likewise at the back.
inline std::string_view Tail(std::string_view text, size_t max_bytes) {
  text.remove_prefix(text.size() - std::min(text.size(), max_bytes));
  while (!text.empty() && (text[0] & 0xC0) == 0x80) text.remove_prefix(1);
  return text;
}

// Valid UTF-8, with control characters and stray bytes written as \xNN.
inline std::string Printable(std::string_view text) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string printable;
  for (Character next; !text.empty(); text.remove_prefix(next.bytes)) {
    next = First(text);
    if (next.is_valid && next.code >= 0x20 && (next.code < 0x7F || next.code >= 0xA0)) {
      printable += text.substr(0, next.bytes);
      continue;
    }
    const auto byte = static_cast<uint8_t>(text[next.bytes - 1]);
    printable += {'\\', 'x', kDigits[byte / 16], kDigits[byte % 16]};
  }
  return printable;
}

// A user's text for a message: printable, cut short and in quotes.
inline std::string Quoted(std::string_view text) {
  constexpr size_t kMaxBytes = 80;
  const std::string_view head = Head(text, kMaxBytes);
  return '"' + Printable(head) + (head.size() < text.size() ? "...\"" : "\"");
}

}  // namespace merit::utf8

#endif  // MERIT_CORE_UTF8_H_
