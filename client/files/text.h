// From a file's bytes to UTF-8 text, and small helpers on such text.

#ifndef MERIT_CLIENT_FILES_TEXT_H_
#define MERIT_CLIENT_FILES_TEXT_H_

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "client/files/read.h"

namespace merit::files {

struct Text {
  std::string file;
  // UTF-8 with "\n" line ends. Its lines are numbered as in the file.
  std::string content;
  // The first line that was taken for Windows-1252 but does not look like it; 0 if none.
  int foreign_line = 0;
};

// Follows a byte-order mark, then `options.encoding`; failing both, it reads UTF-8 and takes any
// other byte for Windows-1252. It blanks a Markdown fence around the text.
Text Decode(const Source& source, const ReadOptions& options);

// For formats whose text ends up in names.
void RefuseForeignCodePage(const Text& text);

bool IsKnownEncoding(const std::string& name);

// Without spaces of any kind at either end.
std::string_view Trim(std::string_view text);

// Removes the text up to and with the first `end`, or all of it, and returns what came before.
std::string_view TakeUntil(std::string_view& text, char end);

inline std::string_view TakeLine(std::string_view& text) { return TakeUntil(text, '\n'); }

// Removes `prefix` if the text begins with it.
bool Take(std::string_view& text, std::string_view prefix);

// Without `suffix` and the spaces before it, if the text ends with it.
std::string_view WithoutSuffix(std::string_view text, std::string_view suffix);

std::string Lower(std::string_view text);

// The runs of ASCII letters, in lower case.
std::vector<std::string> Words(std::string_view text);

// Whether `word` is in a list of words separated by spaces.
bool IsOneOf(std::string_view word, std::string_view words);

inline bool IsDigit(char c) { return c >= '0' && c <= '9'; }
inline bool IsLetter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

// Removes and returns the characters at the front that pass `test`.
template <typename Test>
std::string_view TakeWhile(std::string_view& text, Test test) {
  size_t length = 0;
  while (length < text.size() && test(text[length])) ++length;
  const std::string_view taken = text.substr(0, length);
  text.remove_prefix(length);
  return taken;
}

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TEXT_H_
