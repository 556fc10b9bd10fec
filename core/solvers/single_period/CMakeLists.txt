target_sources(merit_core PRIVATE
  clearing.cc
  dominance.cc
  envelope.cc
  families.cc
  family_relaxation.cc
  family_tree.cc
  loss_descent.cc
  marginal_price.cc
  period.cc
  ripple_screen.cc
  active_set.cc
  trimming.cc
  assignment.cc
  task.cc
  tree.cc)
