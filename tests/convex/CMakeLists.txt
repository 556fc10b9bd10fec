merit_test(convex_test SOURCES horizon_test.cc infeasibility_test.cc network_test.cc
  planted_problems.cc properties_test.cc safety_test.cc stopping_test.cc support.cc ../nonconvex/brute_force.cc)
merit_pytest(convex_cases_test convex_cases_test.py)
