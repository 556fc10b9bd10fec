// A valid problem with its names and defaults resolved, by the audit's own reading of the API.

#ifndef MERIT_CORE_AUDIT_SYSTEM_H_
#define MERIT_CORE_AUDIT_SYSTEM_H_

#include <algorithm>
#include <limits>
#include <string>
#include <vector>

#include "core/audit/flows.h"
#include "merit/v1/problem.pb.h"

namespace merit::audit {

inline constexpr double kUnlimited = std::numeric_limits<double>::infinity();

// A by-period list's value in period `t`.
template <typename T>
T InPeriod(const google::protobuf::RepeatedField<T>& values, int t, T otherwise = T()) {
  return values.empty() ? otherwise : values[values.size() > 1 ? t : 0];
}

struct Range {
  double low = 0;
  double high = 0;
};

inline bool IsAvailable(const v1::Unit& unit, int t) {
  return !unit.has_availability() || InPeriod(unit.availability().online(), t, true);
}

inline bool IsInitiallyOnline(const v1::Unit& unit) {
  if (unit.has_initially_online()) return unit.initially_online();
  return !unit.has_commitment() || unit.initial_mw() != 0;
}

// Only under `real_time` can the maximum lie under the minimum, which it then lowers.
inline Range LimitsOf(const v1::Unit& unit, int t) {
  if (!unit.has_availability()) return {unit.min_mw(), unit.max_mw()};
  const v1::Availability& plan = unit.availability();
  double high = std::min(unit.max_mw(), InPeriod(plan.max_mw(), t, kUnlimited));
  if (unit.min_mw() >= 0) high = std::max(high, 0.0);
  return {std::min(high, std::max(unit.min_mw(), InPeriod(plan.min_mw(), t, -kUnlimited))), high};
}

// In MW/h, and both positive.
inline double RampUp(const v1::Unit& unit) {
  return unit.has_ramp_up_mw_per_hour() ? unit.ramp_up_mw_per_hour() : kUnlimited;
}
inline double RampDown(const v1::Unit& unit) {
  return unit.has_ramp_down_mw_per_hour() ? unit.ramp_down_mw_per_hour() : kUnlimited;
}

inline bool IsDown(const v1::ReserveProduct& product) {
  return product.direction() == v1::DIRECTION_DOWN;
}

// Resources are the units, then storage.
struct System {
  explicit System(const v1::Problem& source);

  struct Product {
    std::vector<int> offer_of_resource;  // −1 for none. Empty if the product lists no offers.
    std::vector<int> also_met_by;
  };
  struct Pollutant {
    struct Source {
      int unit = 0;
      double tonnes_per_mwh = 0;
    };
    std::string name;
    std::vector<Source> sources;
  };

  int units() const { return problem.units_size(); }
  int resources() const { return problem.units_size() + problem.storage_size(); }
  // The listed contingencies come first, then any single branches.
  int contingencies() const;
  std::string ContingencyName(int contingency) const;
  // Fills in each bus's load, and returns the whole demand. There must be a network.
  double Loads(int t, std::vector<double>& load_mw) const;

  const v1::Problem& problem;
  int periods = 0;
  double hours = 1;  // Of one period.
  bool has_commitment = false;

  Circuit circuit;
  std::vector<int> bus_of_resource;
  std::vector<Ends> link_ends;
  std::vector<std::vector<int>> listed_contingencies;
  double load_shares = 0;
  bool has_loss_factors = false;

  std::vector<Product> products;
  std::vector<int> timed_products;              // Those with a response time, fastest first.
  std::vector<std::vector<int>> term_subjects;  // By constraint: each term's position in its list.
  std::vector<Pollutant> pollutants;            // The listed ones, then any others.
  std::vector<double> emission_price;           // By unit, in $/MWh. Empty if nothing emits.
};

}  // namespace merit::audit

#endif  // MERIT_CORE_AUDIT_SYSTEM_H_
