target_sources(merit_core PRIVATE
  arc.cc
  convexity.cc
  duality.cc
  model.cc
  program.cc
  wording.cc)
