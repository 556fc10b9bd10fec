merit_test(nonconvex_test SOURCES brute_force.cc properties_test.cc random_horizons.cc solver_test.cc)
