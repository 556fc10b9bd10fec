target_sources(merit_core PRIVATE
  arc.cc
  model.cc
  wording.cc)
