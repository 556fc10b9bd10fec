merit_test(features_test SOURCES brute_force_test.cc random_requests_test.cc
           ../nonconvex/brute_force.cc ../nonconvex/random_horizons.cc
           LIBRARIES merit_random_requests)

foreach(area cases systems rolling_day)
  merit_pytest(features_${area}_test features_${area}_test.py)
endforeach()
