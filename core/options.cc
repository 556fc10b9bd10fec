#include "core/options.h"

#include <algorithm>
#include <utility>

#include "core/metaheuristics/optimizers/search.h"
#include "core/problem/field_check.h"
#include "core/problem/validate.h"

namespace merit {
namespace {

constexpr int64_t kDefaultExactSeconds = 10;
constexpr double kDefaultGap = 1e-8;
constexpr double kSmallestGap = 1e-12;
// Keeps a deadline within what the clock can hold, whatever the limits say.
constexpr int64_t kLongestSeconds = 1'000'000'000;

bool CheckCommon(const Field& field, const v1::Options& options, const Limits& limits,
                 FieldCheck& check) {
  const Field time_limit = field / "time_limit";
  const double seconds =
      static_cast<double>(options.time_limit().seconds()) + 1e-9 * options.time_limit().nanos();
  return check.Known(field, options) &&
         (v1::Algorithm_IsValid(options.algorithm()) ||
          check.Refuse(field / "algorithm", options.algorithm(), "no algorithm has that number")) &&
         (!options.has_time_limit() || seconds > 0 ||
          check.Refuse(time_limit, seconds, "must be a positive number of seconds")) &&
         check.UnderLimit(time_limit, seconds, "seconds", "max_run_seconds",
                          std::min(limits.max_run_seconds, kLongestSeconds)) &&
         check.Within(field / "relative_gap", options.relative_gap(), 0, 1) &&
         check.NotNegative(field / "threads", options.threads());
}

bool CheckExact(const Field& field, const v1::Options& options, FieldCheck& check) {
  const std::pair<const char*, bool> search_fields[] = {
      {"constraint_handling", options.constraint_handling() != 0},
      {"trials", options.trials() != 0 && options.trials() != 1},
      {"population", options.population() != 0},
      {"iterations", options.iterations() != 0},
      {"max_evaluations", options.max_evaluations() != 0},
      {"polish", options.polish()},
      {"pso", options.has_pso()},
      {"de", options.has_de()},
      {"chemotactic_de", options.has_chemotactic_de()},
      {"clpso", options.has_clpso()},
      {"nelder_mead", options.has_nelder_mead()},
      {"penalty", options.has_penalty()},
      {"slack", options.has_slack()}};
  for (const auto& [name, is_set] : search_fields) {
    if (is_set) {
      return check.Refuse(field / name,
                          "is for the search algorithms, and the exact solver would ignore it: "
                          "choose an algorithm such as pso, or leave it out");
    }
  }
  return true;
}

absl::StatusOr<v1::Options> ResolveForAlgorithm(const Field& field, const v1::Problem& problem,
                                                const v1::Options& options, const Limits& limits) {
  FieldCheck check;
  if (options.algorithm() > v1::ALGORITHM_EXACT) {
    if (options.has_warm_start()) {
      check.Refuse(field / "warm_start", "is for the exact solver: a search starts at random");
      return check.status();
    }
    return ResolveSearchOptions(problem, options, limits);
  }
  if (!CheckExact(field, options, check)) return check.status();
  if (options.has_warm_start()) {
    absl::Status status = ValidateSchedule(problem, options.warm_start(), field / "warm_start",
                                           Decisions::kOutputsSuffice);
    if (!status.ok()) return status;
  }
  v1::Options resolved = options;
  resolved.clear_warm_start();
  resolved.set_algorithm(v1::ALGORITHM_EXACT);
  return resolved;
}

}  // namespace

absl::StatusOr<v1::Options> ResolveOptions(const v1::Problem& problem, const v1::Options& options,
                                           const Limits& limits) {
  const Field field("options");
  if (FieldCheck check; !CheckCommon(field, options, limits, check)) return check.status();
  absl::StatusOr<v1::Options> resolved = ResolveForAlgorithm(field, problem, options, limits);
  if (!resolved.ok()) return resolved;
  resolved->set_relative_gap(
      options.has_relative_gap() ? std::max(options.relative_gap(), kSmallestGap) : kDefaultGap);
  // A search's default is this host's limit, which another host might refuse, so it stays unset.
  if (!options.has_time_limit() && resolved->algorithm() == v1::ALGORITHM_EXACT) {
    resolved->mutable_time_limit()->set_seconds(
        std::min(limits.max_run_seconds, kDefaultExactSeconds));
  }
  return resolved;
}

std::chrono::nanoseconds TimeLimit(const v1::Options& resolved, const Limits& limits) {
  if (!resolved.has_time_limit()) {
    return std::chrono::seconds(std::min(limits.max_run_seconds, kLongestSeconds));
  }
  return std::chrono::seconds(resolved.time_limit().seconds()) +
         std::chrono::nanoseconds(resolved.time_limit().nanos());
}

}  // namespace merit
