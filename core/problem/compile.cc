#include "core/problem/compile.h"

#include <algorithm>

#include "core/problem/builder.h"
#include "core/problem/compile_fleet.h"
#include "core/problem/features.h"
#include "core/problem/start_stop.h"

namespace merit {
namespace {

// Whether the units alone need more than a fleet's model can say.
bool UnitsNeedAProgram(const v1::Problem& problem, const UnitCosts& costs,
                       const Compiled& compiled) {
  for (int i = 0; i < problem.units_size(); ++i) {
    if (problem.units(i).has_commitment() || costs.Vary(i) || LeavesItsCurve(compiled, i))
      return true;
  }
  return false;
}

void FillPeriodCosts(const UnitCosts& costs, Model& model) {
  bool vary = false;
  for (int i = 0; i < model.generator_count; ++i) vary = vary || costs.Vary(i);
  for (int t = 0; vary && t < model.period_count(); ++t) {
    for (int i = 0; i < model.unit_count(); ++i) {
      CostFunction& cost = model.period_costs.emplace_back(model.units[i]);
      if (i < model.generator_count) cost.ranges = costs.Ranges(i, t, costs.AddedPrice(i, t));
    }
  }
}

}  // namespace

Compiled Compile(const v1::Problem& problem, const Topology& topology,
                 const CompileOptions& options, const Control& control) {
  Compiled compiled;
  const UnitCosts costs(problem);
  CompileFleet(problem, topology, costs, compiled);
  if (options.with_period_costs) FillPeriodCosts(costs, compiled.model);
  if (!compiled.contradictions.empty()) return compiled;

  // The builder opens the program, with the units in it, when a feature first asks for it.
  Builder builder(problem, topology, costs, control, compiled);
  if (options.as_program || UnitsNeedAProgram(problem, costs, compiled)) builder.Open();
  for (const auto add :
       {AddStorage, AddReserveProducts, AddNetwork, AddUserConstraints, AddEmissionCaps}) {
    if (!compiled.is_stopped) add(builder);
  }
  builder.Close();
  return compiled;
}

}  // namespace merit
