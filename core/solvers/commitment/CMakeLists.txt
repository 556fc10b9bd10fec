target_sources(merit_core PRIVATE
  capacity_cuts.cc
  branching_rule.cc commitment.cc convex_function.cc decomposition.cc first_prices.cc guide.cc
  incumbent.cc lagrangian.cc master.cc master_lp.cc neighbourhoods.cc read_unit.cc rounding.cc
  spatial_branching.cc tree.cc unit_planner.cc)
