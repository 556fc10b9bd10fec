target_sources(merit_core PRIVATE
  compile.cc
  field_check.cc
  reach.cc
  schedule.cc
  topology.cc
  validate.cc
  validate_constraints.cc
  validate_network.cc
  validate_resources.cc
  validate_schedule.cc
  validate_units.cc)
