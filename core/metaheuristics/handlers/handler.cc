#include "core/metaheuristics/handlers/handler.h"

#include "core/metaheuristics/handlers/measure.h"

namespace merit::repair {
namespace {

// Times any violation that counts, this exceeds any cost.
constexpr double kFailedRepairWeight = 1e200;
constexpr int kMostFinalPasses = 200;

Period WholeWindow(const Fleet& fleet, Row candidate, int period) {
  return {period,
          fleet.PeriodOf(candidate, period),
          {fleet.low[period].data(), fleet.high[period].data()}};
}

// The window that the ramps leave once a neighbouring period is settled.
Window RampWindow(Row candidate, const Period& period, int neighbour, Workspace& workspace) {
  const Fleet& fleet = workspace.fleet;
  const bool forward = neighbour < period.index;
  const double* down = forward ? fleet.ramp_down[period.index].data()  //
                               : fleet.ramp_up[neighbour].data();
  const double* up = forward ? fleet.ramp_up[period.index].data()  //
                             : fleet.ramp_down[neighbour].data();
  const Row low = workspace.ramp_window[0];
  const Row high = workspace.ramp_window[1];
  workspace.kernels.reach(fleet.PeriodOf(candidate, neighbour), down, up, period.window, low.data(),
                          high.data());
  NarrowAroundZones(fleet, low, high);
  return {low.data(), high.data()};
}

void RepairInOrder(Row candidate, PeriodRepair repair, bool forward, Workspace& workspace) {
  const Fleet& fleet = workspace.fleet;
  for (int done = 0; done < fleet.period_count; ++done) {
    if (!workspace.meter.Spend(2 * fleet.period_work())) return;
    const int index = forward ? done : fleet.period_count - 1 - done;
    Period period = WholeWindow(fleet, candidate, index);
    if (done > 0 && fleet.ramp_up) {
      period.window = RampWindow(candidate, period, forward ? index - 1 : index + 1, workspace);
    }
    repair(period, workspace);
    if (fleet.reserve_top) HoldReserve(period, repair, workspace);
  }
}

double Fitness(const Handler& handler, const Measurement& measured, const Fleet& fleet) {
  const Violation& ramps = measured.ramps;
  const Violation& others = measured.others;
  if (handler.kind == Handler::Kind::kSlack || handler.kind == Handler::Kind::kPenalty) {
    const double penalty =
        handler.quadratic
            ? handler.ramp_weight * ramps.squares + handler.other_weight * others.squares
            : handler.ramp_weight * ramps.total_mw + handler.other_weight * others.total_mw;
    return measured.cost + fleet.model.period_hours * penalty;
  }
  if (measured.worst_mw() <= fleet.tolerance_mw) return measured.cost;
  return kFailedRepairWeight * (ramps.total_mw + others.total_mw);
}

}  // namespace

void Treat(const Handler& handler, Row candidate, Workspace& workspace) {
  const Fleet& fleet = workspace.fleet;
  switch (handler.kind) {
    case Handler::Kind::kIncrementalRate:
      return RepairInOrder(candidate, ShareByIncrementalRate, /*forward=*/true, workspace);
    case Handler::Kind::kMismatch:
      return RepairInOrder(candidate, AbsorbMismatch, /*forward=*/true, workspace);
    case Handler::Kind::kSlack:
      for (int period = 0; period < fleet.period_count; ++period) {
        if (!workspace.meter.Spend(fleet.period_work())) return;
        CloseWithSlack(WholeWindow(fleet, candidate, period), handler.slack_unit, workspace);
      }
      return;
    case Handler::Kind::kPenalty:
      return workspace.kernels.clamp(candidate, {fleet.all_low().data(), fleet.all_high().data()});
  }
}

Score Judge(const Handler& handler, ConstRow candidate, Workspace& workspace) {
  const Measurement measured = Measure(candidate, workspace);
  if (workspace.meter.stopped()) return {};
  return {Fitness(handler, measured, workspace.fleet), measured.cost, measured.worst_mw()};
}

void RepairFinally(Row candidate, Workspace& workspace) {
  for (int pass = 0; pass < kMostFinalPasses && !workspace.meter.stopped(); ++pass) {
    RepairInOrder(candidate, AbsorbMismatch, /*forward=*/pass % 2 == 0, workspace);
    if (Measure(candidate, workspace).worst_mw() <= workspace.fleet.tolerance_mw) return;
  }
}

}  // namespace merit::repair
