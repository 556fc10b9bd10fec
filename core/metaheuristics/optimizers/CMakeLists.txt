set(sources
  chemotactic_de.cc clpso.cc de.cc nelder_mead.cc pso.cc
  descent.cc moves.cc optimizer.cc options.cc parameters.cc search.cc searchable.cc trial.cc)
target_sources(merit_core PRIVATE ${sources})
# Fused multiply-adds would make a seed's result depend on the CPU.
set_source_files_properties(${sources} TARGET_DIRECTORY merit_core
  PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
