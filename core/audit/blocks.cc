#include "core/audit/blocks.h"

#include <algorithm>

#include "core/metaheuristics/handlers/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/audit/blocks.cc"
#include "hwy/foreach_target.h"
// Only after foreach_target.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace merit::audit::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, kBlockWidth>;
constexpr size_t kStep = hn::MaxLanes(Tag());

HWY_INLINE hn::Vec<Tag> At(const Lanes& lanes, size_t i) { return hn::Load(Tag(), &lanes[i]); }

// to += weight · from.
HWY_INLINE void AddScaled(double weight, const Lanes& from, Lanes& to) {
  const auto weights = hn::Set(Tag(), weight);
#pragma GCC unroll 16
  for (size_t i = 0; i < kBlockWidth; i += kStep) {
    hn::Store(hn::MulAdd(weights, At(from, i), At(to, i)), Tag(), &to[i]);
  }
}

void AddFlows(const Lines& lines, const Factor& factor, std::span<Lanes> by_row,
              std::span<Lanes> flow_mw) {
  const int* first = factor.first.data();
  const int* row = factor.row.data();
  const double* value = factor.value.data();
  for (int j = 0; j < lines.rows; ++j) {
    for (int at = first[j], end = first[j + 1]; at < end; ++at) {
      AddScaled(-value[at], by_row[j], by_row[row[at]]);
    }
  }
  for (int j = lines.rows - 1; j >= 0; --j) {
    for (size_t i = 0; i < kBlockWidth; i += kStep) {
      auto angle = At(by_row[j], i) * hn::Set(Tag(), factor.inverse_pivot[j]);
      for (int at = first[j]; at < first[j + 1]; ++at) {
        angle = hn::NegMulAdd(hn::Set(Tag(), value[at]), At(by_row[row[at]], i), angle);
      }
      hn::Store(angle, Tag(), &by_row[j][i]);
    }
  }
  by_row[lines.rows] = {};
  Lanes* flow = flow_mw.data();
  for (const auto [from, to, mw_per_radian] : lines.each) {
    const auto weights = hn::Set(Tag(), mw_per_radian);
#pragma GCC unroll 16
    for (size_t i = 0; i < kBlockWidth; i += kStep) {
      const auto difference = At(by_row[from], i) - At(by_row[to], i);
      hn::Store(hn::MulAdd(weights, difference, At(*flow, i)), Tag(), &(*flow)[i]);
    }
    ++flow;
  }
}

void Inflows(const Lines& lines, std::span<const Lanes> flow_mw, std::span<Lanes> by_row) {
  std::ranges::fill(by_row, Lanes{});
  const Lanes* flow = flow_mw.data();
  for (const Lines::Line line : lines.each) {
    AddScaled(-1, *flow, by_row[line.from]);
    AddScaled(1, *flow++, by_row[line.to]);
  }
}

void Exposed(std::span<const Lanes> flow_mw, const Lanes& scale, std::span<const double> room_mw,
             std::vector<int>& exposed) {
  exposed.clear();
  for (size_t k = 0; k < flow_mw.size(); ++k) {
    const auto room = hn::Set(Tag(), room_mw[k]);
    auto fits = hn::Abs(At(flow_mw[k], 0)) * At(scale, 0) <= room;
    for (size_t i = kStep; i < kBlockWidth; i += kStep) {
      fits = hn::And(fits, hn::Abs(At(flow_mw[k], i)) * At(scale, i) <= room);
    }
    if (!hn::AllTrue(Tag(), fits)) exposed.push_back(static_cast<int>(k));
  }
}

}  // namespace merit::audit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace merit::audit {

HWY_EXPORT(AddFlows);
HWY_EXPORT(Inflows);
HWY_EXPORT(Exposed);

void AddBlockFlows(const Lines& lines, const Factor& factor, std::span<Lanes> by_row,
                   std::span<Lanes> flow_mw) {
  HWY_DYNAMIC_DISPATCH(AddFlows)(lines, factor, by_row, flow_mw);
}

void BlockInflows(const Lines& lines, std::span<const Lanes> flow_mw, std::span<Lanes> by_row) {
  HWY_DYNAMIC_DISPATCH(Inflows)(lines, flow_mw, by_row);
}

void FindExposed(std::span<const Lanes> flow_mw, const Lanes& scale,
                 std::span<const double> room_mw, std::vector<int>& exposed) {
  HWY_DYNAMIC_DISPATCH(Exposed)(flow_mw, scale, room_mw, exposed);
}

}  // namespace merit::audit
#endif  // HWY_ONCE
