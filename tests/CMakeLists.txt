find_package(GTest CONFIG REQUIRED)

add_library(merit_test_support support/problems.cc)
target_link_libraries(merit_test_support PUBLIC merit_core GTest::gmock)

foreach(area model period convex nonconvex sparse sensitivity branching commitment search server features cli files web deploy compat docs python)
  add_subdirectory(${area})
endforeach()
