// What an output stream can show.

#ifndef MERIT_CLIENT_CLI_TERMINAL_SCREEN_H_
#define MERIT_CLIENT_CLI_TERMINAL_SCREEN_H_

#include <string>

namespace merit::cli {

// The defaults describe a pipe or a file.
struct Screen {
  bool interactive = false;
  bool color = false;
  bool unicode = false;
  int columns = 132;
  int rows = 40;
};

// Honours NO_COLOR, TERM=dumb and the locale's character set.
Screen ScreenOf(int descriptor);

// The values are the terminal's own codes.
enum class Style { kBold = 1, kDim = 2, kRed = 31, kGreen = 32, kYellow = 33, kCyan = 36 };

std::string Paint(const Screen& screen, Style style, const std::string& text);

// Running text: made printable, and wrapped to a width that is easy to read.
std::string Paragraph(const Screen& screen, const std::string& text);

// A paragraph in the background, such as a table's legend.
std::string Footnote(const Screen& screen, const std::string& text);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_TERMINAL_SCREEN_H_
