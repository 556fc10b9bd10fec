target_sources(merit_core PRIVATE
  answer.cc
  bindings.cc
  causes.cc
  prices.cc
  progress_relay.cc
  verdict.cc)
