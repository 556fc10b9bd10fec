target_sources(merit_core PRIVATE exact.cc imbalance.cc)

add_subdirectory(period)
add_subdirectory(convex)
add_subdirectory(nonconvex)
