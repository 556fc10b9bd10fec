// Seating is a transportation problem with few destinations. It is solved by moving units around
// cycles of benches while that saves anything. The bound comes from the benches' potentials: with
// any potentials at all, no seating costs less than each unit at its cheapest adjusted seat.

#include "core/solvers/single_period/seating.h"

#include <algorithm>
#include <cmath>

namespace merit::period {
namespace {

// The cheapest way to move one unit from one bench to another.
struct Move {
  double cost = kInfinity;
  int unit = -1;
};

void FindMoves(const Table<double>& costs, const std::vector<int>& bench_of_unit,
               const std::vector<bool>& is_stale, Table<Move>& moves) {
  for (int from = 0; from < moves.rows(); ++from) {
    if (is_stale[from]) std::fill(moves.row(from).begin(), moves.row(from).end(), Move());
  }
  for (int unit = 0; unit < costs.rows(); ++unit) {
    const int from = bench_of_unit[unit];
    for (int to = 0; is_stale[from] && to < costs.columns(); ++to) {
      const double cost = costs(unit, to) - costs(unit, from);
      if (cost < moves(from, to).cost) moves(from, to) = {cost, unit};
    }
  }
}

// Bellman and Ford's method. Returns a bench on a cycle that saves cost, or −1.
int FindCycle(const Table<Move>& moves, std::vector<double>& potential, std::vector<int>& source) {
  const int benches = moves.rows();
  potential.assign(benches, 0);
  source.assign(benches, -1);
  int changed = -1;
  for (int round = 0; round < benches; ++round) {
    changed = -1;
    for (int from = 0; from < benches; ++from) {
      for (int to = 0; to < benches; ++to) {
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
  for (int step = 0; step < benches && changed >= 0; ++step) changed = source[changed];
  return changed;
}

}  // namespace

std::vector<Bench> Restricted(const std::vector<Bench>& benches, int rank, double level,
                              bool is_upper) {
  std::vector<Bench> restricted;
  const auto add = [&](Interval levels, int seats) {
    if (seats == 0) return;
    if (restricted.empty() || restricted.back().levels != levels) restricted.push_back({levels});
    restricted.back().seats += seats;
  };
  int high_seats = is_upper ? rank + 1 : rank;
  for (const Bench& bench : benches) {
    const int high = std::clamp(high_seats, 0, bench.seats);
    high_seats -= bench.seats;
    add(is_upper ? bench.levels.Intersect({level, kInfinity}) : bench.levels, high);
    add(is_upper ? bench.levels : bench.levels.Intersect({-kInfinity, level}), bench.seats - high);
  }
  const bool is_possible = std::none_of(restricted.begin(), restricted.end(),
                                        [](const Bench& bench) { return bench.levels.empty(); });
  return is_possible ? restricted : std::vector<Bench>();
}

double Reseat(const Table<double>& costs, std::vector<int>& bench_of_unit) {
  const int benches = costs.columns();
  Table<Move> moves(benches, benches);
  std::vector<bool> is_stale(benches, true);
  std::vector<double> potential;
  std::vector<int> source;
  for (int cycle = 0; cycle < 20 + 4 * costs.rows(); ++cycle) {
    FindMoves(costs, bench_of_unit, is_stale, moves);
    const int start = FindCycle(moves, potential, source);
    if (start < 0) break;
    is_stale.assign(benches, false);
    for (int to = start; !is_stale[to]; to = source[to]) {
      bench_of_unit[moves(source[to], to).unit] = to;
      is_stale[to] = true;
    }
  }
  long double bound = 0;
  for (int unit = 0; unit < costs.rows(); ++unit) {
    double least = kInfinity;
    for (int bench = 0; bench < benches; ++bench) {
      least = std::min(least, costs(unit, bench) - potential[bench]);
    }
    bound += least + potential[bench_of_unit[unit]];
  }
  return static_cast<double>(bound);
}

}  // namespace merit::period
