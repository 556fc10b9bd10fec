target_sources(merit_core PRIVATE
  compile.cc
  field_check.cc
  reach.cc
  schedule.cc
  topology.cc
  validate.cc
  validate_network.cc
  validate_units.cc)
