# Brute force needs the optimizer, which the tests themselves go without.
add_library(random_fleet random_fleet.cc)
target_link_libraries(random_fleet PUBLIC merit_core)

merit_test(period_test SOURCES period_test.cc property_test.cc LIBRARIES random_fleet)
