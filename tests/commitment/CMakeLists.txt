merit_test(commitment_test
  SOURCES properties_test.cc random_fleets.cc read_unit_test.cc solver_test.cc unit_planner_test.cc)
merit_pytest(commitment_cases_test commitment_cases_test.py)
