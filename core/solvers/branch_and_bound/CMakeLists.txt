target_sources(merit_core PRIVATE
  branch_and_bound.cc
  candidates.cc
  decomposition.cc
  dive.cc
  domain.cc
  local_program.cc
  local_search.cc
  node_solver.cc
  pair_cuts.cc
  pieces.cc
  quadratic_rows.cc
  structure.cc
  subprogram.cc
  tree.cc)
