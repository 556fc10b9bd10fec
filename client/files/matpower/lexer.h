// Splits MATLAB source into tokens, without its comments and continuation marks.

#ifndef MERIT_CLIENT_FILES_MATPOWER_LEXER_H_
#define MERIT_CLIENT_FILES_MATPOWER_LEXER_H_

#include <string_view>

#include "client/files/text.h"

namespace merit::files::matlab {

struct Token {
  enum class Kind { kNumber, kName, kText, kSymbol, kEnd };

  bool Is(std::string_view word) const { return kind != Kind::kText && text == word; }

  Kind kind = Kind::kEnd;
  std::string_view text;  // A line's end is the symbol "\n". Text is given without its quotes.
  double number = 0;
  int line = 0;
  // Between brackets, these tell [1 -2] from [1 - 2].
  bool space_before = false;
  bool space_after = false;
};

// A copy is a bookmark.
class Lexer {
 public:
  explicit Lexer(const Text& text) : text_(&text), rest_(text.content) {}

  Token Next();

 private:
  bool SkipBlanks();
  void SkipBlockComment();
  void TakeNumber(Token& token);
  void TakeText(Token& token);

  const Text* text_;
  std::string_view rest_;
  int line_ = 1;
  bool at_line_start_ = true;
  bool after_operand_ = false;
};

}  // namespace merit::files::matlab

#endif  // MERIT_CLIENT_FILES_MATPOWER_LEXER_H_
