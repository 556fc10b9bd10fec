// What a valid problem says by name or by default, spelt out: buses as indices, and loads.

#ifndef MERIT_CORE_PROBLEM_TOPOLOGY_H_
#define MERIT_CORE_PROBLEM_TOPOLOGY_H_

#include <utility>
#include <vector>

#include "core/model/table.h"
#include "merit/v1/problem.pb.h"

namespace merit {

// A problem without a network has one bus, which holds every unit and all the load.
struct Topology {
  std::vector<int> bus_of_unit;
  std::vector<int> from_bus;  // By branch.
  std::vector<int> to_bus;
  std::vector<int> bus_of_storage;
  std::vector<std::pair<int, int>> link_ends;
  std::vector<double> demand_mw;  // By period.
  Table<double> load_mw;          // Period by bus.

  int bus_count() const { return load_mw.columns(); }
};

Topology TopologyOf(const v1::Problem& problem);

int PeriodCount(const v1::Problem& problem);
double PeriodHours(const v1::Problem& problem);
// The sum of the buses' `load_mw`.
double FixedLoadMw(const v1::Network& network, int period);

// The value in one period of a list that is empty, has one value for all periods, or one a period.
template <typename List, typename Value>
Value ValueIn(const List& by_period, int period, Value otherwise) {
  return by_period.empty() ? otherwise : by_period[by_period.size() == 1 ? 0 : period];
}

inline bool IsAvailable(const v1::Unit& unit, int period) {
  return ValueIn(unit.availability().online(), period, true);
}

inline bool IsInitiallyOnline(const v1::Unit& unit) {
  return unit.has_initially_online() ? unit.initially_online()
                                     : !unit.has_commitment() || unit.initial_mw() != 0;
}

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_TOPOLOGY_H_
