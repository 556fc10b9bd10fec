#ifndef MERIT_CORE_NETWORK_ISLANDS_H_
#define MERIT_CORE_NETWORK_ISLANDS_H_

#include <cstdint>
#include <vector>

#include "core/model/grid.h"

namespace merit {

// Finds the islands that the branches in service form, and the contingencies that split none.
// The grid needs its branches, contingencies and loads.
Grid::Topology MakeTopology(const Grid& grid, std::vector<uint8_t> in_service);

}  // namespace merit

#endif  // MERIT_CORE_NETWORK_ISLANDS_H_
