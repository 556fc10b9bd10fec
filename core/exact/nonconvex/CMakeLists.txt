target_sources(merit_core PRIVATE
  annealer.cc
  blocks.cc
  box_bound.cc
  box_relaxation.cc
  convexifier.cc
  coupling.cc
  credit.cc
  horizon.cc
  hulls.cc
  incumbent.cc
  lagrangian.cc
  mixture_lp.cc
  no_schedule.cc
  nonconvex.cc
  pair_moves.cc
  polish.cc
  region.cc
  row_pool.cc
  sweep.cc
  tiling.cc
  tree.cc
  twins.cc
  unit_grid.cc)

# These are written for the loop vectorizer, which -O2 holds back.
if(NOT MERIT_SANITIZE)
  set_source_files_properties(mixture_lp.cc pair_moves.cc unit_grid.cc TARGET_DIRECTORY merit_core
    PROPERTIES COMPILE_OPTIONS "-O3;-fno-trapping-math")
endif()
