#ifndef MERIT_CORE_METAHEURISTICS_OPTIMIZERS_OPTIONS_H_
#define MERIT_CORE_METAHEURISTICS_OPTIMIZERS_OPTIONS_H_

#include "core/metaheuristics/handlers/fleet.h"
#include "core/metaheuristics/handlers/handler.h"
#include "merit/v1/options.pb.h"

namespace merit::search {

// The handler that resolved options ask for. Writes the default weights into them.
repair::Handler MakeHandler(const repair::Fleet& fleet, v1::Options& options);

}  // namespace merit::search

#endif  // MERIT_CORE_METAHEURISTICS_OPTIMIZERS_OPTIONS_H_
