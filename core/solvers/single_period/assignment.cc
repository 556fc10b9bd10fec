// The assignment is a transportation problem with few destinations. It is solved by moving units
// around cycles of bands while that saves anything. The bound comes from the bands' potentials:
// with any potentials at all, no assignment costs less than each unit in its cheapest band after
// adjustment.

#include "core/solvers/single_period/assignment.h"

#include <algorithm>
#include <cmath>

namespace merit::period {
namespace {

// The cheapest way to move one unit from one band to another.
struct Move {
  double cost = kInfinity;
  int unit = -1;
};

void FindMoves(const Table<double>& costs, const std::vector<int>& band_of_unit,
               const std::vector<bool>& is_stale, Table<Move>& moves) {
  for (int from = 0; from < moves.rows(); ++from) {
    if (is_stale[from]) std::fill(moves.row(from).begin(), moves.row(from).end(), Move());
  }
  for (int unit = 0; unit < costs.rows(); ++unit) {
    const int from = band_of_unit[unit];
    for (int to = 0; is_stale[from] && to < costs.columns(); ++to) {
      const double cost = costs(unit, to) - costs(unit, from);
      if (cost < moves(from, to).cost) moves(from, to) = {cost, unit};
    }
  }
}

// Bellman and Ford's method. Returns a band on a cycle that saves cost, or −1.
int FindCycle(const Table<Move>& moves, std::vector<double>& potential, std::vector<int>& source) {
  const int bands = moves.rows();
  potential.assign(bands, 0);
  source.assign(bands, -1);
  int changed = -1;
  for (int round = 0; round < bands; ++round) {
    changed = -1;
    for (int from = 0; from < bands; ++from) {
      for (int to = 0; to < bands; ++to) {
        const double reached = potential[from] + moves(from, to).cost;
        if (reached < potential[to] - 1e-10 - 1e-14 * std::abs(reached)) {
          potential[to] = reached;
          source[to] = from;
          changed = to;
        }
      }
    }
    if (changed < 0) return -1;
  }
  for (int step = 0; step < bands && changed >= 0; ++step) changed = source[changed];
  return changed;
}

}  // namespace

std::vector<Band> Restricted(const std::vector<Band>& bands, int rank, double level,
                             bool is_upper) {
  std::vector<Band> restricted;
  const auto add = [&](Interval levels, int count) {
    if (count == 0) return;
    if (restricted.empty() || restricted.back().levels != levels) restricted.push_back({levels});
    restricted.back().count += count;
  };
  int high_count = is_upper ? rank + 1 : rank;
  for (const Band& band : bands) {
    const int high = std::clamp(high_count, 0, band.count);
    high_count -= band.count;
    add(is_upper ? band.levels.Intersect({level, kInfinity}) : band.levels, high);
    add(is_upper ? band.levels : band.levels.Intersect({-kInfinity, level}), band.count - high);
  }
  const bool is_possible = std::none_of(restricted.begin(), restricted.end(),
                                        [](const Band& band) { return band.levels.empty(); });
  return is_possible ? restricted : std::vector<Band>();
}

double Reassign(const Table<double>& costs, std::vector<int>& band_of_unit) {
  const int bands = costs.columns();
  Table<Move> moves(bands, bands);
  std::vector<bool> is_stale(bands, true);
  std::vector<double> potential;
  std::vector<int> source;
  for (int cycle = 0; cycle < 20 + 4 * costs.rows(); ++cycle) {
    FindMoves(costs, band_of_unit, is_stale, moves);
    const int start = FindCycle(moves, potential, source);
    if (start < 0) break;
    is_stale.assign(bands, false);
    for (int to = start; !is_stale[to]; to = source[to]) {
      band_of_unit[moves(source[to], to).unit] = to;
      is_stale[to] = true;
    }
  }
  long double bound = 0;
  for (int unit = 0; unit < costs.rows(); ++unit) {
    double least = kInfinity;
    for (int band = 0; band < bands; ++band) {
      least = std::min(least, costs(unit, band) - potential[band]);
    }
    bound += least + potential[band_of_unit[unit]];
  }
  return static_cast<double>(bound);
}

}  // namespace merit::period
