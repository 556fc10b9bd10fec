// Each lane holds one unit. The arithmetic is plain IEEE, without fused operations, so every
// target gives the same bits.

#include "core/metaheuristics/handlers/kernels.h"

#include "core/metaheuristics/handlers/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/metaheuristics/handlers/kernels.cc"
#include "hwy/foreach_target.h"
// Only after foreach_target.h.
#include "core/metaheuristics/handlers/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace merit::repair::HWY_NAMESPACE {

// |sin(π · arches)| to within 1e-13: r · P(r²) for the distance r to the nearest zero, where P
// interpolates sin(π r) / r at seven Chebyshev nodes.
HWY_INLINE Vector RectifiedSine(Vector arches) {
  const Vector rounder = All(0x1.8p52);
  const Vector r = arches - ((arches + rounder) - rounder);
  const Vector r2 = r * r;
  const Vector r4 = r2 * r2;
  const Vector p01 = All(3.141592653589635) + r2 * All(-5.167712779987959);
  const Vector p23 = All(2.550164035906745) + r2 * All(-0.5992644339357286);
  const Vector p45 = All(0.08214479467064854) + r2 * All(-0.007364005472115722);
  const Vector p46 = p45 + r4 * All(0.0004474920849077101);
  return hn::Abs(r) * ((p01 + r4 * p23) + (r4 * r4) * p46);
}

HWY_INLINE Vector CurveCost(const CurveBlock& curve, size_t lane, Vector mw) {
  const Vector upper = At(curve.quadratic, lane) + mw * At(curve.cubic, lane);
  const Vector cost = At(curve.constant, lane) + mw * (At(curve.linear, lane) + mw * upper);
  if (!curve.has_ripple) return cost;
  const Vector arches = (mw - At(curve.origin_mw, lane)) * At(curve.arches_per_mw, lane);
  return cost + At(curve.amplitude, lane) * RectifiedSine(arches);
}

HWY_INLINE hn::Mask<Tag> Covers(const CurveBlock& curve, size_t lane, Vector mw) {
  return hn::And(At(curve.low_mw, lane) <= mw, mw <= At(curve.high_mw, lane));
}

CostAndOutput Cost(const Fleet& fleet, int period, const double* mw) {
  const double* hours = fleet.hours[period].data();
  const size_t* first_curve = fleet.FirstCurves(period);
  Sum cost;
  Sum output;
  for (size_t i = 0; i < fleet.stride; i += kLanes) {
    const Vector p = At(mw, i);
    const size_t lane = i % kBlock;
    const size_t first = first_curve[i / kBlock];
    const size_t end = first_curve[i / kBlock + 1];
    Vector cheapest = All(kInfinity);
    if (first + 1 == end) {
      cheapest = CurveCost(fleet.curves[first], lane, p);
    } else {
      for (size_t k = first; k < end; ++k) {
        const Vector cheaper = hn::Min(cheapest, CurveCost(fleet.curves[k], lane, p));
        cheapest = hn::IfThenElse(Covers(fleet.curves[k], lane, p), cheaper, cheapest);
      }
    }
    cost.Add(cheapest * At(hours, i));
    output.Add(p);
  }
  return {cost.Fold(), output.Fold()};
}

double Loss(const Fleet& fleet, const double* mw) {
  // Four rows of B at a time, so that few additions wait for one another.
  const int count = fleet.unit_count;
  Sum loss;
  int row = 0;
  for (; row + 4 <= count; row += 4) {
    const double* b = fleet.loss_b[row].data();
    const size_t stride = fleet.stride;
    for (size_t i = 0; i < stride; i += kLanes) {
      const Vector upper = All(mw[row]) * At(b, i) + All(mw[row + 1]) * At(b, stride + i);
      const Vector lower =
          All(mw[row + 2]) * At(b, 2 * stride + i) + All(mw[row + 3]) * At(b, 3 * stride + i);
      loss.Add((upper + lower) * At(mw, i));
    }
  }
  for (size_t i = 0; i < fleet.stride; i += kLanes) {
    Vector rest = At(fleet.loss_b0[0].data(), i);
    for (int k = row; k < count; ++k) rest = rest + All(mw[k]) * At(fleet.loss_b[k].data(), i);
    loss.Add(rest * At(mw, i));
  }
  return loss.Fold() + fleet.model.losses->b00;
}

