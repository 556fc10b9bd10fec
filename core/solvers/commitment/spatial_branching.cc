#include "core/solvers/commitment/spatial_branching.h"

#include <algorithm>
#include <utility>

#include "core/solvers/commitment/read_unit.h"

namespace merit::commitment {
namespace {

constexpr double kBrokenMw = 1e-7;

struct Split {
  double score = 0;
  std::array<Branch, 2> sides;
};

Split SplitPair(const Master& master) {
  Split best{.score = kBrokenMw};
  for (auto [less, more] : master.decomposition().exclusive_pairs()) {
    if (master.mixture()[less] > master.mixture()[more]) std::swap(less, more);
    if (master.mixture()[less] <= best.score) continue;
    best = {master.mixture()[less], {{{.cut = Cut{less, {0, 0}}}, {.cut = Cut{more, {0, 0}}}}}};
  }
  return best;
}

// Being off belongs to the side of the lower outputs.
std::array<Branch, 2> SidesOf(const Master& master, int u, int t, double at_mw, bool is_low_first) {
  const Decomposition& decomposition = master.decomposition();
  const int quantity =
      decomposition.first_quantity(u) + t * decomposition.unit(u).stride() + kOutput;
  std::array<Branch, 2> sides = {
      {{.cut = Cut{quantity, {-kInfinity, at_mw}}},
       {.units = {u}, .period = t, .is_on = true, .cut = Cut{quantity, {at_mw, kInfinity}}}}};
  if (!is_low_first) std::swap(sides[0], sides[1]);
  return sides;
}

// On a convex arc the fault lies at one of its ends, such as the kink of a falling offer.
double SplitPoint(const Program& program, const SwitchedUnit::Period& period,
                  const ConvexFunction& hull, double mw) {
  const auto error_at = [&](double at) {
    return TrueCostAt(program, period, at).cost - hull.At(at);
  };
  // A split near an end would leave one side nearly as it was.
  const double margin = 0.05 * (hull.high() - hull.low());
  double best = std::clamp(mw, hull.low() + margin, hull.high() - margin);
  double most = 0;
  const Interval arc = TrueCostAt(program, period, mw).convex;
  for (const double end : {arc.low, arc.high}) {
    if (arc.width() == 0 || end < hull.low() + kBrokenMw || end > hull.high() - kBrokenMw) continue;
    const double error = error_at(end);
    if (error <= std::max(most, 0.5 * error_at(mw))) continue;
    best = end;
    most = error;
  }
  return best;
}

}  // namespace

std::optional<std::array<Branch, 2>> ChooseSplit(const Master& master, double negligible) {
  const Decomposition& decomposition = master.decomposition();
  Split broken = SplitPair(master);
  Split understated;
  double total = 0;
  for (int u = 0; u < decomposition.unit_count(); ++u) {
    const Unit& unit = master.unit(u);
    const std::span<const double> trajectory = decomposition.PartOf(u, master.mixture());
    for (int t = 0; !unit.is_exact && t < unit.period_count(); ++t) {
      const ConvexFunction& hull = unit.periods[t].cost;
      const Interval range = {hull.low(), hull.high()};
      if (master.OnShare(u, t) < 0.5 || range.width() < kBrokenMw) continue;
      const double mw = range.Clamp(trajectory[t * unit.stride() + kOutput]);
      const bool is_nearer_low = mw - range.low < range.high - mw;
      const SwitchedUnit::Period& period = decomposition.source(u).periods[t];
      const TrueCost truth = TrueCostAt(decomposition.program(), period, mw);
      const double depth = std::min(mw - truth.zone.low, truth.zone.high - mw);
      if (depth > broken.score) {
        broken = {depth, SidesOf(master, u, t, mw, depth == mw - truth.zone.low)};
      }
      const double error = truth.cost - hull.At(mw);
      total += error;
      if (error <= understated.score) continue;
      const double at_mw = SplitPoint(decomposition.program(), period, hull, mw);
      understated = {error, SidesOf(master, u, t, at_mw, at_mw == mw ? is_nearer_low : mw < at_mw)};
    }
  }
  if (broken.score > kBrokenMw) return std::move(broken.sides);
  if (total > negligible && understated.score > 0) return std::move(understated.sides);
  return std::nullopt;
}

}  // namespace merit::commitment
