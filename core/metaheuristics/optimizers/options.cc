// Checks a search's options and fills in their defaults.

#include <algorithm>
#include <limits>

#include "absl/strings/str_format.h"
#include "core/metaheuristics/optimizers/optimizer.h"
#include "core/metaheuristics/optimizers/options.h"
#include "core/metaheuristics/optimizers/search.h"

namespace merit {
namespace search {
namespace {

// Every trial is listed in the result, which must stay a message of a few megabytes.
constexpr int kMostTrials = 100'000;
constexpr int kMostInt = std::numeric_limits<int>::max();
constexpr Range kWeights = Above(0, 1e30);

template <typename... Arguments>
absl::Status Refuse(const absl::FormatSpec<Arguments...>& format, const Arguments&... arguments) {
  return absl::InvalidArgumentError(absl::StrFormat(format, arguments...));
}

absl::Status RefuseOthersParameters(const v1::Options& options) {
  for (const Optimizer* other : Optimizers()) {
    const auto* field = v1::Options::descriptor()->FindFieldByName(other->field);
    if (other->algorithm != options.algorithm() &&
        v1::Options::GetReflection()->HasField(options, field)) {
      return Refuse("options.%s is only for %s, but the algorithm is %s", other->field,
                    v1::Algorithm_Name(other->algorithm), v1::Algorithm_Name(options.algorithm()));
    }
  }
  const v1::ConstraintHandling handler = options.constraint_handling();
  const auto refuse = [&](const char* field, v1::ConstraintHandling owner) {
    return Refuse("options.%s is only for %s, but constraint_handling is %s", field,
                  v1::ConstraintHandling_Name(owner), v1::ConstraintHandling_Name(handler));
  };
  if (options.has_penalty() && handler != v1::CONSTRAINT_HANDLING_PENALTY) {
    return refuse("penalty", v1::CONSTRAINT_HANDLING_PENALTY);
  }
  if (options.has_slack() && handler != v1::CONSTRAINT_HANDLING_SLACK) {
    return refuse("slack", v1::CONSTRAINT_HANDLING_SLACK);
  }
  return absl::OkStatus();
}

// The incremental-rate paper warns against its handler where slopes mislead.
v1::ConstraintHandling HandlerForCosts(const v1::Problem& problem) {
  const auto is_smooth = [](const auto& cost) {
    const v1::ValvePoint& ripple = cost.polynomial().valve_point();
    return cost.has_polynomial() && (ripple.amplitude() == 0 || ripple.frequency() == 0);
  };
  const bool smooth = std::ranges::all_of(problem.units(), [&](const v1::Unit& unit) {
    return unit.period_costs().empty() ? is_smooth(unit)
                                       : std::ranges::all_of(unit.period_costs(), is_smooth);
  });
  return smooth ? v1::CONSTRAINT_HANDLING_INCREMENTAL_RATE : v1::CONSTRAINT_HANDLING_MISMATCH;
}

absl::Status ResolveHandler(const Optimizer& optimizer, const v1::Problem& problem,
                            v1::Options& options) {
  if (!v1::ConstraintHandling_IsValid(options.constraint_handling())) {
    return Refuse("options.constraint_handling is %d, which names no handler",
                  options.constraint_handling());
  }
  if (!v1::PenaltyForm_IsValid(options.penalty().form())) {
    return Refuse("options.penalty.form is %d, which names no form", options.penalty().form());
  }
  if (options.constraint_handling() == v1::CONSTRAINT_HANDLING_UNSPECIFIED) {
    const bool by_costs = optimizer.default_handler == v1::CONSTRAINT_HANDLING_UNSPECIFIED;
    options.set_constraint_handling(by_costs ? HandlerForCosts(problem)
                                             : optimizer.default_handler);
  }
  absl::Status status = RefuseOthersParameters(options);
  if (options.constraint_handling() == v1::CONSTRAINT_HANDLING_PENALTY &&
      options.penalty().form() == v1::PENALTY_FORM_UNSPECIFIED) {
    options.mutable_penalty()->set_form(optimizer.default_penalty);
  }
  if (options.penalty().has_weight()) {
    status.Update(CheckRange("penalty.weight", options.penalty().weight(), kWeights));
  }
  if (options.slack().has_balance_weight()) {
    status.Update(CheckRange("slack.balance_weight", options.slack().balance_weight(), kWeights));
  }
  if (options.slack().has_ramp_weight()) {
    status.Update(CheckRange("slack.ramp_weight", options.slack().ramp_weight(), kWeights));
  }
  return status;
}

// The most candidates that the limit allows. Padding is free up to the limit's own size.
int64_t MostCandidates(int unit_count, int period_count, const Limits& limits) {
  const int64_t outputs = std::max<int64_t>(1, int64_t{unit_count} * period_count);
  const int64_t padded = std::max<int64_t>(1, repair::PadToBlocks(unit_count) * period_count);
  const int64_t most_padded = std::max(limits.max_population_cells, Limits().max_population_cells);
  return std::min(limits.max_population_cells / outputs, most_padded / padded * 2);
}

absl::Status ResolveSize(const Optimizer& optimizer, int unit_count, int period_count,
                         const Limits& limits, v1::Options& options) {
  if (options.trials() == 0) options.set_trials(1);
  absl::Status status = CheckRange("trials", options.trials(), From(1, kMostTrials));
  if (options.population() != 0) {
    status.Update(
        CheckRange("population", options.population(), From(optimizer.least_population, kMostInt)));
  }
  if (options.iterations() != 0) {
    status.Update(CheckRange("iterations", options.iterations(), From(1, kMostInt)));
  }
  if (options.max_evaluations() < 0) {
    status.Update(Refuse("options.max_evaluations is %d; it must not be negative",
                         options.max_evaluations()));
  }
  if (!status.ok()) return status;

  const int64_t outputs = int64_t{unit_count} * period_count;
  const int64_t most_candidates = MostCandidates(unit_count, period_count, limits);
  const Size size = optimizer.default_size(options, outputs);
  if (options.population() == 0) {
    const int64_t fitting = std::min<int64_t>(size.population, most_candidates);
    options.set_population(std::max(static_cast<int>(fitting), optimizer.least_population));
  }
  const int64_t population = options.population();
  if (optimizer.keeps_simplex && outputs + 1 > most_candidates) {
    return Refuse(
        "%s needs a simplex of %d candidates for %d units over %d periods, but the limit "
        "max_population_cells (%d) allows %d",
        v1::Algorithm_Name(options.algorithm()), outputs + 1, unit_count, period_count,
        limits.max_population_cells, most_candidates);
  }
  if (population > limits.max_population_trials / options.trials()) {
    return Refuse(
        "options.population (%d) times options.trials (%d) exceeds the limit "
        "max_population_trials (%d)",
        population, options.trials(), limits.max_population_trials);
  }
  if (population > most_candidates) {
    return Refuse(
        "options.population is %d, but for %d units over %d periods the limit "
        "max_population_cells (%d) allows %d",
        population, unit_count, period_count, limits.max_population_cells, most_candidates);
  }

  if (options.iterations() == 0 && options.max_evaluations() > 0) {
    // The first population is scored before the first iteration, but a simplex is smaller.
    const int64_t paced = (options.max_evaluations() - 1) / population + optimizer.keeps_simplex;
    options.set_iterations(static_cast<int>(std::clamp<int64_t>(paced, 1, kMostInt)));
  }
  if (options.iterations() == 0) options.set_iterations(size.iterations);
  return absl::OkStatus();
}

}  // namespace

repair::Handler MakeHandler(const repair::Fleet& fleet, v1::Options& options) {
  using Kind = repair::Handler::Kind;
  // No unit gains by breaking a constraint that is charged more than any unit's slope.
  const double weight = 2 * fleet.steepest_slope;
  switch (options.constraint_handling()) {
    case v1::CONSTRAINT_HANDLING_INCREMENTAL_RATE:
      return {.kind = Kind::kIncrementalRate};
    case v1::CONSTRAINT_HANDLING_SLACK: {
      v1::SlackParameters& slack = *options.mutable_slack();
      if (!slack.has_balance_weight()) slack.set_balance_weight(weight);
      if (!slack.has_ramp_weight()) slack.set_ramp_weight(weight);
      const auto units = std::span(fleet.model.units).first(fleet.unit_count);
      const auto unit = slack.has_unit()
                            ? std::ranges::find(units, slack.unit(), &UnitModel::name)
                            : std::ranges::max_element(
                                  units, {}, [](const UnitModel& u) { return u.limits.width(); });
      slack.set_unit(unit->name);
      return {.kind = Kind::kSlack,
              .ramp_weight = slack.ramp_weight(),
              .other_weight = slack.balance_weight(),
              .slack_unit = static_cast<int>(unit - units.begin())};
    }
    case v1::CONSTRAINT_HANDLING_PENALTY: {
      v1::PenaltyParameters& penalty = *options.mutable_penalty();
      if (!penalty.has_weight()) penalty.set_weight(weight);
      return {.kind = Kind::kPenalty,
              .ramp_weight = penalty.weight(),
              .other_weight = penalty.weight(),
              .quadratic = penalty.form() == v1::PENALTY_FORM_QUADRATIC};
    }
    default:
      return {.kind = Kind::kMismatch};
  }
}

}  // namespace search

absl::StatusOr<v1::Options> ResolveSearchOptions(const v1::Problem& problem,
                                                 const v1::Options& options, const Limits& limits) {
  const search::Optimizer* optimizer = search::FindOptimizer(options.algorithm());
  if (optimizer == nullptr) {
    return search::Refuse("options.algorithm is %d, which names no search", options.algorithm());
  }
  v1::Options resolved = options;
  absl::Status status = CheckSearchable(problem, options);
  status.Update(search::ResolveHandler(*optimizer, problem, resolved));
  status.Update(optimizer->resolve(resolved));
  status.Update(search::ResolveSize(*optimizer, problem.units_size(), problem.demand().mw_size(),
                                    limits, resolved));
  if (!status.ok()) return status;
  return resolved;
}

absl::StatusOr<v1::Options> ResolveSearchOptions(const v1::Options& options, int unit_count,
                                                 int period_count, const Limits& limits) {
  v1::Problem shape;
  for (int i = 0; i < unit_count; ++i) shape.add_units()->set_name(options.slack().unit());
  shape.mutable_demand()->mutable_mw()->Resize(period_count, 0);
  return ResolveSearchOptions(shape, options, limits);
}

}  // namespace merit
