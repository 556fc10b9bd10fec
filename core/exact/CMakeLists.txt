add_subdirectory(period)
add_subdirectory(convex)
add_subdirectory(nonconvex)
