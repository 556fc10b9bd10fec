// What the vector kernels share. Highway includes this once for each target.

#if defined(MERIT_CORE_METAHEURISTICS_HANDLERS_SIMD_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef MERIT_CORE_METAHEURISTICS_HANDLERS_SIMD_INL_H_
#undef MERIT_CORE_METAHEURISTICS_HANDLERS_SIMD_INL_H_
#else
#define MERIT_CORE_METAHEURISTICS_HANDLERS_SIMD_INL_H_
#endif

#include "core/metaheuristics/handlers/rows.h"
#include "core/metaheuristics/handlers/targets.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace merit::repair::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, kBlock>;
using Vector = hn::Vec<Tag>;
inline constexpr size_t kLanes = hn::MaxLanes(Tag());

HWY_INLINE Vector All(double value) { return hn::Set(Tag(), value); }
HWY_INLINE Vector At(const double* row, size_t index) { return hn::Load(Tag(), row + index); }
HWY_INLINE void Put(double* row, size_t index, Vector value) {
  hn::Store(value, Tag(), row + index);
}
HWY_INLINE Vector Within(Vector value, Vector low, Vector high) {
  return hn::Min(hn::Max(value, low), high);
}

// Adds up whole blocks in the same order at every vector width, so that a seed gives the same
// result on every CPU: one running sum for each place in a block, folded in halves at the end.
class Sum {
 public:
  HWY_INLINE Sum() {
    for (Vector& part : parts_) part = All(0);
  }

  HWY_INLINE void Add(Vector value) {
    const Vector sum = parts_[0] + value;
    for (size_t i = 1; i < kParts; ++i) parts_[i - 1] = parts_[i];
    parts_[kParts - 1] = sum;
  }

  HWY_INLINE double Fold() {
    for (size_t half = kParts / 2; half > 0; half /= 2) {
      for (size_t i = 0; i < half; ++i) parts_[i] = parts_[i] + parts_[i + half];
    }
    return FoldLanes(Tag(), parts_[0]);
  }

 private:
  static constexpr size_t kParts = kBlock / kLanes;

  template <typename D>
  static HWY_INLINE double FoldLanes([[maybe_unused]] D tag, hn::Vec<D> value) {
#if HWY_TARGET != HWY_SCALAR
    if constexpr (hn::MaxLanes(D()) > 1) {
      const hn::Half<D> half;
      return FoldLanes(half, hn::LowerHalf(half, value) + hn::UpperHalf(half, value));
    }
#endif
    return hn::GetLane(value);
  }

  Vector parts_[kParts];
};

}  // namespace merit::repair::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // MERIT_CORE_METAHEURISTICS_HANDLERS_SIMD_INL_H_
