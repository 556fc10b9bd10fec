#include "core/audit/outages.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace merit::audit {
namespace {

constexpr double kUndetermined = std::numeric_limits<double>::infinity();

// Returns whether the flow is worse by more than rounding.
bool Consider(double mw, int contingency, WorstFlow& worst) {
  constexpr double kTieMw = 1e-9;
  if (std::abs(mw) <= worst.size_mw) return false;
  if (std::isnan(mw)) mw = kUndetermined;
  if (worst.size_mw == kUndetermined) return false;
  worst = {std::abs(mw) + kTieMw, mw, contingency};
  return true;
}

// Gauss–Jordan elimination with partial pivoting. The columns right of the leading square become
// the solutions.
void SolveInPlace(Table<double>& system) {
  for (int j = 0; j < system.rows(); ++j) {
    int best = j;
    for (int i = j + 1; i < system.rows(); ++i) {
      if (std::abs(system(i, j)) > std::abs(system(best, j))) best = i;
    }
    if (best != j) std::ranges::swap_ranges(system.row(j), system.row(best));
    const double pivot = system(j, j);
    for (double& value : system.row(j)) value /= pivot;
    for (int i = 0; i < system.rows(); ++i) {
      if (i == j) continue;
      const double weight = system(i, j);
      for (int c = j; c < system.columns(); ++c) system(i, c) -= weight * system(j, c);
    }
  }
}

class Screen {
 public:
  Screen(const PowerFlow& power_flow, const Table<double>& intact_mw, const AuditControl& control,
         Table<WorstFlow>& worst)
      : power_flow_(power_flow),
        intact_mw_(intact_mw),
        control_(control),
        worst_(worst),
        periods_(intact_mw.columns()),
        room_mw_(intact_mw.rows()),
        multiple_(kBlockWidth, periods_) {
    for (int k = 0; k < intact_mw.rows(); ++k) UpdateRoom(k);
  }

  void Run(std::span<const Outage> outages) {
    while (!outages.empty() && !control_.Stopped()) {
      tripped_.clear();
      size_t count = 0;
      for (const Outage& outage : outages) {
        if (tripped_.size() + outage.branches.size() > kBlockWidth) break;
        tripped_.insert(tripped_.end(), outage.branches.begin(), outage.branches.end());
        ++count;
      }
      if (count == 0) {
        SolveWithout(outages[count++]);
      } else {
        ScreenBlock(outages.first(count));
      }
      outages = outages.subspan(count);
    }
  }

 private:
  void UpdateRoom(int k) {
    room_mw_[k] = kUndetermined;
    for (int t = 0; t < periods_; ++t) {
      room_mw_[k] = std::min(room_mw_[k], worst_(k, t).size_mw - std::abs(intact_mw_(k, t)));
    }
  }

  // The multiples of the loop flows, from lane `first` on, that leave the outage's branches idle.
  void FindMultiples(const Outage& outage, int first) {
    const int size = static_cast<int>(outage.branches.size());
    Table<double> system(size, size + periods_);
    for (int i = 0; i < size; ++i) {
      const int k = outage.branches[i];
      for (int j = 0; j < size; ++j) system(i, j) = loop_mw_[k][first + j];
      for (int t = 0; t < periods_; ++t) system(i, size + t) = -intact_mw_(k, t);
    }
    SolveInPlace(system);
    for (int j = 0; j < size; ++j) {
      double largest = 0;
      for (int t = 0; t < periods_; ++t) {
        const double multiple = multiple_(first + j, t) = system(j, size + t);
        largest = std::isnan(multiple) ? kUndetermined : std::max(largest, std::abs(multiple));
      }
      // A sum of `size` changes exceeds the room only if one of them exceeds its share.
      scale_[first + j] = size * largest;
    }
  }

