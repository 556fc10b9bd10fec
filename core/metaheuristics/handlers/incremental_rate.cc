// Li, Xiao and Lu's repair: a surplus is shared among the units in proportion to their incremental
// cost, and a shortfall in proportion to its reciprocal, round after round.

#include <algorithm>

#include "core/metaheuristics/handlers/period.h"

namespace merit::repair {
namespace {

// The paper's loop need not end; what is left after this many rounds is absorbed unit by unit.
constexpr int kMostRounds = 64;
// A rate that is zero or negative counts as this share of the steepest: such a unit is the first
// to rise and the last to fall.
constexpr double kLeastRateShare = 1e-6;

// Equations (7) and (9) to (18).
void PinAndWeigh(const Period& period, bool falling, Row shares, const Workspace& workspace) {
  const Fleet& fleet = workspace.fleet;
  workspace.kernels.slopes(fleet, period.index, period.mw.data(), shares.data());
  for (const int unit : fleet.long_units) {
    const std::vector<CostRange>& ranges = fleet.model.CostIn(period.index, unit).ranges;
    const auto range =
        std::upper_bound(ranges.begin(), ranges.end() - 1, period.mw[unit],
                         [](double mw, const CostRange& r) { return mw < r.mw.high; });
    shares[unit] = range->curve.PolynomialSlope(period.mw[unit]);
  }
  workspace.kernels.pin_and_weigh(period.mw, period.window, falling,
                                  kLeastRateShare * fleet.steepest_slope, shares.data());
}

// Equations (19) and (20).
void TossOutOfZones(const Period& period, Row shares, Workspace& workspace) {
  for (const int unit : workspace.fleet.zoned_units) {
    if (const Interval* zone = ZoneAround(workspace.fleet.model.units[unit], period.mw[unit])) {
      period.mw[unit] = ZoneEdge(*zone, workspace.random.Coin(), period.Limits(unit));
      shares[unit] = 0;
    }
  }
}

bool AnyInZone(const Period& period, const Fleet& fleet) {
  return std::ranges::any_of(fleet.zoned_units, [&](int unit) {
    return ZoneAround(fleet.model.units[unit], period.mw[unit]) != nullptr;
  });
}

}  // namespace

void ShareByIncrementalRate(const Period& period, Workspace& workspace) {
  const Fleet& fleet = workspace.fleet;
  const Kernels& kernels = workspace.kernels;
  const Row shares = workspace.shares[0];
  double output_mw = kernels.sum(period.mw);
  double imbalance_mw = Imbalance(workspace, period.index, period.mw, output_mw);

  for (int round = 0; round < kMostRounds; ++round) {
    const bool falling = imbalance_mw > 0;
    PinAndWeigh(period, falling, shares, workspace);
    TossOutOfZones(period, shares, workspace);
    imbalance_mw += kernels.sum(period.mw) - output_mw;

    // Equations (21) to (24).
    const double all_shares = kernels.sum(shares);
    const bool stay = all_shares == 0 || IsSettled(fleet, period.index, imbalance_mw);
    output_mw = kernels.share(period.mw, period.window, stay ? 0 : imbalance_mw / all_shares,
                              shares.data());
    imbalance_mw = Imbalance(workspace, period.index, period.mw, output_mw);

    if (IsSettled(fleet, period.index, imbalance_mw) && !AnyInZone(period, fleet)) return;
    const bool stuck = all_shares == 0 && falling == (imbalance_mw > 0);
    if (stuck && fleet.zoned_units.empty() && !fleet.loss_b) return;
    if (stuck || !workspace.meter.Spend(4 * fleet.period_work())) break;
  }
  AbsorbMismatch(period, workspace);
}

}  // namespace merit::repair
