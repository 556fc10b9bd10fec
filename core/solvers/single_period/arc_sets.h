#ifndef MERIT_CORE_SOLVERS_SINGLE_PERIOD_ARC_SETS_H_
#define MERIT_CORE_SOLVERS_SINGLE_PERIOD_ARC_SETS_H_

#include <span>
#include <vector>

#include "core/model/arc.h"

namespace merit::period {

using Arcs = std::span<const Arc>;

// A rising list of arcs for each of several units, in one block of memory.
class ArcSets {
 public:
  int size() const { return static_cast<int>(ends_.size()); }
  size_t arc_count() const { return arcs_.size(); }
  Arcs operator[](int set) const {
    return {arcs_.data() + (set == 0 ? 0 : ends_[set - 1]), arcs_.data() + ends_[set]};
  }

  // A set is built by appending to `open()` and then calling `Close`, which says if it has any arc.
  std::vector<Arc>& open() { return arcs_; }
  bool Close() {
    const size_t start = ends_.empty() ? 0 : ends_.back();
    ends_.push_back(arcs_.size());
    return arcs_.size() > start;
  }
  void Add(Arcs arcs) {
    arcs_.insert(arcs_.end(), arcs.begin(), arcs.end());
    Close();
  }
  // Adds a unit's allowed outputs within some rising ranges, and says if it has any.
  bool AddUnit(const UnitModel& unit, bool is_online, std::span<const Interval> ranges) {
    static constexpr Curve kOffline;
    if (!is_online) {
      arcs_.push_back({.curve = &kOffline});
    } else {
      for (const Interval& mw : ranges) AppendArcs(unit, mw, arcs_);
    }
    return Close();
  }
  void Reserve(int sets, size_t arcs) {
    ends_.reserve(sets);
    arcs_.reserve(arcs);
  }
  void Clear() {
    arcs_.clear();
    ends_.clear();
  }

 private:
  std::vector<Arc> arcs_;
  std::vector<size_t> ends_;
};

inline Interval SpanOf(Arcs arcs) { return {arcs.front().low.mw, arcs.back().high.mw}; }

}  // namespace merit::period

#endif  // MERIT_CORE_SOLVERS_SINGLE_PERIOD_ARC_SETS_H_
