#include "server/daemon/tokens.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace merit::serving {
namespace {

constexpr size_t kMinTokenLength = 16;

bool IsPrintable(absl::string_view word) {
  return std::all_of(word.begin(), word.end(), absl::ascii_isgraph);
}

}  // namespace

absl::StatusOr<Tokens> Tokens::Parse(absl::string_view text) {
  Tokens tokens;
  int number = 0;
  const auto bad_line = [&](absl::string_view rule) {
    return absl::InvalidArgumentError(absl::StrCat("line ", number, ": ", rule));
  };
  for (absl::string_view line : absl::StrSplit(absl::StripPrefix(text, "\xef\xbb\xbf"), '\n')) {
    ++number;
    std::vector<absl::string_view> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    words.erase(std::find_if(words.begin(), words.end(), [](auto word) { return word[0] == '#'; }),
                words.end());
    if (words.empty()) continue;
    if (words.size() < 2 || words.size() > 3 || (words.size() == 3 && words[2] != "operator")) {
      return bad_line("expected `NAME TOKEN` or `NAME TOKEN operator`");
    }
    if (!IsPrintable(words[0]) || !IsPrintable(words[1])) {
      return bad_line("a name and a token must be printable ASCII");
    }
    if (words[1].size() < kMinTokenLength) {
      return bad_line(absl::StrCat("a token must have at least ", kMinTokenLength,
                                   " characters; make one with `openssl rand -hex 32`"));
    }
    if (tokens.Match(words[1])) return bad_line("an earlier line has the same token");
    std::string name(words[0]);
    tokens.rows_.push_back(
        {DigestOf(words[1]), {.name = std::move(name), .is_operator = words.size() == 3}});
  }
  return tokens;
}

std::optional<Identity> Tokens::Match(absl::string_view token) const {
  const Digest digest = DigestOf(token);
  size_t position = 0;  // Counted from 1. At most one row matches.
  for (size_t i = 0; i < rows_.size(); ++i) {
    const bool same = CRYPTO_memcmp(rows_[i].digest.data(), digest.data(), digest.size()) == 0;
    position += (i + 1) * static_cast<size_t>(same);
  }
  return position == 0 ? std::nullopt : std::optional(rows_[position - 1].identity);
}

Tokens::Digest Tokens::DigestOf(absl::string_view token) {
  Digest digest = {};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

}  // namespace merit::serving
