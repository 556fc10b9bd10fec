target_sources(merit_core PRIVATE
  arc.cc
  audit.cc
  audit_costs.cc
  audit_flows.cc
  compile.cc
  field_check.cc
  model.cc
  reach.cc
  schedule.cc
  topology.cc
  validate.cc
  validate_network.cc
  validate_units.cc
  wording.cc)
