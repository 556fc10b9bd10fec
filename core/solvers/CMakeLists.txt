target_sources(merit_core PRIVATE fleet.cc general.cc imbalance.cc)
target_sources(merit_core PRIVATE convexifier.cc kernels.cc net_cost.cc)

add_subdirectory(single_period)
add_subdirectory(interior_point)
add_subdirectory(nonconvex)
add_subdirectory(sparse)
add_subdirectory(branch_and_bound)
add_subdirectory(commitment)
