#include "client/files/matpower/lexer.h"

#include <algorithm>
#include <charconv>
#include <string>

#include "client/files/refusal.h"

namespace merit::files::matlab {
namespace {

bool IsBlank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }
bool IsNamePart(char c) { return IsLetter(c) || IsDigit(c) || c == '_'; }

size_t SymbolLength(std::string_view text) {
  return IsOneOf(text.substr(0, 2), ".* ./ .^ .' == ~= != <= >=") ? 2 : utf8::First(text).bytes;
}

}  // namespace

Token Lexer::Next() {
  Token token;
  token.space_before = SkipBlanks();
  token.line = line_;
  if (rest_.empty()) return token;

  const char first = rest_[0];
  const bool is_transpose = first == '\'' && after_operand_ && !token.space_before;
  if (IsDigit(first) || (first == '.' && rest_.size() > 1 && IsDigit(rest_[1]))) {
    TakeNumber(token);
  } else if (IsLetter(first)) {
    token.kind = Token::Kind::kName;
    token.text = TakeWhile(rest_, IsNamePart);
  } else if (first == '"' || (first == '\'' && !is_transpose)) {
    TakeText(token);
  } else {
    token.kind = Token::Kind::kSymbol;
    token.text = rest_.substr(0, SymbolLength(rest_));
    rest_.remove_prefix(token.text.size());
  }
  at_line_start_ = token.Is("\n");
  if (at_line_start_) ++line_;
  after_operand_ = token.kind != Token::Kind::kSymbol || IsOneOf(token.text, ") ] } ' .'");
  token.space_after = rest_.empty() || IsBlank(rest_[0]) || rest_.starts_with("...");
  return token;
}

bool Lexer::SkipBlanks() {
  const size_t before = rest_.size();
  while (true) {
    TakeWhile(rest_, IsBlank);
    if (Take(rest_, "\u00A0")) continue;
    if (rest_.starts_with("...")) {
      TakeLine(rest_);
      ++line_;
      at_line_start_ = false;
    } else if (rest_.starts_with('%') || rest_.starts_with('#')) {
      const std::string_view comment = TakeWhile(rest_, [](char c) { return c != '\n'; });
      if (at_line_start_ && Trim(comment.substr(1)) == "{") SkipBlockComment();
    } else {
      return rest_.size() != before;
    }
  }
}

// From the end of the line that opens it to the end of the line that closes it.
void Lexer::SkipBlockComment() {
  const int first_line = line_;
  for (int depth = 1; depth > 0;) {
    if (!Take(rest_, "\n")) Refuse(text_->file, first_line, "this block comment is never closed");
    ++line_;
    const std::string_view line = Trim(TakeWhile(rest_, [](char c) { return c != '\n'; }));
    if (IsOneOf(line, "%{ #{")) ++depth;
    if (IsOneOf(line, "%} #}")) --depth;
  }
}

void Lexer::TakeNumber(Token& token) {
  const char* begin = rest_.data();
  TakeWhile(rest_, IsDigit);
  if (!rest_.starts_with("...") && !IsOneOf(rest_.substr(0, 2), ".* ./ .^ .'") &&
      Take(rest_, ".")) {
    TakeWhile(rest_, IsDigit);
  }
  const bool fortran_exponent = Take(rest_, "d") || Take(rest_, "D");
  if (fortran_exponent || Take(rest_, "e") || Take(rest_, "E")) {
    if (!Take(rest_, "-")) Take(rest_, "+");
  }
  // Whatever else clings to it, as in 3i or 1.2.3, makes it no number.
  while (!TakeWhile(rest_, IsNamePart).empty() ||
         (rest_.size() > 1 && IsDigit(rest_[1]) && Take(rest_, "."))) {
  }
  token.kind = Token::Kind::kNumber;
  token.text = {begin, rest_.data()};

  std::string digits(token.text);
  if (fortran_exponent) digits[digits.find_first_of("dD")] = 'e';
  const char* end = digits.data() + digits.size();
  const std::from_chars_result read = std::from_chars(digits.data(), end, token.number);
  if (read.ec != std::errc() || read.ptr != end) {
    Refuse(text_->file, line_, Quoted(token.text) + " is not a real number within range");
  }
}

void Lexer::TakeText(Token& token) {
  const std::string_view quote = rest_.substr(0, 1);
  const char* begin = rest_.data() + 1;
  while (Take(rest_, quote)) {  // A doubled quote goes round again.
    TakeWhile(rest_, [&](char c) { return c != quote[0] && c != '\n'; });
    if (!Take(rest_, quote)) Refuse(text_->file, line_, "a quote is never closed");
  }
  token.kind = Token::Kind::kText;
  token.text = {begin, rest_.data() - 1};
}

}  // namespace merit::files::matlab
