// At any price, a bound is price · demand, plus each unassigned unit's least net cost, plus the
// least total net cost at which each family can be assigned to its bands. The search for the best
// price clears the balance under the present assignment. Where two assignments alternate, it
// intersects their tangents.

#include "core/solvers/single_period/family_relaxation.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "core/solvers/single_period/clearing.h"
#include "core/solvers/single_period/trimming.h"

namespace merit::period {
namespace {

// Stands for the infinite cost of a band that a unit cannot reach; any lesser value is valid.
constexpr double kUnassignable = 1e9;
constexpr int kMostProbes = 16;

}  // namespace

FamilyRelaxation::FamilyRelaxation(Task& task, const Families& families)
    : task_(task), families_(families) {
  if (families.members.empty()) return;
  for (int i = 0; i < task.arcs.size(); ++i) builder_.Add(task.arcs[i], envelopes_);
  root_price_ = Clear(envelopes_, task.demand_mw, task.tolerance_mw, std::nullopt, mw_);
  if (!std::isfinite(root_price_)) root_price_ = 0;
}

// Drops the outputs that the root's price rules out, once the gap has shrunk enough to pay for it.
void FamilyRelaxation::TrimByRoot() {
  if (task_.found.cost >= trim_below_cost_) return;
  const ArcSets trimmed = std::exchange(root_arcs_, {});
  const ArcSets& source = trimmed.size() > 0 ? trimmed : task_.arcs;
  const NetCost net_cost{.price = root_price_};
  std::vector<double> minima(source.size());
  long double bound = root_price_ * task_.demand_mw;
  for (int i = 0; i < source.size(); ++i) bound += minima[i] = Minimize(source[i], net_cost).net;
  const double gap = std::max(0.0, static_cast<double>(task_.found.cost - bound));
  trim_below_cost_ = task_.found.cost - 0.1 * gap;
  root_envelopes_.Clear();
  for (int i = 0; i < source.size(); ++i) {
    AppendTrimmed(source[i], net_cost, minima[i] + gap, root_arcs_.open());
    root_arcs_.Close();
    builder_.Add(root_arcs_[i], root_envelopes_);
  }
}

// The first assignment puts the highest outputs of the last node in the highest bands.
void FamilyRelaxation::Assign(int family, const std::vector<Band>& bands) {
  const std::vector<int>& members = families_.members[family];
  Assignment& assignment = assignments_.emplace_back();
  assignment.family = family;
  std::vector<std::pair<double, int>> by_level;
  for (const int unit : members) {
    const Gauge gauge = families_.gauge[unit];
    for (const Band& band : bands) {
      AppendWithin(arcs_[unit], {gauge.Mw(band.levels.low), gauge.Mw(band.levels.high)},
                   assignment.arcs.open());
      assignment.arcs.Close();
    }
    by_level.emplace_back(-gauge.Level(mw_[unit]), by_level.size());
    is_assigned_[unit] = true;
  }
  std::sort(by_level.begin(), by_level.end());
  assignment.band_of_member.resize(members.size());
  auto next = by_level.begin();
  for (int band = 0; band < std::ssize(bands); ++band) {
    for (int place = 0; place < bands[band].count; ++place) {
      assignment.band_of_member[next++->second] = band;
    }
  }
}

// Returns false if the node leaves some unit no output.
bool FamilyRelaxation::Load(const FamilyNode& node) {
  TrimByRoot();
  arcs_.resize(root_arcs_.size());
  for (int i = 0; i < root_arcs_.size(); ++i) arcs_[i] = root_arcs_[i];
  cut_arcs_.Clear();
  for (const auto& [unit, mw] : node.cuts) {
    if (!mw.empty()) AppendWithin(root_arcs_[unit], mw, cut_arcs_.open());
    if (!cut_arcs_.Close()) return false;
  }
  int set = 0;
  for (const auto& [unit, mw] : node.cuts) arcs_[unit] = cut_arcs_[set++];
  assignments_.clear();
  assignments_.reserve(node.bands.size());
  is_assigned_.assign(arcs_.size(), false);
  for (int family = 0; family < std::ssize(node.bands); ++family) {
    const std::vector<Band>& bands = node.bands[family];
    if (bands.front().levels != Interval{-kInfinity, kInfinity} || bands.size() > 1) {
      Assign(family, bands);
    }
  }
  return true;
}

// Also moves each unit to its best band at this price.
double FamilyRelaxation::BoundAt(double price) {
  const NetCost net_cost{.price = price};
  long double bound = price * task_.demand_mw;
  for (size_t i = 0; i < arcs_.size(); ++i) {
    if (!is_assigned_[i]) bound += Minimize(arcs_[i], net_cost).net;
  }
  work_ += static_cast<int64_t>(root_arcs_.arc_count());
  for (Assignment& assignment : assignments_) {
    const std::vector<int>& members = families_.members[assignment.family];
    const int size = static_cast<int>(members.size());
    const int bands = assignment.arcs.size() / size;
    Table<double> costs(size, bands);
    for (int set = 0; set < assignment.arcs.size(); ++set) {
      costs.cells()[set] = std::min(Minimize(assignment.arcs[set], net_cost).net, kUnassignable);
    }
    bound += Reassign(costs, assignment.band_of_member);
    for (int m = 0; m < size; ++m) {
      arcs_[members[m]] = assignment.arcs[m * bands + assignment.band_of_member[m]];
    }
    work_ += static_cast<int64_t>(assignment.arcs.arc_count());
  }
  return static_cast<double>(bound);
}

bool FamilyRelaxation::BuildEnvelopes() {
  envelopes_.Clear();
  for (int i = 0; i < root_arcs_.size(); ++i) {
    if (arcs_[i].empty()) return false;
    if (arcs_[i].data() == root_arcs_[i].data()) {
      envelopes_.Add(root_envelopes_[i]);
    } else {
      builder_.Add(arcs_[i], envelopes_);
    }
  }
  return true;
}

FamilyRelaxation::Probe FamilyRelaxation::ProbeAt(double price, double value) const {
  Probe probe{price, value, task_.demand_mw, std::vector<double>(arcs_.size())};
  for (int i = 0; i < envelopes_.size(); ++i) {
    probe.slope -= probe.output_mw[i] = Respond(envelopes_[i], price).mw.Clamp(mw_[i]);
  }
  return probe;
}

// Keeps the cleared outputs if they are the best schedule yet. Advises the unit that lies furthest
// above its envelope, and says how much of the way from the bound to their cost that is.
FamilyRelaxation::Advice FamilyRelaxation::CostAndChoose(double bound, double& share_of_gap) {
  Advice advice;
  double largest = 0;
  long double cost = 0;
  for (int i = 0; i < envelopes_.size(); ++i) {
    const double unit_cost = CostAt(arcs_[i], mw_[i]);
    cost += unit_cost;
    const double share = unit_cost - EnvelopeAt(envelopes_[i], mw_[i]);
    const Interval span = SpanOf(arcs_[i]);
    if (share > largest && span.low < mw_[i] && mw_[i] < span.high) {
      largest = share;
      advice = {i, mw_[i], true};
    }
  }
  if (cost < task_.found.cost) {
    task_.found.cost = static_cast<double>(cost);
    task_.found.output_mw = mw_;
  }
  share_of_gap = largest == kInfinity ? 1 : largest / static_cast<double>(cost - bound);
  return advice;
}

FamilyRelaxation::Advice FamilyRelaxation::Solve(FamilyNode& node) {
  if (!Load(node)) {
    node.bound = kInfinity;
    return {};
  }
  Probe below{.price = -kInfinity};
  Probe above{.price = kInfinity};
  Advice advice;
  double share_of_gap = 0;
  double best = -kInfinity;
  double price = node.price;
  for (int step = 0; step < kMostProbes && !task_.control.ShouldStop(); ++step) {
    const double value = BoundAt(price);
    if (value > best) {
      best = value;
      node.price = price;
      node.bound = std::max(node.bound, value);
    }
    if (node.bound >= task_.Cutoff() || !BuildEnvelopes()) return {};
    const double cleared = Clear(envelopes_, task_.demand_mw, task_.tolerance_mw, price, mw_);
    share_of_gap = 0;
    advice = std::isfinite(cleared) ? CostAndChoose(best, share_of_gap) : Advice();
    Probe probe = ProbeAt(price, value);
    if (std::abs(probe.slope) <= 2 * task_.tolerance_mw) return advice;
    (probe.slope > 0 ? below : above) = std::move(probe);

    if (cleared > below.price && cleared < above.price) {
      price = cleared;
    } else if (below.output_mw.empty() || above.output_mw.empty()) {
      price += std::copysign(1 + std::abs(price), cleared - price) * (1 + step);
    } else {
      const double rise = above.value - below.value - above.slope * (above.price - below.price);
      price = below.price + rise / (below.slope - above.slope);
      const double promised = below.value + below.slope * (price - below.price);
      if (!(promised - best > 0.01 * (task_.found.cost - best))) break;
    }
  }
  if (share_of_gap > 0.5 || below.output_mw.empty() || above.output_mw.empty()) return advice;
  double widest_mw = 1e-7;
  for (int i = 0; i < envelopes_.size(); ++i) {
    const double apart_mw = std::abs(above.output_mw[i] - below.output_mw[i]);
    if (apart_mw <= widest_mw) continue;
    widest_mw = apart_mw;
    advice = {i, (above.output_mw[i] + below.output_mw[i]) / 2, false};
  }
  return advice;
}

}  // namespace merit::period
