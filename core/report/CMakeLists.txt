target_sources(merit_core PRIVATE
  answer.cc
  bindings.cc
  cause_wording.cc
  causes.cc
  grid_prices.cc
  prices.cc
  progress_relay.cc
  settlement.cc
  verdict.cc)
