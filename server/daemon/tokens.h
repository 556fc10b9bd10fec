#ifndef MERIT_SERVER_DAEMON_TOKENS_H_
#define MERIT_SERVER_DAEMON_TOKENS_H_

#include <array>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "server/identity.h"

namespace merit::serving {

// Named bearer tokens. Only their digests are kept.
class Tokens {
 public:
  // Each line is `NAME TOKEN`, `NAME TOKEN operator`, blank, or a comment that starts with `#`.
  // An error gives the line's number and never its text.
  static absl::StatusOr<Tokens> Parse(absl::string_view text);

  // Its time depends on neither the tokens nor on which of them matches.
  std::optional<Identity> Match(absl::string_view token) const;
  bool empty() const { return rows_.empty(); }

 private:
  using Digest = std::array<unsigned char, 32>;
  struct Row {
    Digest digest;
    Identity identity;
  };

  static Digest DigestOf(absl::string_view token);

  std::vector<Row> rows_;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_DAEMON_TOKENS_H_
