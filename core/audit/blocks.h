// The inner loops of contingency screening, on a block of power flows at once. A block holds
// `kBlockWidth` values for each branch or row, side by side, so that every step is a SIMD one.

#ifndef MERIT_CORE_AUDIT_BLOCKS_H_
#define MERIT_CORE_AUDIT_BLOCKS_H_

#include <array>
#include <span>
#include <vector>

#include "core/audit/angles.h"

namespace merit::audit {

inline constexpr int kBlockWidth = 16;

struct alignas(64) Lanes : std::array<double, kBlockWidth> {};

// Turns each row's injection into its angle, and adds the flows that these angles drive.
void AddBlockFlows(const Lines& lines, const Factor& factor, std::span<Lanes> by_row,
                   std::span<Lanes> flow_mw);

// What each row takes in from the flows.
void BlockInflows(const Lines& lines, std::span<const Lanes> flow_mw, std::span<Lanes> by_row);

// Lists the branches where |flow| · scale may exceed the room in some lane.
void FindExposed(std::span<const Lanes> flow_mw, const Lanes& scale,
                 std::span<const double> room_mw, std::vector<int>& exposed);

}  // namespace merit::audit

#endif  // MERIT_CORE_AUDIT_BLOCKS_H_
