#include "core/network/screening.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <span>
#include <vector>

#include "core/linear/vectorized.h"

namespace merit {
namespace {

constexpr size_t kBlock = DcPowerFlow::kBlock;
// Below this many flows, another thread costs more than it saves.
constexpr double kLeastParallelFlows = 1e6;
// A later contingency must be worse by more than rounding, so that ties go to the first.
constexpr double kWorseMw = 1e-10;

void KeepWorse(WorstFlow other, WorstFlow& worst) {
  if (std::abs(other.mw) > std::abs(worst.mw) + kWorseMw) worst = other;
}

// Each of the block's contingencies adds its `strength` times its own column of `circulation`.
MERIT_VECTORIZED void ScreenBlock(const double* circulation, const double* strengths,
                                  std::span<const int> contingencies, std::span<const double> flows,
                                  WorstFlow* worst) {
  for (size_t k = 0; k < flows.size(); ++k) {
    const double* own = circulation + k * kBlock;
    double largest[4] = {};
#pragma GCC unroll 4
    for (size_t s = 0; s < kBlock; s += 4) {
#pragma omp simd
      for (size_t lane = 0; lane < 4; ++lane) {
        const double size = std::abs(flows[k] + own[s + lane] * strengths[s + lane]);
        largest[lane] = size > largest[lane] ? size : largest[lane];
      }
    }
    const double most =
        std::max(std::max(largest[0], largest[1]), std::max(largest[2], largest[3]));
    if (most <= std::abs(worst[k].mw) + kWorseMw) continue;
    for (size_t s = 0; s < contingencies.size(); ++s) {
      KeepWorse({flows[k] + own[s] * strengths[s], contingencies[s]}, worst[k]);
    }
  }
}

class Screen {
 public:
  Screen(const Grid& grid, const Grid::Topology& topology, const DcPowerFlow& power_flow,
         const Table<double>& flows, Table<WorstFlow>& worst)
      : grid_(grid), topology_(topology), power_flow_(power_flow), flows_(flows), worst_(worst) {}

  void Add(int contingency) {
    out_.clear();
    for (const int k : grid_.contingencies[contingency]) {
      if (topology_.in_service[k] != 0) out_.push_back(k);
    }
    if (out_.size() > 1) return ScreenSeveral(contingency);
    sources_.push_back(out_[0]);
    contingencies_.push_back(contingency);
    if (sources_.size() == kBlock) Flush();
  }

  // Screens the single outages that have been added.
  void Flush() {
    if (sources_.empty()) return;
    power_flow_.Circulate(sources_, circulation_, work_);
    for (int t = 0; t < flows_.rows(); ++t) {
      double strengths[kBlock] = {};
      for (size_t s = 0; s < sources_.size(); ++s) {
        strengths[s] = -flows_(t, sources_[s]) / circulation_[sources_[s] * kBlock + s];
      }
      ScreenBlock(circulation_.data(), strengths, contingencies_, flows_.row(t),
                  worst_.row(t).data());
    }
    sources_.clear();
    contingencies_.clear();
  }

 private:
  void ScreenSeveral(int contingency) {
    Flush();
    const int count = static_cast<int>(out_.size());
    Table<double> driven(count, grid_.branch_count());
    std::vector<double> among;
    for (int s = 0; s < count; ++s) {
      if (s % kBlock == 0) {
        power_flow_.Circulate(std::span(out_).subspan(s, std::min<size_t>(kBlock, count - s)),
                              circulation_, work_);
      }
      for (int k = 0; k < driven.columns(); ++k)
        driven(s, k) = circulation_[k * kBlock + s % kBlock];
      for (const int k : out_) among.push_back(driven(s, k));
    }
    std::vector<double> strengths(count);
    for (int t = 0; t < flows_.rows(); ++t) {
      for (int s = 0; s < count; ++s) strengths[s] = -flows_(t, out_[s]);
      SolveSmallSystem(among, strengths);
      for (int k = 0; k < driven.columns(); ++k) {
        double mw = flows_(t, k);
        for (int s = 0; s < count; ++s) mw += strengths[s] * driven(s, k);
        KeepWorse({mw, contingency}, worst_(t, k));
      }
    }
  }

  const Grid& grid_;
  const Grid::Topology& topology_;
  const DcPowerFlow& power_flow_;
  const Table<double>& flows_;
  Table<WorstFlow>& worst_;
  std::vector<int> out_;
  std::vector<int> sources_;
  std::vector<int> contingencies_;
  std::vector<double> circulation_;
  std::vector<double> work_;
};

}  // namespace

Table<WorstFlow> ScreenContingencies(const Grid& grid, const Grid::Topology& topology,
                                     const DcPowerFlow& power_flow, const Table<double>& flows,
                                     const Control& control) {
  const size_t count = topology.contingencies.size();
  const bool is_large =
      static_cast<double>(count) * static_cast<double>(flows.cells().size()) > kLeastParallelFlows;
  const int parts = is_large ? std::min(control.threads, 8) : 1;
  std::vector<Table<WorstFlow>> worst(parts, Table<WorstFlow>(flows.rows(), flows.columns()));
  std::atomic<bool> stopped = false;
  control.parallel_for(parts, parts, [&](int part) {
    Screen screen(grid, topology, power_flow, flows, worst[part]);
    for (size_t c = count * part / parts; c < count * (part + 1) / parts && !stopped; ++c) {
      screen.Add(topology.contingencies[c]);
      if (is_large && c % kBlock == 0 && control.ShouldStop()) stopped = true;
    }
    screen.Flush();
  });
  if (stopped) return {};
  for (int part = 1; part < parts; ++part) {
    for (size_t k = 0; k < flows.cells().size(); ++k) {
      KeepWorse(worst[part].cells()[k], worst[0].cells()[k]);
    }
  }
  return std::move(worst[0]);
}

}  // namespace merit
