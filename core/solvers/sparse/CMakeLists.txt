target_sources(merit_core PRIVATE
  envelope.cc interior_point.cc lazy_rows.cc
  polish.cc presolve.cc relaxation.cc standard_form.cc)

# Lets the compiler vectorize the loops marked `omp simd`, sums and conditions included.
set_source_files_properties(interior_point.cc TARGET_DIRECTORY merit_core
  PROPERTIES COMPILE_OPTIONS
  "-fopenmp-simd;-fno-trapping-math;$<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>")
