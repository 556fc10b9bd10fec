target_sources(merit_core PRIVATE
  flow_survey.cc grid_rows.cc islands.cc loops.cc power_flow.cc screening.cc)

# Lets the compiler vectorize the loops marked `omp simd`.
set_source_files_properties(power_flow.cc screening.cc TARGET_DIRECTORY merit_core
  PROPERTIES COMPILE_OPTIONS
  "-fopenmp-simd;-fno-trapping-math;$<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>")
