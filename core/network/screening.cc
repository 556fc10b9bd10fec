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
constexpr double kLeastFactor = 1e-9;

void KeepWorse(WorstFlow other, WorstFlow& worst) {
  if (std::abs(other.mw) > std::abs(worst.mw) + kWorseMw) worst = other;
}

// Each of the block's contingencies adds its `strength` times its own column of `circulation`.
// Lists the branches on which one of them is the worst so far, or may be a close second.
MERIT_VECTORIZED void FindContenders(const double* circulation, const double* strengths,
                                     std::span<const double> flows, const double* floors_mw,
                                     const WorstFlow* worst, std::vector<int>& branches) {
  branches.clear();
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
    if (most > std::abs(worst[k].mw) + (most < floors_mw[k] ? kWorseMw : -kEqualFlowsMw))
      branches.push_back(static_cast<int>(k));
  }
}

class Screen {
 public:
  Screen(const Grid& grid, const Grid::Topology& topology, const DcPowerFlow& power_flow,
         const Table<double>& flows, const Table<double>& floors_mw, Screening& found)
      : grid_(grid),
        topology_(topology),
        power_flow_(power_flow),
        flows_(flows),
        floors_mw_(floors_mw),
        found_(found) {
    found.worst = Table<WorstFlow>(flows.rows(), flows.columns());
  }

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
      FindContenders(circulation_.data(), strengths, flows_.row(t), floors_mw_.row(t).data(),
                     found_.worst.row(t).data(), contenders_);
      for (const int k : contenders_) {
        for (size_t s = 0; s < sources_.size(); ++s) {
          const double driven = circulation_[k * kBlock + s];
          Note(t, k, {flows_(t, k) + driven * strengths[s], contingencies_[s]},
               std::abs(driven) > kLeastFactor * std::abs(circulation_[sources_[s] * kBlock + s]));
        }
      }
    }
    sources_.clear();
    contingencies_.clear();
  }

 private:
  // A contingency that cannot affect the branch only repeats the intact network's flow.
  void Note(int t, int k, WorstFlow flow, bool is_affected) {
    WorstFlow& worst = found_.worst(t, k);
    if (is_affected &&
        std::abs(flow.mw) >= std::max(floors_mw_(t, k), std::abs(worst.mw) - kEqualFlowsMw)) {
      found_.seconds.push_back({t, k, flow});
    }
    KeepWorse(flow, worst);
  }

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
        Note(t, k, {mw, contingency}, true);
      }
    }
  }

  const Grid& grid_;
  const Grid::Topology& topology_;
  const DcPowerFlow& power_flow_;
  const Table<double>& flows_;
  const Table<double>& floors_mw_;
  Screening& found_;
  std::vector<int> contenders_;
  std::vector<int> out_;
  std::vector<int> sources_;
  std::vector<int> contingencies_;
  std::vector<double> circulation_;
  std::vector<double> work_;
};

}  // namespace

Screening ScreenContingencies(const Grid& grid, const Grid::Topology& topology,
                              const DcPowerFlow& power_flow, const Table<double>& flows,
                              const Table<double>& floors_mw, const Control& control) {
  const size_t count = topology.contingencies.size();
  const bool is_large =
      static_cast<double>(count) * static_cast<double>(flows.cells().size()) > kLeastParallelFlows;
  const int parts = is_large ? std::min(control.threads, 8) : 1;
  std::vector<Screening> found(parts);
  std::atomic<bool> stopped = false;
  control.parallel_for(parts, parts, [&](int part) {
    Screen screen(grid, topology, power_flow, flows, floors_mw, found[part]);
    for (size_t c = count * part / parts; c < count * (part + 1) / parts && !stopped; ++c) {
      screen.Add(topology.contingencies[c]);
      if (is_large && c % kBlock == 0 && control.ShouldStop()) stopped = true;
    }
    screen.Flush();
  });
  if (stopped) return {};
  for (int part = 1; part < parts; ++part) {
    for (size_t k = 0; k < flows.cells().size(); ++k) {
      KeepWorse(found[part].worst.cells()[k], found[0].worst.cells()[k]);
    }
    found[0].seconds.insert(found[0].seconds.end(), found[part].seconds.begin(),
                            found[part].seconds.end());
  }
  return std::move(found[0]);
}

}  // namespace merit
