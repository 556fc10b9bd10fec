// First restores the balance in merit order. Then it trades delivered power from the dearest unit
// to the cheapest, keeping the balance exact, until their delivered prices agree.

#include "core/solvers/single_period/loss_descent.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/solvers/single_period/envelope.h"

namespace merit::period {
namespace {

constexpr double kLeastGain = 1e-9;
constexpr double kPriceTolerance = 1e-10;
constexpr int kStepsBetweenStopChecks = 128;

// The least x ≥ 0 with gain · x − bend · x² = wanted, where `gain` has the sign of `wanted`.
std::optional<double> FirstRoot(double gain, double bend, double wanted) {
  const double discriminant = gain * gain - 4 * bend * wanted;
  if (discriminant < 0 || gain * wanted < 0 || gain == 0) return std::nullopt;
  return 2 * wanted / (gain + std::copysign(std::sqrt(discriminant), gain));
}

}  // namespace

void LossDescent::Recompute() {
  long double shortfall_mw = demand_mw_ + losses_.b00;
  for (size_t i = 0; i < mw_.size(); ++i) {
    const double weighted = std::transform_reduce(mw_.begin(), mw_.end(),
                                                  losses_.b.row(static_cast<int>(i)).begin(), 0.0);
    delivery_[i] = 1 - losses_.b0[i] - 2 * weighted;
    shortfall_mw -= mw_[i] * (1 - losses_.b0[i] - weighted);
  }
  shortfall_mw_ = static_cast<double>(shortfall_mw);
}

void LossDescent::Locate(int unit) {
  const Arcs envelope = (*envelopes_)[unit];
  const double mw = mw_[unit];
  const auto above = std::partition_point(envelope.begin(), envelope.end(),
                                          [mw](const Arc& s) { return s.high.mw <= mw; });
  auto& [down, up] = ways_[unit];
  if (above != envelope.end() && above->low.mw < mw) {
    down = up = {&*above, IsStraight(*above) ? above->low.slope : above->At(mw).slope};
    return;
  }
  up = above == envelope.end() ? Way{} : Way{&*above, above->low.slope};
  down = mw <= envelope.front().low.mw ? Way{} : Way{&above[-1], above[-1].high.slope};
}

void LossDescent::Place(int unit, double mw) {
  const double step = mw - mw_[unit];
  const std::span<const double> row = losses_.b.row(unit);
  shortfall_mw_ -= step * (delivery_[unit] - row[unit] * step);
  for (size_t j = 0; j < row.size(); ++j) delivery_[j] -= 2 * step * row[j];
  mw_[unit] = mw;
  Locate(unit);
}

double LossDescent::RoomMw(const Move& move) const {
  const Arc& segment = *WayOf(move).segment;
  return move.direction > 0 ? segment.high.mw - mw_[move.unit] : mw_[move.unit] - segment.low.mw;
}

// A move that reaches its segment's end but for rounding lands exactly on it.
double LossDescent::Target(const Move& move, double distance_mw) const {
  const Arc& segment = *WayOf(move).segment;
  if (distance_mw < RoomMw(move) - 1e-11) return mw_[move.unit] + move.direction * distance_mw;
  return move.direction > 0 ? segment.high.mw : segment.low.mw;
}

// By the midpoint rule, which is exact on a quadratic and does not drown a small step in rounding.
double LossDescent::CostChange(const Move& move, double distance_mw) const {
  const Way& way = WayOf(move);
  const double step = move.direction * distance_mw;
  return step *
         (IsStraight(*way.segment) ? way.slope : way.segment->At(mw_[move.unit] + step / 2).slope);
}

LossDescent::Margin LossDescent::FindMargin() const {
  Margin margin;
  for (int i = 0; i < static_cast<int>(mw_.size()); ++i) {
    for (const int direction : {-1, 1}) {
      const Way& way = ways_[i][direction > 0 ? 1 : 0];
      if (way.segment == nullptr) continue;
      const double gain =
          std::abs(delivery_[i]) < kLeastGain ? -kLeastGain : direction * delivery_[i];
      const double price = direction * way.slope / gain;
      if (gain > 0 ? price < margin.cheapest_rise.price : price > margin.dearest_fall.price) {
        (gain > 0 ? margin.cheapest_rise : margin.dearest_fall) = {i, direction, gain, price};
      }
    }
  }
  return margin;
}

LossDescent::Move LossDescent::Steepest(double sign) const {
  Move steepest;
  for (int i = 0; i < static_cast<int>(mw_.size()); ++i) {
    const int direction = sign * delivery_[i] > 0 ? 1 : -1;
    const Move move{i, direction, direction * delivery_[i]};
    if (WayOf(move).segment != nullptr &&
        sign * move.gain > std::max(kLeastGain, sign * steepest.gain)) {
      steepest = move;
    }
  }
  return steepest;
}

bool LossDescent::Rebalance(double tolerance_mw) {
  const size_t merit_order_steps = 2 * envelopes_->arc_count() + 8;
  for (size_t step = 1; std::abs(shortfall_mw_) > tolerance_mw / 16; ++step) {
    if (step > 50 * merit_order_steps) break;
    if (step % kStepsBetweenStopChecks == 0 && control_.ShouldStop()) break;
    const Margin margin = FindMargin();
    Move move = shortfall_mw_ > 0 ? margin.cheapest_rise : margin.dearest_fall;
    // Where a unit's next MW is nearly all lost, merit order can creep for ever.
    if (step > merit_order_steps || std::abs(move.gain) <= kLeastGain) {
      move = Steepest(shortfall_mw_ > 0 ? 1 : -1);
    }
    if (move.unit < 0) break;
    const double bend = losses_.b(move.unit, move.unit);
    const std::optional<double> root = FirstRoot(move.gain, bend, shortfall_mw_);
    const double mw = Target(move, root ? *root : move.gain / (2 * bend));
    if (mw == mw_[move.unit]) break;
    Place(move.unit, mw);
  }
  return std::abs(shortfall_mw_) <= tolerance_mw;
}

// How far `follower` must go to keep the balance when `leader` goes `distance_mw`.
std::optional<double> LossDescent::Offsetting(const Move& leader, double distance_mw,
                                              const Move& follower) const {
  const int i = leader.unit;
  const int j = follower.unit;
  const double step = leader.direction * distance_mw;
  const double delivered_mw = step * (delivery_[i] - losses_.b(i, i) * step);
  return FirstRoot(follower.direction * (delivery_[j] - 2 * losses_.b(i, j) * step),
                   losses_.b(j, j), -delivered_mw);
}

bool LossDescent::Exchange(const Move& rise, const Move& fall) {
  if (rise.unit == fall.unit) return false;
  const double price = (rise.price + fall.price) / 2;
  const auto curvature = [&](const Move& move) {
    const Arc& segment = *WayOf(move).segment;
    const double own = IsStraight(segment) ? 0 : segment.CurvatureAt(mw_[move.unit]);
    return (own + 2 * price * losses_.b(move.unit, move.unit)) / (move.gain * move.gain);
  };
  const double total_curvature = curvature(rise) + curvature(fall) -
                                 4 * price * losses_.b(rise.unit, fall.unit) * rise.direction *
                                     fall.direction / (rise.gain * fall.gain);
  const double traded_mw =
      total_curvature > 0 ? (fall.price - rise.price) / total_curvature : kInfinity;

  const bool rise_leads = rise.gain < -fall.gain;
  const Move& leader = rise_leads ? rise : fall;
  const Move& follower = rise_leads ? fall : rise;
  double tried_mw = std::min(traded_mw / std::abs(leader.gain), RoomMw(leader));
  for (int attempt = 0; attempt < 40; ++attempt, tried_mw /= 2) {
    std::optional<double> lead_mw = tried_mw;
    std::optional<double> follow_mw = Offsetting(leader, tried_mw, follower);
    if (!follow_mw) continue;
    if (*follow_mw > RoomMw(follower)) {
      follow_mw = RoomMw(follower);
      lead_mw = Offsetting(follower, *follow_mw, leader);
      if (!lead_mw || *lead_mw > tried_mw + 1e-11) continue;
    }
    if (CostChange(leader, *lead_mw) + CostChange(follower, *follow_mw) > 0) continue;
    const double leader_mw = Target(leader, *lead_mw);
    const double follower_mw = Target(follower, *follow_mw);
    if (leader_mw == mw_[leader.unit] && follower_mw == mw_[follower.unit]) return false;
    Place(leader.unit, leader_mw);
    Place(follower.unit, follower_mw);
    return true;
  }
  return false;
}

double LossDescent::Run(const ArcSets& envelopes, double tolerance_mw, double guess,
                        std::vector<double>& output_mw) {
  envelopes_ = &envelopes;
  mw_.swap(output_mw);
  delivery_.resize(mw_.size());
  ways_.resize(mw_.size());
  for (int i = 0; i < envelopes.size(); ++i) {
    mw_[i] = SpanOf(envelopes[i]).Clamp(mw_[i]);
    Locate(i);
  }
  Recompute();

  double price = 0;
  bool is_balanced = Rebalance(tolerance_mw);
  const size_t most_steps = 2000 + 200 * mw_.size() + 2 * envelopes.arc_count();
  for (size_t step = 1; is_balanced; ++step) {
    const Margin margin = FindMargin();
    const Interval fitting{margin.dearest_fall.price, margin.cheapest_rise.price};
    price = fitting.empty() ? (fitting.low + fitting.high) / 2 : fitting.Clamp(guess);
    if (-fitting.width() <= kPriceTolerance * std::abs(price) || step > most_steps ||
        (step % kStepsBetweenStopChecks == 0 && control_.ShouldStop()) ||
        !Exchange(margin.cheapest_rise, margin.dearest_fall)) {
      break;
    }
  }
  if (mw_.size() > 32) Recompute();  // Many updates have each left their rounding.
  is_balanced = is_balanced && (std::abs(shortfall_mw_) <= tolerance_mw || Rebalance(tolerance_mw));
  mw_.swap(output_mw);
  return is_balanced ? price : std::copysign(kInfinity, shortfall_mw_);
}

}  // namespace merit::period
