// One unit's own rules and costs, as its dynamic program reads them.

#ifndef MERIT_CORE_SOLVERS_COMMITMENT_UNIT_H_
#define MERIT_CORE_SOLVERS_COMMITMENT_UNIT_H_

#include <cstdint>
#include <vector>

#include "core/model/curve.h"
#include "core/solvers/commitment/convex_function.h"

namespace merit::commitment {

// The states that a unit may take in a period.
enum States : uint8_t { kNeither = 0, kOff = 1, kOn = 2, kEither = 3 };

using StatesByUnit = std::vector<std::vector<uint8_t>>;  // And then by period.

// The rest of the program sees a unit through these quantities in each period. A trajectory holds
// their values, period by period, and prices on them have the same layout.
enum Quantity : uint8_t { kIsOn, kStarts, kStops, kOutput, kFirstAward };

struct Unit {
  // One kind of reserve. The awards of a direction share the room up to the limit.
  struct Award {
    bool is_down = false;
    // With the other awards of its direction that have no more reach, it fits within this.
    double reach_mw = kInfinity;

    bool operator==(const Award&) const = default;
  };
  struct Offer {
    double price = 0;
    double most_mw = 0;

    bool operator==(const Offer&) const = default;
  };
  // Lowers a start's cost if the unit stopped in one of these periods. −1 is before the horizon.
  struct WarmStart {
    int first_stop = 0;
    int last_stop = 0;
    double saving = 0;

    bool operator==(const WarmStart&) const = default;
  };
  struct Period {
    ConvexFunction cost;  // Of being on, over the allowed outputs. Never above the true one.
    Interval room_mw;     // For output and awards together. A zone at its end makes it the wider.
    double first_mw = kInfinity;  // The most output if it starts in this period.
    double last_mw = kInfinity;   // The most output if it stops in the next.
    double rise_mw = kInfinity;   // From the period before, if it was on.
    double fall_mw = kInfinity;
    double start_cost = 0;
    double stop_cost = 0;
    std::vector<WarmStart> warm_starts;
    std::vector<Offer> offers;  // One for each award.

    bool operator==(const Period&) const = default;
  };

  std::vector<Period> periods;
  std::vector<uint8_t> states;  // By period, with what is carried in.
  std::vector<Award> awards;
  // Whether all awards of that direction count as output in ramps, and upward also in `first_mw`
  // and `last_mw`. Where a ramp can bind, nothing but the room may limit such awards.
  bool up_shares_ramp = false;
  bool down_shares_ramp = false;
  int min_up = 1;  // In periods, for a run or a rest that begins within the horizon.
  int min_down = 1;
  bool was_on = false;
  Interval initial_mw = {-kInfinity, kInfinity};  // A point, or everything.
  double size_mw = 1;    // Its largest output in either direction. Positive.
  bool is_exact = true;  // Whether `Period::cost` is the true cost.

  int period_count() const { return static_cast<int>(periods.size()); }
  int stride() const { return kFirstAward + static_cast<int>(awards.size()); }
  int quantity_count() const { return period_count() * stride(); }
  // Whether a ramp into this period can bind, upward or downward.
  bool RiseBinds(int t) const {
    return periods[t].rise_mw < periods[t].room_mw.high - Before(t).low;
  }
  bool FallBinds(int t) const {
    return periods[t].fall_mw < Before(t).high - periods[t].room_mw.low;
  }
  bool operator==(const Unit&) const = default;

 private:
  Interval Before(int t) const {
    if (t > 0) return {periods[t - 1].cost.low(), periods[t - 1].cost.high()};
    return initial_mw.width() == 0 ? initial_mw : Interval{kInfinity, -kInfinity};
  }
};

}  // namespace merit::commitment

#endif  // MERIT_CORE_SOLVERS_COMMITMENT_UNIT_H_
