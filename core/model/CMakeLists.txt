target_sources(merit_core PRIVATE
  arc.cc
  duality.cc
  model.cc
  program.cc
  wording.cc)
