#ifndef MERIT_TESTS_SEARCH_FIXTURES_H_
#define MERIT_TESTS_SEARCH_FIXTURES_H_

#include <string>
#include <vector>

#include "core/metaheuristics/handlers/handler.h"
#include "core/metaheuristics/optimizers/search.h"
#include "core/model/control.h"
#include "core/problem/compile.h"
#include "merit/v1/problem.pb.h"
#include "merit/v1/result.pb.h"

namespace merit {

using Outputs = std::vector<double>;  // Period after period.

// A valid problem, with what a search or a handler needs to work on it.
class Rig {
 public:
  explicit Rig(v1::Problem source);
  explicit Rig(const std::string& text_proto);

  // Treats and judges a candidate; the result is in `outputs`.
  repair::Score Apply(const repair::Handler& handler, const Outputs& start);
  void RepairFinally(const Outputs& start);
  // Outputs that overshoot the units' windows on both sides.
  Outputs RandomOutputs();
  v1::Evaluation Audit() const;
  // Without the exact solver's bound.
  SearchOutcome Search(const v1::Options& options) const;

  const v1::Problem problem;
  const Compiled compiled;
  const repair::Fleet fleet;
  Control control;
  Outputs outputs;

 private:
  repair::Row Load(const Outputs& start);
  void Unload();

  repair::Random random_;
  repair::Meter meter_;
  repair::Workspace workspace_;
  repair::Rows candidate_;
};

// Up to 20 units of every cost kind over up to 4 periods, with or without zones, ramps, outages,
// losses, reserve and shortage prices. It is built around a schedule, so it is feasible.
v1::Problem RandomSearchProblem(int seed);

// Each optimizer with each handler, and the settings in `text_proto`.
std::vector<v1::Options> EveryPairing(const std::string& text_proto);

// The costs and counts of a search's trials, to the last bit, and its schedule.
std::vector<double> Fingerprint(const SearchOutcome& outcome);

}  // namespace merit

#endif  // MERIT_TESTS_SEARCH_FIXTURES_H_