double Reserve(const Fleet& fleet, int period, const double* mw) {
  const double* top = fleet.reserve_top[period].data();
  const double* knee = fleet.reserve_knee[period].data();
  Sum reserve;
  for (size_t i = 0; i < fleet.stride; i += kLanes) {
    reserve.Add(At(top, i) - hn::Max(At(mw, i), At(knee, i)));
  }
  return reserve.Fold();
}

Violation RampViolation(const Fleet& fleet, const double* candidate) {
  const double* up = fleet.ramp_up[0].data();
  const double* down = fleet.ramp_down[0].data();
  Sum total;
  Sum squares;
  Vector worst = All(0);
  for (size_t i = fleet.stride; i < fleet.width; i += kLanes) {
    const Vector now = At(candidate, i);
    const Vector before = At(candidate, i - fleet.stride);
    const Vector beyond = hn::Max(now - (before + At(up, i)), (before - At(down, i)) - now);
    const Vector mw = hn::Max(beyond, All(0));
    total.Add(mw);
    squares.Add(mw * mw);
    worst = hn::Max(worst, mw);
  }
  return {total.Fold(), squares.Fold(), hn::GetLane(hn::MaxOfLanes(Tag(), worst))};
}

double SumRow(ConstRow row) {
  Sum sum;
  for (size_t i = 0; i < row.size(); i += kLanes) sum.Add(At(row.data(), i));
  return sum.Fold();
}

double Dot(ConstRow row, const double* other) {
  Sum sum;
  for (size_t i = 0; i < row.size(); i += kLanes) sum.Add(At(row.data(), i) * At(other, i));
  return sum.Fold();
}

void Clamp(Row mw, Window window) {
  for (size_t i = 0; i < mw.size(); i += kLanes) {
    Put(mw.data(), i, Within(At(mw.data(), i), At(window.low, i), At(window.high, i)));
  }
}

void Reach(ConstRow from, const double* down, const double* up, Window window, double* low,
           double* high) {
  for (size_t i = 0; i < from.size(); i += kLanes) {
    const Vector mw = At(from.data(), i);
    const Vector least = At(window.low, i);
    const Vector most = At(window.high, i);
    Put(low, i, Within(mw - At(down, i), least, most));
    Put(high, i, Within(mw + At(up, i), least, most));
  }
}

void Slopes(const Fleet& fleet, int period, const double* mw, double* slopes) {
  const size_t* first_curve = fleet.FirstCurves(period);
  for (size_t i = 0; i < fleet.stride; i += kLanes) {
    const Vector p = At(mw, i);
    const size_t lane = i % kBlock;
    Vector slope = All(0);
    for (size_t k = first_curve[i / kBlock]; k < first_curve[i / kBlock + 1]; ++k) {
      const CurveBlock& curve = fleet.curves[k];
      const Vector bend = All(2) * At(curve.quadratic, lane) + All(3) * At(curve.cubic, lane) * p;
      slope = hn::IfThenElse(Covers(curve, lane, p), At(curve.linear, lane) + p * bend, slope);
    }
    Put(slopes, i, slope);
  }
}

void PinAndWeigh(Row mw, Window window, bool falling, double least_slope, double* shares) {
  for (size_t i = 0; i < mw.size(); i += kLanes) {
    const Vector p = At(mw.data(), i);
    const Vector low = At(window.low, i);
    const Vector high = At(window.high, i);
    const Vector slope = hn::Max(At(shares, i), All(least_slope));
    const auto pinned = hn::Or(falling ? p <= low : p >= high, low == high);
    Put(mw.data(), i, hn::IfThenElse(pinned, falling ? low : high, p));
    Put(shares, i, hn::IfThenZeroElse(pinned, falling ? slope : All(1) / slope));
  }
}

double Share(Row mw, Window window, double scale, const double* shares) {
  Sum sum;
  for (size_t i = 0; i < mw.size(); i += kLanes) {
    const Vector moved = At(mw.data(), i) - All(scale) * At(shares, i);
    const Vector p = Within(moved, At(window.low, i), At(window.high, i));
    Put(mw.data(), i, p);
    sum.Add(p);
  }
  return sum.Fold();
}

const Kernels* KernelTable() {
  static constexpr Kernels kTable = {Cost,  Loss,  Reserve, RampViolation, SumRow, Dot,
                                     Clamp, Reach, Slopes,  PinAndWeigh,   Share};
  return &kTable;
}

}  // namespace merit::repair::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace merit::repair {

HWY_EXPORT(KernelTable);

const Kernels& ChosenKernels() { return *HWY_DYNAMIC_DISPATCH(KernelTable)(); }

}  // namespace merit::repair
#endif  // HWY_ONCE
