#include "client/cli/commands/pairings.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/flag_values.h"
#include "client/cli/commands/solver_flags.h"
#include "client/cli/views/names.h"

namespace merit::cli {
namespace {

absl::StatusOr<v1::Algorithm> ParseSearch(const std::string& word) {
  absl::StatusOr<v1::Algorithm> algorithm = ParseAlgorithm(word);
  if (algorithm.ok() && *algorithm == v1::ALGORITHM_EXACT) {
    return absl::InvalidArgumentError("exact always runs, as the reference; name only searches");
  }
  return algorithm;
}

absl::StatusOr<Pairing> ParsePairing(const std::string& text) {
  const size_t colon = text.find(':');
  const absl::StatusOr<v1::Algorithm> algorithm = ParseSearch(text.substr(0, colon));
  if (!algorithm.ok()) return algorithm.status();
  if (colon == std::string::npos) return Pairing(*algorithm, v1::CONSTRAINT_HANDLING_UNSPECIFIED);
  const absl::StatusOr<v1::ConstraintHandling> handler = ParseConstraints(text.substr(colon + 1));
  if (!handler.ok()) return handler.status();
  return Pairing(*algorithm, *handler);
}

template <typename Item>
Setter AppendEach(absl::StatusOr<Item> (*parse)(const std::string&), std::vector<Item>& items) {
  return [parse, &items](const std::string& text) {
    const absl::StatusOr<std::vector<std::string>> words = ParseList(text);
    if (!words.ok()) return words.status();
    for (const std::string& word : *words) {
      const absl::StatusOr<Item> item = parse(word);
      if (!item.ok()) return item.status();
      items.push_back(*item);
    }
    return absl::OkStatus();
  };
}

std::vector<Pairing> Pairings(PairingFlags flags) {
  if (flags.algorithms.empty() && (flags.pairs.empty() || !flags.handlers.empty())) {
    for (const std::string& word : EnumWords(*v1::Algorithm_descriptor())) {
      if (const auto search = ParseSearch(word); search.ok()) flags.algorithms.push_back(*search);
    }
  }
  if (flags.handlers.empty()) flags.handlers = {v1::CONSTRAINT_HANDLING_UNSPECIFIED};
  for (const v1::Algorithm algorithm : flags.algorithms) {
    for (const v1::ConstraintHandling handler : flags.handlers)
      flags.pairs.emplace_back(algorithm, handler);
  }
  std::vector<Pairing> distinct;
  for (const Pairing& pairing : flags.pairs) {
    if (std::count(distinct.begin(), distinct.end(), pairing) == 0) distinct.push_back(pairing);
  }
  return distinct;
}

}  // namespace

FlagGroup PairingFlagGroup(PairingFlags& flags) {
  return {"Pairings",
          {{"--algorithm", "NAME,...", "The searches to run. Default: all of them.",
            AppendEach(ParseSearch, flags.algorithms)},
           {"--constraints", "NAME,...",
            "Run each search with each of these handlers. Default: its own.",
            AppendEach(ParseConstraints, flags.handlers)},
           {"--pair", "SEARCH:HANDLER,...", "Single pairings, instead or as well.",
            AppendEach(ParsePairing, flags.pairs)}}};
}

absl::StatusOr<std::vector<v1::Options>> PairingOptions(const PairingFlags& flags,
                                                        const v1::Options& shared) {
  std::vector<v1::Options> runs;
  for (const Pairing& pairing : Pairings(flags)) {
    runs.push_back(shared);
    runs.back().set_algorithm(pairing.first);
    runs.back().set_constraint_handling(pairing.second);
  }
  const google::protobuf::Reflection& fields = *v1::Options::GetReflection();
  for (const google::protobuf::FieldDescriptor* group : ParameterGroups()) {
    if (!fields.HasField(shared, group)) continue;
    bool used = false;
    for (v1::Options& run : runs) {
      const bool is_own =
          ParseChoice(std::string(group->name()),
                      {EnumWord(run.algorithm()), EnumWord(run.constraint_handling())})
              .ok();
      if (!is_own) fields.ClearField(&run, group);
      used |= is_own;
    }
    if (!used) {
      return absl::InvalidArgumentError(absl::StrCat("--set: no pairing names ", group->name()));
    }
  }
  return runs;
}

}  // namespace merit::cli
