target_sources(merit_core PRIVATE exact.cc imbalance.cc)

add_subdirectory(single_period)
add_subdirectory(interior_point)
add_subdirectory(nonconvex)
