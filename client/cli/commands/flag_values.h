// Reads the values of flags. An error quotes the value and gives the rule.

#ifndef MERIT_CLIENT_CLI_COMMANDS_FLAG_VALUES_H_
#define MERIT_CLIENT_CLI_COMMANDS_FLAG_VALUES_H_

#include <chrono>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "client/cli/commands/command.h"

namespace merit::cli {

absl::StatusOr<double> ParseNumber(const std::string& text);
absl::StatusOr<double> ParseNonNegative(const std::string& text);
absl::StatusOr<uint64_t> ParseWhole(const std::string& text, uint64_t least, uint64_t most);
// From 1 to the greatest 32-bit integer.
absl::StatusOr<int> ParseCount(const std::string& text);
// Positive: "10s", "500ms", "1m30s", or a bare number of seconds.
absl::StatusOr<std::chrono::nanoseconds> ParseTime(const std::string& text);
// The word's position among `words`, whatever its case, and with "_" for "-".
absl::StatusOr<int> ParseChoice(const std::string& text, const std::vector<std::string>& words);
// For text that goes into a request, which can hold nothing but UTF-8.
absl::StatusOr<std::string> ParseUtf8(const std::string& text);
// The non-empty items between commas.
absl::StatusOr<std::vector<std::string>> ParseList(const std::string& text);

// A setter that hands what `parse` makes of the text to `store`.
template <typename Parse, typename Store>
Setter Parsed(Parse parse, Store store) {
  return [parse, store](const std::string& text) {
    auto value = parse(text);
    if (!value.ok()) return value.status();
    store(*std::move(value));
    return absl::OkStatus();
  };
}

// For an enum whose values count from 0 in the order of `words`.
template <typename Target, typename Enum = Target>
Setter Choice(Target& target, const std::vector<std::string>& words) {
  return Parsed([words](const std::string& text) { return ParseChoice(text, words); },
                [&target](int position) { target = static_cast<Enum>(position); });
}

Setter Text(std::string& target);
Setter Switch(bool& target);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_COMMANDS_FLAG_VALUES_H_
