merit_test(sensitivity_test
  SOURCES resolve_test.cc round_problems.cc rules_test.cc ../convex/support.cc)
