#include "tests/nonconvex/brute_force.h"

#include <algorithm>
#include <stdexcept>
#include <utility>
#include <vector>

#include "core/solve.h"

namespace merit {
namespace {

constexpr double kToleranceMw = 1e-9;

struct Path {
  double cost = 0;
  std::vector<std::vector<double>> rows;
};

bool IsOnline(const v1::Unit& unit, int period) {
  return unit.availability().online().empty() || unit.availability().online(period);
}

v1::Problem OnePeriodOf(const v1::Problem& whole, int period) {
  v1::Problem problem = whole;
  const auto keep = [period](auto& values) {
    if (values.empty()) return;
    values[0] = values[period];
    values.Truncate(1);
  };
  keep(*problem.mutable_demand()->mutable_mw());
  keep(*problem.mutable_demand()->mutable_reserve_mw());
  for (v1::Unit& unit : *problem.mutable_units()) {
    if (period > 0) unit.clear_initial_mw();
    keep(*unit.mutable_availability()->mutable_online());
    keep(*unit.mutable_availability()->mutable_min_mw());
    keep(*unit.mutable_availability()->mutable_max_mw());
  }
  return problem;
}

v1::Evaluation Audit(const v1::Problem& problem, const std::vector<std::vector<double>>& rows) {
  v1::Schedule schedule;
  for (const std::vector<double>& row : rows) {
    schedule.add_periods()->mutable_output_mw()->Add(row.begin(), row.end());
  }
  return Evaluate(problem, schedule, kToleranceMw).value();
}

double Shortfall(const v1::Problem& problem, const std::vector<double>& row) {
  double mw = problem.demand().mw(0);
  for (int i = 0; i < problem.units_size(); ++i) {
    mw -= row[i];
    if (!problem.has_losses()) continue;
    mw += problem.losses().b0(i) * row[i];
    for (int j = 0; j < problem.units_size(); ++j) {
      mw += row[i] * problem.losses().b(i).row(j) * row[j];
    }
  }
  return mw;
}

// Appends each feasible row of a one-period problem that keeps the outputs before `unit`.
void AppendRows(const v1::Problem& problem, double step_mw, int unit, std::vector<double>& row,
                std::vector<Path>& rows) {
  const v1::Unit& own = problem.units(unit);
  const double low = IsOnline(own, 0) ? own.min_mw() : 0;
  const double high = IsOnline(own, 0) ? own.max_mw() : 0;
  if (unit + 1 < problem.units_size()) {
    for (row[unit] = low; row[unit] <= high; row[unit] += step_mw) {
      AppendRows(problem, step_mw, unit + 1, row, rows);
    }
    return;
  }
  const auto append_if_feasible = [&] {
    const v1::Evaluation audit = Audit(problem, {row});
    if (audit.feasible()) rows.push_back({audit.cost(), {row}});
  };
  const bool may_miss = problem.has_shortage_prices() && !problem.has_network();
  for (row[unit] = low; may_miss && row[unit] <= high; row[unit] += step_mw) append_if_feasible();
  row[unit] = 0;
  for (int step = 0; step < (problem.has_losses() ? 14 : 1); ++step) {
    row[unit] += Shortfall(problem, row);
  }
  if (row[unit] >= low && row[unit] <= high) append_if_feasible();
}

bool RampsAllow(const v1::Problem& problem, int period, const std::vector<double>& before,
                const std::vector<double>& row) {
  const double minutes = problem.demand().period_minutes();
  for (int i = 0; i < problem.units_size(); ++i) {
    const v1::Unit& unit = problem.units(i);
    const double rate = (row[i] - before[i]) * (minutes == 0 ? 1 : 60 / minutes);
    const bool too_fast =
        (unit.has_ramp_up_mw_per_hour() && rate > unit.ramp_up_mw_per_hour()) ||
        (unit.has_ramp_down_mw_per_hour() && -rate > unit.ramp_down_mw_per_hour());
    if (too_fast && IsOnline(unit, period - 1) && IsOnline(unit, period)) return false;
  }
  return true;
}

}  // namespace

std::optional<double> BruteForceCost(const v1::Problem& problem, double step_mw) {
  std::vector<Path> paths = {{}};
  for (int period = 0; period < problem.demand().mw_size(); ++period) {
    std::vector<double> row(problem.units_size());
    std::vector<Path> rows;
    AppendRows(OnePeriodOf(problem, period), step_mw, 0, row, rows);
    std::vector<Path> longer;
    for (const Path& next : rows) {
      const auto best = std::find_if(paths.begin(), paths.end(), [&](const Path& path) {
        return period == 0 || RampsAllow(problem, period, path.rows.back(), next.rows[0]);
      });
      if (best == paths.end()) continue;
      longer.push_back({best->cost + next.cost, best->rows});
      longer.back().rows.push_back(next.rows[0]);
    }
    if (longer.empty()) return {};
    paths = std::move(longer);
    std::sort(paths.begin(), paths.end(),
              [](const Path& a, const Path& b) { return a.cost < b.cost; });
  }
  const v1::Evaluation audit = Audit(problem, paths[0].rows);
  if (!audit.feasible()) throw std::logic_error("brute force made an infeasible schedule");
  return audit.cost();
}

}  // namespace merit
