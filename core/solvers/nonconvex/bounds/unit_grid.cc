#include "core/solvers/nonconvex/bounds/unit_grid.h"

#include <algorithm>
#include <cmath>

namespace merit::nonconvex {

UnitGrid::UnitGrid(const Horizon& horizon, int unit, double width_mw)
    : horizon_(&horizon), unit_(unit), width_mw_(width_mw) {
  const UnitModel& own = horizon.model().units[unit];
  const double range_mw = own.limits.width();
  const double ramp_mw = std::min(own.ramp_up_mw, own.ramp_down_mw);
  if (ramp_mw >= range_mw || horizon.model().period_count() == 1) return;
  // Where a ramp is a whole number of bins, a run of steps gains less than one bin on the true
  // ramp.
  if (ramp_mw > width_mw / 2) width_mw_ = ramp_mw / std::ceil(ramp_mw / width_mw);
  origin_mw_ = own.limits.low - 0.382 * width_mw_;
  bins_ = static_cast<int>((own.limits.high - origin_mw_) / width_mw_) + 1;
  const auto in_bins = [&](double mw) {
    return static_cast<int>(std::min<double>(bins_, std::ceil(mw / width_mw_ * (1 - 1e-14))));
  };
  bins_up_ = in_bins(own.ramp_up_mw);
  bins_down_ = in_bins(own.ramp_down_mw);
  left_cost_.assign(bins_, kInfinity);
  right_cost_.assign(bins_, kInfinity);
  for (const Arc& arc : horizon.arcs(unit)) Cover(arc);
  std::sort(corners_.begin(), corners_.end(),
            [](const Corner& a, const Corner& b) { return a.bin < b.bin; });
}

// An output within rounding of an edge belongs to both bins.
UnitGrid::Bins UnitGrid::BinsOf(Interval mw) const {
  const auto bin = [&](double at) {
    return static_cast<int>(std::clamp((at - origin_mw_) / width_mw_, 0.0, bins_ - 1.0));
  };
  return {bin(mw.low - kRoundingMw), bin(mw.high + kRoundingMw)};
}

// A chord lies under a concave arc. Under a convex one it must be lowered by its greatest sag; an
// arc's curvature is greatest at an end.
void UnitGrid::Cover(const Arc& arc) {
  const Interval whole = {arc.low.mw, arc.high.mw};
  const double curvature =
      arc.convex ? std::max({arc.CurvatureAt(whole.low), arc.CurvatureAt(whole.high), 0.0}) : 0;
  const Bins bins = BinsOf(whole);
  CurvePoint left = arc.low;
  for (int bin = bins.first; bin <= bins.last; ++bin) {
    const CurvePoint right = bin == bins.last ? arc.high : arc.At(whole.Clamp(Edge(bin + 1)));
    const double sag = curvature * (right.mw - left.mw) * (right.mw - left.mw) / 8;
    if (left.mw == Edge(bin) && right.mw == Edge(bin + 1)) {
      left_cost_[bin] = left.cost - sag;
      right_cost_[bin] = right.cost - sag;
    } else {
      corners_.push_back({bin, left.mw, left.cost - sag});
      corners_.push_back({bin, right.mw, right.cost - sag});
    }
    left = right;
  }
}

Minimum UnitGrid::Exact(int period, const Revenue& revenue, Workspace& work) const {
  const Model& model = horizon_->model();
  work.arcs.clear();
  horizon_->AppendCellArcs(period, unit_, model.windows(period, unit_), work.arcs);
  return MinimizeTerm(work.arcs, revenue, HeadroomOf(model, period, unit_));
}

// The least of `before` over each bin's reach, from running minima within runs of that length.
void UnitGrid::Reach(const double* before, double* values, Workspace& work) const {
  const int length = bins_up_ + bins_down_ + 1;
  const int padded = bins_ + length - 1;
  work.from_left.assign(padded, kInfinity);
  std::copy_n(before, bins_, &work.from_left[bins_up_]);
  work.from_right = work.from_left;
  for (int start = 0; start < padded; start += length) {
    const int count = std::min(length, padded - start);
    double* rising = &work.from_left[start];
    double* falling = &work.from_right[start];
    double left = kInfinity;
    double right = kInfinity;
    for (int i = 0; i < count; ++i) {
      rising[i] = left = std::min(left, rising[i]);
      falling[count - 1 - i] = right = std::min(right, falling[count - 1 - i]);
    }
  }
  for (int bin = 0; bin < bins_; ++bin) {
    values[bin] = std::min(work.from_right[bin], work.from_left[bin + length - 1]);
  }
}

// A line less a convex revenue is least at an end. Reserve is taken at the bin's low edge, where it
// is greatest.
void UnitGrid::AddStage(int period, const Revenue& revenue, double* values, Workspace& work) const {
  const Model& model = horizon_->model();
  const Interval window = model.windows(period, unit_);
  const Bins bins = BinsOf(window);
  std::fill(values, values + bins.first, kInfinity);
  std::fill(values + bins.last + 1, values + bins_, kInfinity);
  if (window.width() == 0) {
    const double net = Exact(period, revenue, work).net;
    for (int bin = bins.first; bin <= bins.last; ++bin) values[bin] += net;
    return;
  }
  work.from_left.resize(bins_);
  double* net = work.from_left.data();
  const Revenue paid = revenue;
  const double origin_mw = origin_mw_;
  const double width_mw = width_mw_;
  for (int bin = bins.first; bin <= bins.last; ++bin) {
    const double mw = origin_mw + bin * width_mw;
    net[bin] =
        std::min(left_cost_[bin] - paid.At(mw, 0), right_cost_[bin] - paid.At(mw + width_mw, 0));
  }
  for (const Corner& corner : corners_) {
    net[corner.bin] = std::min(net[corner.bin], corner.cost - paid.At(corner.mw, 0));
  }
  for (int bin = bins.first; bin <= bins.last; ++bin) values[bin] += net[bin];
  for (int bin = bins.first; paid.reserve != 0 && bin <= bins.last; ++bin) {
    values[bin] -= paid.reserve * model.Reserve(period, unit_, std::max(Edge(bin), window.low));
  }
}

double UnitGrid::BestInBin(int period, int bin, const Revenue& revenue) const {
  Minimum best;
  const auto consider = [&](double mw, double cost) {
    if (cost - revenue.At(mw, 0) < best.net) best = {cost - revenue.At(mw, 0), mw, cost};
  };
  consider(Edge(bin), left_cost_[bin]);
  consider(Edge(bin + 1), right_cost_[bin]);
  auto corner = std::partition_point(corners_.begin(), corners_.end(),
                                     [bin](const Corner& other) { return other.bin < bin; });
  for (; corner != corners_.end() && corner->bin == bin; ++corner) {
    consider(corner->mw, corner->cost);
  }
  return horizon_->model().windows(period, unit_).Clamp(best.mw);
}

std::optional<double> UnitGrid::Plan(const Table<Revenue>& revenues, Dispatch& outputs,
                                     Workspace& work, const Control& control) const {
  const Model& model = horizon_->model();
  const int periods = model.period_count();
  const auto is_stopped = [&](int period) { return period % 32 == 0 && control.ShouldStop(); };
  double bound = 0;
  if (bins_ == 0) {
    for (int period = 0; period < periods; ++period) {
      if (is_stopped(period)) return {};
      const Minimum minimum = Exact(period, revenues(period, unit_), work);
      outputs(period, unit_) = minimum.mw;
      bound += minimum.net;
    }
    return bound;
  }
  work.values.resize(static_cast<size_t>(periods) * bins_);
  const auto stage = [&](int period) { return &work.values[static_cast<size_t>(period) * bins_]; };
  for (int period = 0; period < periods; ++period) {
    if (is_stopped(period)) return {};
    if (model.RampsInto(period, unit_)) {
      Reach(stage(period - 1), stage(period), work);
    } else {
      std::fill_n(stage(period), bins_, 0.0);
    }
    AddStage(period, revenues(period, unit_), stage(period), work);
  }
  int bin = 0;
  for (int period = periods - 1; period >= 0; --period) {
    const double* values = stage(period);
    const bool ends_run = period + 1 == periods || !model.RampsInto(period + 1, unit_);
    const int first = ends_run ? 0 : std::max(bin - bins_up_, 0);
    const int end = ends_run ? bins_ : std::min(bin + bins_down_ + 1, bins_);
    bin = static_cast<int>(std::min_element(values + first, values + end) - values);
    if (ends_run) bound += values[bin];
    outputs(period, unit_) = BestInBin(period, bin, revenues(period, unit_));
  }
  return bound;
}

}  // namespace merit::nonconvex
