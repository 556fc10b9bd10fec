// Works out the flows that a program's variables cause, and holds them against the grid's limits.

#ifndef MERIT_CORE_NETWORK_FLOW_SURVEY_H_
#define MERIT_CORE_NETWORK_FLOW_SURVEY_H_

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/model/grid.h"
#include "core/network/power_flow.h"

namespace merit {

// One for each of the grid's topologies.
using PowerFlows = std::vector<std::unique_ptr<DcPowerFlow>>;

// Empty if told to stop, or if they would not fit.
PowerFlows CreatePowerFlows(const Grid& grid, const Control& control);

// More than any branch carries in the period, whatever the variables' values. Without negative
// reactances that is certain. With them, the audit refuses a network that could come near it.
double MostFlowMw(const Grid& grid, int period, std::span<const Grid::Injection> injections,
                  std::span<const Variable> variables);

// The flows that a limit allows, before any overload. An end that it does not limit is infinite.
Interval AllowedFlows(const Grid& grid, const FlowLimit& limit);

// Calls `visit` with the flow under each branch's hard limits, under its rating if that is soft,
// and after its worst contingency. Where that fills it, `with_seconds` adds the other contingencies
// that do so too. It may leave out a flow that could grow by a tenth. False if told to stop.
bool SurveyFlows(const Grid& grid, const PowerFlows& power_flows, std::span<const double> values,
                 bool with_seconds, const Control& control,
                 const std::function<void(const FlowLimit& limit, double flow_mw)>& visit);

}  // namespace merit

#endif  // MERIT_CORE_NETWORK_FLOW_SURVEY_H_
