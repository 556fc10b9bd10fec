target_sources(merit_core PRIVATE
  clearing.cc
  dominance.cc
  envelope.cc
  frontier.cc
  loss_bend.cc
  loss_descent.cc
  marginal_price.cc
  period.cc
  roster.cc
  score.cc
  tree.cc)
