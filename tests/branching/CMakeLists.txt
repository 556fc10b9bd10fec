merit_test(branching_test SOURCES problem_test.cc program_test.cc random_programs.cc
           ../nonconvex/random_horizons.cc)
