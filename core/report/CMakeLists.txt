target_sources(merit_core PRIVATE
  annotate.cc
  progress_relay.cc
  verdict.cc)
