set(sources
  fleet.cc handler.cc incremental_rate.cc kernels.cc measure.cc mismatch.cc period.cc random.cc
  reserve.cc slack.cc)
target_sources(merit_core PRIVATE ${sources})
# Fused multiply-adds would make a seed's result depend on the CPU.
set_source_files_properties(${sources} TARGET_DIRECTORY merit_core
  PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
