#include "core/solvers/commitment/commitment.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <optional>

#include "core/model/switched.h"
#include "core/solvers/branch_and_bound/branch_and_bound.h"
#include "core/solvers/commitment/capacity_cuts.h"
#include "core/solvers/commitment/neighbourhoods.h"
#include "core/solvers/commitment/rounding.h"
#include "core/solvers/commitment/tree.h"

namespace merit::commitment {
namespace {

// A unit's dynamic program grows with the square of the horizon.
constexpr size_t kMostPeriods = 1'000;
constexpr int kUnitsOfASmallFleet = 200;

// About what one thread's master holds beside its basis, with a dozen columns for each unit.
int64_t BytesOfAMaster(const Program& program) {
  int64_t quantities = 0;
  for (const SwitchedUnit& unit : program.switched->units) {
    quantities += std::ssize(unit.periods) * (kFirstAward + std::ssize(unit.awards));
  }
  return 250 * quantities;
}

bool Suits(const Program& program, const ProgramControl& control) {
  return program.switched && !program.switched->units.empty() && program.quadratic.uses.empty() &&
         (control.audit_values || !program.grid) &&
         program.switched->units[0].periods.size() <= kMostPeriods &&
         4 * BytesOfAMaster(program) <= control.max_bytes;
}

class Solver {
 public:
  Solver(const Program& program, const ProgramControl& control)
      : program_(program), callers_(control), control_(control) {}

  Solution Run();

 private:
  void OfferStart();
  void LeaveTimeForPrices();
  bool SolveRoot(Master& master);
  bool Tighten(Master& master);
  bool ShouldHandOver(const Tree& tree) const;
  void Search(int thread, Master master, Tree& tree);
  Solution HandOver(Solution known);

