target_sources(merit_core PRIVATE
  audit.cc
  costs.cc
  flows.cc)
