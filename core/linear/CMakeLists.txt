set(loops cholesky.cc dense.cc sparse_matrix.cc)
target_sources(merit_core PRIVATE ${loops} extended_cholesky.cc ordering.cc)

# Lets the compiler vectorize the loops marked `omp simd`.
set_source_files_properties(${loops} TARGET_DIRECTORY merit_core
  PROPERTIES COMPILE_OPTIONS
  "-fopenmp-simd;-fno-trapping-math;$<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>")
