// What a valid problem says by name or by default, spelt out: buses as indices, islands and loads.

#ifndef MERIT_CORE_PROBLEM_TOPOLOGY_H_
#define MERIT_CORE_PROBLEM_TOPOLOGY_H_

#include <vector>

#include "core/model/table.h"
#include "merit/v1/problem.pb.h"

namespace merit {

// A problem without a network has one bus, which holds every unit and all the load.
struct Topology {
  std::vector<int> bus_of_unit;
  std::vector<int> from_bus;  // By branch.
  std::vector<int> to_bus;
  std::vector<int> island_of_bus;
  std::vector<int> first_bus_of_island;
  std::vector<double> demand_mw;  // By period.
  Table<double> load_mw;          // Period by bus.
  // By bus: the most that its units can produce, and consume.
  std::vector<double> production_mw;
  std::vector<double> consumption_mw;

  int bus_count() const { return load_mw.columns(); }
  int island_count() const { return static_cast<int>(first_bus_of_island.size()); }
  // A bus can shed no more than it draws, and spill no more than it has.
  double SheddableMw(int period, int bus) const;
  double SpillableMw(int period, int bus) const;
};

Topology TopologyOf(const v1::Problem& problem);

int PeriodCount(const v1::Problem& problem);
double PeriodHours(const v1::Problem& problem);
double MwPerRadian(const v1::Network& network, const v1::Branch& branch);
double Radians(double degrees);
// The sum of the buses' `load_mw`.
double FixedLoadMw(const v1::Network& network, int period);

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_TOPOLOGY_H_
