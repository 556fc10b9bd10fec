// The user's own constraints, and emissions.

#include <algorithm>
#include <cmath>

#include "client/cli/terminal/figures.h"
#include "client/cli/views/schedule_view.h"

namespace merit::cli {
namespace {

bool IsAt(double value, std::optional<double> limit) {
  return limit && std::abs(value - *limit) <= 1e-5 + 1e-9 * std::abs(*limit);
}

// Appends the constraint's row, and returns how much it matters.
double AddConstraint(const Scene& scene, int index, Table& table) {
  const v1::ConstraintResult& standing = scene.result.constraints(index);
  const v1::Constraint& spec = index < scene.problem.constraints_size()
                                   ? scene.problem.constraints(index)
                                   : v1::Constraint::default_instance();
  const bool by_period =
      !spec.over_horizon() && standing.value_size() == scene.result.periods_size();
  std::vector<double> values, least, most, prices;
  std::vector<int> binding;
  double violation = 0;
  for (int t = 0; t < standing.value_size(); ++t) {
    if (by_period && scene.focus.period.value_or(t + 1) != t + 1) continue;
    const std::optional<double> min = InPeriod(spec.min(), t);
    const std::optional<double> max = InPeriod(spec.max(), t);
    const double price = InPeriod(standing.shadow_price(), t).value_or(0);
    values.push_back(standing.value(t));
    if (min) least.push_back(*min);
    if (max) most.push_back(*max);
    if (!standing.shadow_price().empty()) prices.push_back(price);
    violation = std::max(violation, standing.violation(t));
    if (price > 0 || standing.violation(t) > 0 || IsAt(values.back(), min) ||
        IsAt(values.back(), max)) {
      binding.push_back(t + 1);
    }
  }
  std::string when = by_period ? "" : "over the horizon";
  if (!binding.empty()) {
    when = by_period && scene.result.periods_size() > 1 ? "in " + Ranges(binding) : when;
    when = (violation > 0 ? "broken " : "binds ") + when;
  }
  table.rows.push_back({standing.name(), FixedRange(values, 2), FixedRange(least, 2),
                        FixedRange(most, 2), UnlessZero(violation, 2), FixedRange(prices, 3),
                        when});
  if (violation > 0) return 1e12 + violation;
  return prices.empty() ? 0 : std::ranges::max(prices);
}

std::string PollutantsView(const Scene& scene) {
  Table table{{{"Pollutant", "", Column::Kind::kName},
               {scene.result.periods_size() > 1 ? "Over the horizon" : "Emitted", "t"},
               {"Cap", "t"},
               {"Price", "$/t"},
               {"Of which the cap's", "$/t"}}};
  std::vector<double> prices;
  for (int k = 0; k < scene.result.pollutants_size(); ++k) {
    const v1::PollutantResult& emitted = scene.result.pollutants(k);
    const v1::Pollutant& spec = k < scene.problem.pollutants_size()
                                    ? scene.problem.pollutants(k)
                                    : v1::Pollutant::default_instance();
    table.rows.push_back({emitted.name(), Fixed(emitted.tonnes(), 3),
                          FixedIf(spec.has_max_tonnes(), spec.max_tonnes(), 3),
                          FixedIf(emitted.has_price(), emitted.price(), 3),
                          FixedIf(emitted.has_shadow_price(), emitted.shadow_price(), 3)});
    prices.push_back(emitted.price());
  }
  return RenderTop(scene, table, prices, "dearest");
}

}  // namespace

std::string ConstraintsView(const Scene& scene) {
  Table table{{{"Constraint", "", Column::Kind::kName},
               {"Value"},
               {"Min"},
               {"Max"},
               {"Off by"},
               {"Shadow price"},
               {"", "", Column::Kind::kName}}};
  std::vector<double> scores;
  for (int k = 0; k < scene.result.constraints_size(); ++k) {
    scores.push_back(AddConstraint(scene, k, table));
  }
  const bool priced = std::ranges::any_of(scene.result.constraints(), [](const auto& standing) {
    return !standing.shadow_price().empty();
  });
  return RenderTop(scene, table, scores, "dearest",
                   priced ? "A shadow price is what one more unit of room would save, in $ an hour."
                          : "") +
         PollutantsView(scene);
}

}  // namespace merit::cli
