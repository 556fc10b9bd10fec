set(loops cell_layout.cc front_chain.cc interior_point.cc newton_system.cc
          ramp_chains.cc standard_form.cc)
target_sources(merit_core PRIVATE ${loops}
  certificate.cc convex.cc dual_bound.cc infeasibility.cc polish.cc
  price_bands.cc formulation.cc solver.cc)

# Lets the compiler vectorize the loops marked `omp simd`, sums and conditions included.
# Clang warns where it cannot, as under the sanitizers.
set_source_files_properties(${loops} ../kernels.cc TARGET_DIRECTORY merit_core
  PROPERTIES COMPILE_OPTIONS
  "-fopenmp-simd;-fno-trapping-math;$<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>")