  void ScreenBlock(std::span<const Outage> outages) {
    power_flow_.LoopFlows(tripped_, loop_mw_, scratch_);
    scale_ = {};
    int first = 0;
    for (const Outage& outage : outages) {
      FindMultiples(outage, first);
      first += static_cast<int>(outage.branches.size());
    }
    FindExposed(loop_mw_, scale_, room_mw_, exposed_);
    for (const int k : exposed_) {
      first = 0;
      for (const Outage& outage : outages) {
        ScreenBranch(k, outage, first);
        first += static_cast<int>(outage.branches.size());
      }
    }
  }

  void ScreenBranch(int k, const Outage& outage, int first) {
    const int end = first + static_cast<int>(outage.branches.size());
    bool fits = true;
    for (int j = first; j < end; ++j) {
      if (tripped_[j] == k) return;
      fits = fits && std::abs(loop_mw_[k][j]) * scale_[j] <= room_mw_[k];
    }
    if (fits) return;
    bool is_worse = false;
    for (int t = 0; t < periods_; ++t) {
      double mw = intact_mw_(k, t);
      for (int j = first; j < end; ++j) mw += loop_mw_[k][j] * multiple_(j, t);
      is_worse |= Consider(mw, outage.contingency, worst_(k, t));
    }
    if (is_worse) UpdateRoom(k);
  }

  // An outage too large for a block gets a power flow of its own.
  void SolveWithout(const Outage& outage) {
    const Circuit& circuit = power_flow_.circuit();
    std::vector<bool> online = power_flow_.online();
    for (const int k : outage.branches) online[k] = false;
    const absl::StatusOr<PowerFlow> after = PowerFlow::Create(circuit, online, periods_, control_);
    for (int t = 0; t < periods_ && !control_.Stopped(); ++t) {
      std::vector<double> injection_mw(circuit.buses);
      for (int k = 0; k < circuit.branches(); ++k) {
        injection_mw[circuit.ends[k].from] += intact_mw_(k, t);
        injection_mw[circuit.ends[k].to] -= intact_mw_(k, t);
      }
      const std::vector<double> flow_mw =
          after.ok() ? after->Flows(injection_mw) : std::vector(circuit.branches(), kUndetermined);
      for (int k = 0; k < circuit.branches(); ++k) {
        if (online[k]) Consider(flow_mw[k], outage.contingency, worst_(k, t));
      }
    }
  }

  const PowerFlow& power_flow_;
  const Table<double>& intact_mw_;
  const AuditControl& control_;
  Table<WorstFlow>& worst_;
  const int periods_;
  std::vector<double> room_mw_;  // By branch: no smaller change matters in any period.

  // The present block.
  std::vector<int> tripped_;  // By lane.
  std::vector<Lanes> loop_mw_;
  std::vector<Lanes> scratch_;
  Table<double> multiple_;  // Lane by period.
  Lanes scale_ = {};
  std::vector<int> exposed_;
};

}  // namespace

bool FindWorstFlows(const PowerFlow& power_flow, std::span<const Outage> outages,
                    const Table<double>& intact_mw, const AuditControl& control,
                    Table<WorstFlow>& worst) {
  // About a millisecond, which is worth a thread.
  constexpr int64_t kWorkPerPart = 10'000'000;
  const int64_t most_parts = std::ssize(outages) * power_flow.size() / kWorkPerPart;
  const int parts = static_cast<int>(std::min<int64_t>(most_parts, control.threads));
  if (parts <= 1 || !control.parallel_for) {
    Screen(power_flow, intact_mw, control, worst).Run(outages);
    return !control.Stopped();
  }
  std::vector<Table<WorstFlow>> found(parts, worst);
  control.parallel_for(parts, parts, [&](int part) {
    const size_t begin = outages.size() * part / parts;
    const size_t end = outages.size() * (part + 1) / parts;
    Screen(power_flow, intact_mw, control, found[part]).Run(outages.subspan(begin, end - begin));
  });
  for (const Table<WorstFlow>& table : found) {
    for (size_t c = 0; c < table.cells().size(); ++c) {
      const WorstFlow& flow = table.cells()[c];
      if (flow.contingency >= 0) Consider(flow.mw, flow.contingency, worst.cells()[c]);
    }
  }
  return !control.Stopped();
}

}  // namespace merit::audit
