target_sources(merit_core PRIVATE
  fleet_optimum.cc fleet_sensitivity.cc margin.cc optimum.cc polyhedron.cc
  price_ranges.cc response.cc ties.cc)
