#include "client/cli/terminal/screen.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/terminal/text.h"

namespace merit::cli {
namespace {

std::string Variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

bool LocaleIsUtf8() {
  for (const char* name : {"LC_ALL", "LC_CTYPE", "LANG"}) {
    const std::string locale = absl::AsciiStrToLower(Variable(name));
    if (!locale.empty()) return absl::StrContains(locale, ".utf");
  }
  return false;
}

}  // namespace

Screen ScreenOf(int descriptor) {
  Screen screen;
  if (isatty(descriptor) == 0) return screen;
  screen.interactive = Variable("TERM") != "dumb";
  screen.color = screen.interactive && Variable("NO_COLOR").empty();
  screen.unicode = LocaleIsUtf8();
  winsize size{};
  const bool has_size = ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  screen.columns = has_size ? size.ws_col : 80;
  screen.rows = has_size && size.ws_row > 0 ? size.ws_row : 24;
  return screen;
}

std::string Paint(const Screen& screen, Style style, const std::string& text) {
  if (!screen.color || text.empty()) return text;
  return absl::StrCat("\x1b[", static_cast<int>(style), "m", text, "\x1b[0m");
}

std::string Paragraph(const Screen& screen, const std::string& text) {
  return Wrap(Printable(text), std::min(screen.columns, 100));
}

std::string Footnote(const Screen& screen, const std::string& text) {
  std::string lines = Paragraph(screen, text);
  if (lines.empty()) return lines;
  lines.pop_back();
  return Paint(screen, Style::kDim, lines) + "\n";
}

}  // namespace merit::cli
