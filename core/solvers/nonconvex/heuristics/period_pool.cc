#include "core/solvers/nonconvex/heuristics/period_pool.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace merit::nonconvex {
namespace {

constexpr size_t kMostEntries = 200;

struct Path {
  double cost = 0;
  int row = 0;
  int before = 0;  // Its place among the paths of the period before.
};

}  // namespace

PeriodPool::PeriodPool(const Horizon& horizon, int first, int count, std::vector<int> units)
    : horizon_(horizon), first_(first), units_(std::move(units)), periods_(count) {}

void PeriodPool::Add(const Stretch& stretch) {
  ++additions_;
  const size_t width = units_.size();
  for (int period = stretch.first; period < stretch.end(); ++period) {
    const Outputs row = stretch.row(period);
    double cost = horizon_.MissingReserveCost(period, row);
    for (const int unit : units_) cost += horizon_.CellCost(period, unit, row[unit]);
    std::vector<Entry>& entries = periods_[period - first_].entries;
    std::vector<double>& outputs_mw = periods_[period - first_].outputs_mw;
    const auto is_same = [&](const Entry& entry) {
      return std::abs(entry.cost - cost) <= 1e-11 * std::abs(cost) &&
             std::equal(
                 units_.begin(), units_.end(), &outputs_mw[(&entry - entries.data()) * width],
                 [&](int unit, double mw) { return std::abs(row[unit] - mw) <= kRoundingMw; });
    };
    size_t place = std::find_if(entries.begin(), entries.end(), is_same) - entries.begin();
    if (place == kMostEntries) {
      const auto is_older = [](const Entry& a, const Entry& b) { return a.seen < b.seen; };
      place = std::min_element(entries.begin(), entries.end(), is_older) - entries.begin();
    } else if (place == entries.size()) {
      entries.emplace_back();
      outputs_mw.resize(outputs_mw.size() + width);
    }
    entries[place] = {cost, additions_};
    for (size_t i = 0; i < width; ++i) outputs_mw[place * width + i] = row[units_[i]];
  }
}

void PeriodPool::Recombine(Stretch& stretch) const {
  const size_t width = units_.size();
  std::vector<std::vector<Path>> paths(periods_.size());
  std::vector<Interval> steps(width);
  for (size_t offset = 0; offset < periods_.size(); ++offset) {
    const Period& rows = periods_[offset];
    for (size_t i = 0; i < width; ++i) {
      steps[i] =
          horizon_.After(first_ + static_cast<int>(offset), units_[i], {0, 0}, kToleranceMw / 10);
    }
    for (int row = 0; row < std::ssize(rows.entries); ++row) {
      if (offset == 0) {
        paths[0].push_back({rows.entries[row].cost, row});
        continue;
      }
      const double* to_mw = &rows.outputs_mw[row * width];
      const auto leads_here = [&](const Path& path) {
        const double* from_mw = &periods_[offset - 1].outputs_mw[path.row * width];
        int broken = 0;
        for (size_t i = 0; i < width; ++i) {
          broken |= static_cast<int>(to_mw[i] - from_mw[i] < steps[i].low) |
                    static_cast<int>(to_mw[i] - from_mw[i] > steps[i].high);
        }
        return broken == 0;
      };
      const std::vector<Path>& before = paths[offset - 1];
      const auto best = std::find_if(before.begin(), before.end(), leads_here);
      if (best == before.end()) continue;
      paths[offset].push_back(
          {best->cost + rows.entries[row].cost, row, static_cast<int>(best - before.begin())});
    }
    if (paths[offset].empty()) return;
    std::sort(paths[offset].begin(), paths[offset].end(),
              [](const Path& a, const Path& b) { return a.cost < b.cost; });
  }
  int place = 0;
  for (int offset = static_cast<int>(periods_.size()) - 1; offset >= 0; --offset) {
    const Path& path = paths[offset][place];
    for (size_t i = 0; i < width; ++i) {
      stretch.outputs(offset, units_[i]) = periods_[offset].outputs_mw[path.row * width + i];
    }
    place = path.before;
  }
}

}  // namespace merit::nonconvex
