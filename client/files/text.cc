#include "client/files/text.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "client/files/refusal.h"

namespace merit::files {
namespace {

using std::string_view_literals::operator""sv;

class Converter {
 public:
  explicit Converter(const std::string& encoding)
      : handle_(iconv_open("UTF-8", encoding.c_str())) {}
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() {
    if (ok()) iconv_close(handle_);
  }

  bool ok() const { return reinterpret_cast<intptr_t>(handle_) != -1; }

  // Appends as much as is valid, and says whether that was all.
  bool Append(std::string_view bytes, std::string& utf8) const {
    if (!ok()) return false;
    char* in = const_cast<char*>(bytes.data());  // iconv only reads it.
    size_t in_left = bytes.size();
    while (in_left > 0) {
      std::array<char, 4096> buffer;
      char* out = buffer.data();
      size_t out_left = buffer.size();
      const bool failed =
          iconv(handle_, &in, &in_left, &out, &out_left) == static_cast<size_t>(-1) &&
          errno != E2BIG;
      utf8.append(buffer.data(), out);
      if (failed) return false;
    }
    return true;
  }

 private:
  iconv_t handle_;
};

int LastLine(std::string_view text) {
  return 1 + static_cast<int>(std::count(text.begin(), text.end(), '\n'));
}

// The wide encoding that a mark or the pattern of zero bytes shows, or "".
std::string WideEncoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const size_t sample = std::min<size_t>(bytes.size(), 1024);
  std::array<size_t, 2> zeros = {0, 0};
  for (size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (zeros[1] > sample / 4 && zeros[0] <= sample / 32) return "UTF-16LE";
  if (zeros[0] > sample / 4 && zeros[1] <= sample / 32) return "UTF-16BE";
  return "";
}

// Western text has its accented letters among plain ones; other scripts come in long runs.
void DecodeUtf8OrWindows1252(std::string_view bytes, Text& text) {
  constexpr int kForeignRun = 4;
  const Converter windows("WINDOWS-1252");
  int run = 0;
  bool run_has_legacy_byte = false;
  char previous = 0;
  while (!bytes.empty()) {
    const std::string_view ascii =
        TakeWhile(bytes, [](char c) { return static_cast<uint8_t>(c) < 0x80; });
    if (!ascii.empty()) {
      text.content += ascii;
      run = 0;
      run_has_legacy_byte = false;
      continue;
    }
    const auto [code, length, is_valid] = utf8::First(bytes);
    bool undefined = false;
    if (is_valid) {
      text.content += bytes.substr(0, length);
    } else {
      run_has_legacy_byte = true;
      undefined = !windows.Append(bytes.substr(0, 1), text.content);
      if (undefined) text.content += "\uFFFD";
    }
    if (run == 0 || bytes[0] != previous) run += static_cast<int>(length);
    previous = bytes[0];
    bytes.remove_prefix(length);
    if (text.foreign_line == 0 && (undefined || (run_has_legacy_byte && run >= kForeignRun))) {
      text.foreign_line = LastLine(text.content);
    }
  }
}

void BlankFence(std::string& content) {
  const size_t first = content.find_first_not_of(" \t\n");
  if (first == std::string::npos || content.compare(first, 3, "```") != 0) return;
  const size_t last = content.find_last_not_of(" \t\n");
  if (last < first + 5 || content.compare(last - 3, 4, "\n```") != 0) return;
  content.erase(last - 2);
  content.erase(first, content.find('\n', first) - first);
}

}  // namespace

Text Decode(const Source& source, const ReadOptions& options) {
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  Text text{.file = source.name};
  std::string encoding = WideEncoding(source.bytes);
  if (encoding.empty() && !source.bytes.starts_with(kMark)) {
    encoding = options.encoding.value_or("");
  }
  if (encoding.empty()) {
    DecodeUtf8OrWindows1252(source.bytes, text);
  } else if (!Converter(encoding).Append(source.bytes, text.content)) {
    Refuse(text.file, LastLine(text.content), "the text is not valid " + encoding);
  }
  std::string_view content = text.content;
  while (Take(content, kMark)) continue;
  if (content.ends_with('\x1A')) content.remove_suffix(1);  // DOS's end of file.
  text.content = absl::StrReplaceAll({content.data(), content.size()},
                                     {{"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}});
  BlankFence(text.content);
  if (Trim(text.content).empty()) Refuse(text.file, 0, "it is empty");
  return text;
}

void RefuseForeignCodePage(const Text& text) {
  if (text.foreign_line == 0) return;
  Refuse(text.file, text.foreign_line,
         "the text is not UTF-8 or UTF-16 and does not look like Windows-1252; name its encoding "
         "with --encoding, such as --encoding cp1251, or save it as UTF-8");
}

bool IsKnownEncoding(const std::string& name) { return !name.empty() && Converter(name).ok(); }

std::string_view Trim(std::string_view text) {
  static constexpr std::array kSpaces = {" "sv,      "\t"sv,     "\n"sv,     "\r"sv,
                                         "\0"sv,     "\u00A0"sv, "\u2009"sv, "\u200B"sv,
                                         "\u202F"sv, "\u3000"sv, "\uFEFF"sv};
  const auto is_plain = [](char c) { return c > ' ' && c < 0x7F; };
  size_t before = 0;
  while (text.size() != before && !text.empty()) {
    if (is_plain(text.front()) && is_plain(text.back())) break;
    before = text.size();
    for (const std::string_view space : kSpaces) {
      Take(text, space);
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string_view TakeUntil(std::string_view& text, char end) {
  const std::string_view taken = text.substr(0, text.find(end));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

bool Take(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::string_view WithoutSuffix(std::string_view text, std::string_view suffix) {
  return text.ends_with(suffix) ? Trim(text.substr(0, text.size() - suffix.size())) : text;
}

std::string Lower(std::string_view text) {
  std::string lower(text);
  absl::AsciiStrToLower(&lower);
  return lower;
}

std::vector<std::string> Words(std::string_view text) {
  std::vector<std::string> words;
  while (true) {
    TakeWhile(text, [](char c) { return !IsLetter(c); });
    if (text.empty()) return words;
    words.push_back(Lower(TakeWhile(text, IsLetter)));
  }
}

bool IsOneOf(std::string_view word, std::string_view words) {
  while (!words.empty()) {
    if (TakeUntil(words, ' ') == word) return true;
  }
  return false;
}

}  // namespace merit::files