  const Program& program_;
  const ProgramControl& callers_;
  ProgramControl control_;
  std::unique_ptr<Decomposition> decomposition_;
  std::optional<Incumbent> incumbent_;
  std::optional<Multipliers> hull_multipliers_;
  std::optional<Guide> guide_;
  int64_t bytes_for_tree_ = 0;
  std::atomic<int> failed_searches_ = 0;  // Since the last one that found a cheaper schedule.
};

// A schedule names its outputs and states. The variables that follow from those are filled in.
void Solver::OfferStart() {
  const std::vector<double>& start = control_.start;
  if (start.empty() || incumbent_->Offer(start)) return;
  std::vector<double> quantities = decomposition_->TrajectoriesOf(start);
  Coupling coupling;
  decomposition_->Update(coupling);
  for (const Coupling::Loose& loose : coupling.loose) quantities.push_back(loose.range.Clamp(0));
  std::vector<double> values = decomposition_->ValuesOf(quantities);
  for (size_t j = 0; j < values.size(); ++j) {
    if (!std::isnan(start[j])) values[j] = start[j];
  }
  incumbent_->Offer(std::move(values));
}

void Solver::LeaveTimeForPrices() {
  if (incumbent_->cost() == kInfinity || callers_.deadline == Clock::time_point::max()) return;
  constexpr std::chrono::microseconds kTimeForAVariable(25);
  const Clock::duration left = std::max(callers_.deadline - Clock::now(), Clock::duration(0));
  const Clock::duration needed = kTimeForAVariable * program_.variable_count();
  control_.deadline = std::min(control_.deadline, callers_.deadline - std::min(needed, left / 4));
}

// A first schedule comes from rough prices, before the time goes into the last digits of the bound.
bool Solver::SolveRoot(Master& master) {
  Master::Goal goal{
      .relative_gap = 3e-3, .rounds = 30, .threads = control_.threads, .checks_flows = true};
  master.GuessCenter(control_.threads);
  const double guessed = master.bound();
  Master::Status status = master.Solve(goal);
  // Where the rows cannot be met, the bound runs off toward infinity, and then rests on
  // misses that the audit might forgive.
  incumbent_->RaiseBound(status == Master::Status::kSolved ? master.bound() : guessed);
  if (status != Master::Status::kSolved) return false;
  hull_multipliers_ = decomposition_->MultipliersOf(master.center());
  if (!control_.start.empty()) {
    Master copy = master;
    FollowPlan(control_.start, copy, *incumbent_, control_.threads);
  }
  if (Master copy = master; !incumbent_->IsProven()) RoundUp(copy, *incumbent_, control_.threads);
  LeaveTimeForPrices();

  goal.relative_gap = std::clamp(control_.relative_gap / 10, 1e-9, 1e-6);
  goal.rounds = 200;
  goal.on_bound = [&](double bound) { incumbent_->RaiseBound(bound); };
  status = master.Solve(goal);
  hull_multipliers_ = decomposition_->MultipliersOf(master.center());
  incumbent_->CountEffort(master.evaluations(), 1);
  return status == Master::Status::kSolved;
}

// Cuts slow every later solve, so they must close a good part of the gap. On a large fleet, whose
// units are small beside the demand, they never do.
bool Solver::Tighten(Master& master) {
  if (std::ssize(program_.switched->units) > kUnitsOfASmallFleet || incumbent_->IsProven())
    return true;
  nonconvex::Random random(control_.seed);
  Master copy = master;
  RoundBySize(copy, *incumbent_, random, 1);
  LeaveTimeForPrices();
  if (incumbent_->cost() == kInfinity || incumbent_->IsProven()) return true;
  const double least_gain = 0.1 * (incumbent_->cost() - master.bound());
  if (!AddCapacityCuts(master, least_gain, *decomposition_)) return true;
  const Master::Status status = master.Solve({.relative_gap = 1e-7, .rounds = 100});
  incumbent_->RaiseBound(master.bound());
  return status == Master::Status::kSolved;
}

// The tree cannot prove that there is no schedule, nor settle what the master leaves out.
bool Solver::ShouldHandOver(const Tree& tree) const {
  if (incumbent_->cost() == kInfinity) {
    constexpr int kNodesWithoutASchedule = 5'000;
    return tree.IsStuck() || incumbent_->nodes() > kNodesWithoutASchedule;
  }
  return tree.IsStuck() && failed_searches_ >= decomposition_->first_loose() / 100;
}

// Shares the thread's effort between neighbourhoods and the proof. The longer the neighbourhoods
// have found nothing, the more goes into the proof.
void Solver::Search(int thread, Master master, Tree& tree) {
  const uint64_t seed = control_.seed * 1'000'003 + thread;
  BranchingRule rule(*decomposition_, seed);
  Neighbourhoods neighbourhoods(*guide_, *incumbent_, seed);
  const auto states = [&] { return StatesWithin(*decomposition_, *guide_, incumbent_->cost()); };
  constexpr int kNodesOfADescent = 100;
  nonconvex::Random random(seed);
  // On a large fleet, roundings in different orders differ by more than neighbourhoods soon find.
  const int roundings = std::ssize(program_.switched->units) > kUnitsOfASmallFleet ? 6 : 1;
  for (int k = 0; k < roundings && !incumbent_->IsProven() && !control_.ShouldStop(); ++k) {
    master.SetStates(states());
    master.SetCenter(guide_->center);
    RoundBySize(master, *incumbent_, random, 1);
  }
  double owed_to_proof = 0;
  while (!control_.ShouldStop() && !incumbent_->IsProven() && !ShouldHandOver(tree)) {
    const int64_t before = master.work();
    const bool has_schedule = incumbent_->cost() < kInfinity;
    const bool may_branch = tree.HasOpenNodes() && tree.bytes() < bytes_for_tree_;
    if (may_branch && (owed_to_proof > 0 || !has_schedule)) {
      tree.Descend(states(), master, rule, kNodesOfADescent);
      if (incumbent_->cost() < kInfinity) incumbent_->RaiseBound(tree.bound());
      if (has_schedule) owed_to_proof -= static_cast<double>(master.work() - before);
    } else if (has_schedule) {
      const int failures =
          neighbourhoods.Search(master, rule) ? failed_searches_ = 0 : ++failed_searches_;
      const double ratio = std::min(0.2 + 50.0 * failures / decomposition_->first_loose(), 8.0);
      owed_to_proof += ratio * static_cast<double>(master.work() - before);
    } else {
      return;  // Another thread holds the last open nodes.
    }
  }
}

// The states that cannot beat the schedule in hand are fixed first.
Solution Solver::HandOver(Solution known) {
  std::optional<Program> narrowed;
  if (guide_ && !known.values.empty()) {
    narrowed = program_;
    const StatesByUnit states = StatesWithin(*decomposition_, *guide_, incumbent_->cost());
    for (int u = 0; u < decomposition_->unit_count(); ++u) {
      for (size_t t = 0; t < states[u].size(); ++t) {
        const int on = decomposition_->source(u).periods[t].on;
        if (on == kNone || states[u][t] != (known.values[on] > 0.5 ? kOn : kOff)) continue;
        narrowed->variables[on].range = {known.values[on], known.values[on]};
      }
    }
  }
  incumbent_.reset();
  decomposition_.reset();
  Solution solution = SolveByBranching(narrowed ? *narrowed : program_, callers_, known);
  if (known.hull_multipliers) solution.hull_multipliers = std::move(known.hull_multipliers);
  return solution;
}

Solution Solver::Run() {
  decomposition_ = Decomposition::Create(program_, control_);
  if (!decomposition_) return HandOver({});
  incumbent_.emplace(program_, *decomposition_, control_);
  OfferStart();
  // A quarter of the memory is for the masters' columns, a quarter for their bases, and a quarter
  // for the tree.
  bytes_for_tree_ = control_.max_bytes / 4;
  const int threads = static_cast<int>(
      std::clamp<int64_t>(bytes_for_tree_ / BytesOfAMaster(program_) - 1, 1, control_.threads));
  {
    Master master(*decomposition_, control_, bytes_for_tree_ / (threads + 1));
    if (SolveRoot(master) && Tighten(master) && !incumbent_->IsProven()) {
      guide_ = MakeGuide(*decomposition_, master, control_);
      Tree tree(*incumbent_, Tree::Purpose::kProof, guide_->bound, guide_->center);
      control_.parallel_for(threads, threads, [&](int thread) { Search(thread, master, tree); });
      if (incumbent_->cost() < kInfinity) incumbent_->RaiseBound(tree.bound());
    }
  }
  Solution solution = incumbent_->ToSolution();
  solution.hull_multipliers = std::move(hull_multipliers_);
  solution.out_of_time = !incumbent_->IsProven() && Clock::now() >= control_.deadline;
  if (incumbent_->IsProven() || control_.ShouldStop()) return solution;
  return HandOver(std::move(solution));
}

}  // namespace
}  // namespace merit::commitment

namespace merit {

Solution SolveCommitment(const Program& program, const ProgramControl& control) {
  if (!commitment::Suits(program, control)) return SolveByBranching(program, control);
  return commitment::Solver(program, control).Run();
}

}  // namespace merit
