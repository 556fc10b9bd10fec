#include "core/network/islands.h"

#include <algorithm>
#include <numeric>
#include <random>
#include <utility>

#include "core/network/loops.h"

namespace merit {
namespace {

using Signature = unsigned __int128;

// Sends a random flow, over the field of two elements, round each loop. Branches form a cut exactly
// if their flows cancel, but for a chance of 2⁻¹²⁸. The audit finds cuts in another way.
std::vector<Signature> LoopSignatures(const Grid& grid, const std::vector<uint8_t>& in_service,
                                      const SpanningForest& forest) {
  std::mt19937_64 random;
  std::vector<Signature> of_branch(grid.branches.size());
  std::vector<Signature> of_bus(grid.bus_count());
  for (int k = 0; k < grid.branch_count(); ++k) {
    const Grid::Branch& branch = grid.branches[k];
    if (in_service[k] == 0 || forest.Holds(k, branch)) continue;
    of_branch[k] = Signature{random()} << 64;
    of_branch[k] |= random();
    of_bus[branch.from] ^= of_branch[k];
    of_bus[branch.to] ^= of_branch[k];
  }
  for (auto bus = forest.order.rbegin(); bus != forest.order.rend(); ++bus) {
    if (forest.IsRoot(*bus)) continue;
    of_branch[forest.branch[*bus]] = of_bus[*bus];
    of_bus[forest.parent[*bus]] ^= of_bus[*bus];
  }
  return of_branch;
}

// By Gaussian elimination: whether some of the signatures cancel.
bool HoldsCut(std::vector<Signature>& signatures) {
  for (size_t k = 0; k < signatures.size(); ++k) {
    if (signatures[k] == 0) return true;
    for (size_t later = k + 1; later < signatures.size(); ++later) {
      signatures[later] = std::min(signatures[later], signatures[later] ^ signatures[k]);
    }
  }
  return false;
}

}  // namespace

Grid::Topology MakeTopology(const Grid& grid, std::vector<uint8_t> in_service) {
  Grid::Topology topology = {.in_service = std::move(in_service), .island_count = 0};
  const SpanningForest forest = GrowForest(grid, topology.in_service);
  topology.island_of_bus.resize(grid.bus_count());
  for (const int bus : forest.order) {
    topology.island_count += forest.IsRoot(bus) ? 1 : 0;
    topology.island_of_bus[bus] = topology.island_count - 1;
  }
  if (grid.contingencies.empty()) return topology;

  const std::vector<Signature> signatures = LoopSignatures(grid, topology.in_service, forest);
  std::vector<Signature> out;
  for (int c = 0; c < std::ssize(grid.contingencies); ++c) {
    out.clear();
    for (const int k : grid.contingencies[c]) {
      if (topology.in_service[k] != 0) out.push_back(signatures[k]);
    }
    if (!out.empty() && !HoldsCut(out)) topology.contingencies.push_back(c);
  }
  return topology;
}

}  // namespace merit
