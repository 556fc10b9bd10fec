target_sources(merit_core PRIVATE
  bounds/blocks.cc
  bounds/box_bound.cc
  bounds/box_relaxation.cc
  bounds/coupling.cc
  bounds/revenue.cc
  bounds/hulls.cc
  bounds/lagrangian.cc
  bounds/restricted_master.cc
  bounds/no_schedule.cc
  bounds/region.cc
  bounds/partition.cc
  bounds/tree.cc
  bounds/unit_grid.cc
  bounds/zone_tree.cc
  heuristics/annealer.cc
  heuristics/pair_moves.cc
  heuristics/polish.cc
  heuristics/period_pool.cc
  heuristics/sweep.cc
  horizon.cc
  incumbent.cc
  nonconvex.cc
  symmetry.cc)

# These are written for the loop vectorizer, which -O2 holds back.
if(NOT MERIT_SANITIZE)
  set_source_files_properties(bounds/restricted_master.cc bounds/unit_grid.cc heuristics/pair_moves.cc
    TARGET_DIRECTORY merit_core PROPERTIES COMPILE_OPTIONS "-O3;-fno-trapping-math")
endif()
