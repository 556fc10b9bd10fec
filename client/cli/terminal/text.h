// Text as a terminal shows it. Strings are UTF-8, whatever the locale.

#ifndef MERIT_CLIENT_CLI_TERMINAL_TEXT_H_
#define MERIT_CLIENT_CLI_TERMINAL_TEXT_H_

#include <string>
#include <string_view>
#include <vector>

namespace merit::cli {

// Spells out, as \n, \x1b or \u202e, whatever a terminal would obey or could not show.
// Everything that a user or a server wrote passes through here on its way to the screen.
std::string Printable(std::string_view text);

// The columns that printable text takes.
int DisplayWidth(std::string_view text);

// Printable text, with "..." in place of its middle if it takes more than `width` columns.
// The end is kept because that is where generated names differ.
std::string Shorten(std::string_view text, int width);

// Breaks printable text at spaces into lines of at most `width` columns, each ending in a newline.
std::string Wrap(std::string_view text, int width);

// `; did you mean "pso"?` for the candidates that `typed` is likely to mean, or else nothing.
std::string DidYouMean(std::string_view typed, const std::vector<std::string>& candidates);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_TERMINAL_TEXT_H_
