// Turns the API's kinds of cost, and the prices added to them, into ranges of curves.

#ifndef MERIT_CORE_PROBLEM_UNIT_COSTS_H_
#define MERIT_CORE_PROBLEM_UNIT_COSTS_H_

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "core/model/curve.h"
#include "merit/v1/problem.pb.h"

namespace merit {

// The problem must be valid, and outlive it.
class UnitCosts {
 public:
  explicit UnitCosts(const v1::Problem& problem);

  // In $/MWh, with the pollutants' prices.
  double AddedPrice(int unit, int period) const;
  // Over the unit's own limits.
  std::vector<CostRange> Ranges(int unit, int period, double added_price) const;
  // In $/h, with the added price. Outside the limits, the curve is extended.
  double CostAt(int unit, int period, double mw) const;
  // Whether the unit's cost can differ between periods.
  bool Vary(int unit) const;

 private:
  const v1::Problem& problem_;
  std::map<std::string_view, double> pollutant_prices_;
};

std::vector<Interval> MergedZones(const v1::Unit& unit);

// In t/MWh.
double EmissionRate(const v1::Unit& unit, const std::string& pollutant);

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_UNIT_COSTS_H_
