// Runs the parts in rounds. In a round each thread gives some effort to the bounds and the rest to
// the schedule; between rounds the schedule is audited, progress is reported, and the effort is
// shared out anew.

#include "core/solvers/nonconvex/nonconvex.h"

#include <algorithm>
#include <atomic>
#include <deque>
#include <optional>
#include <thread>
#include <utility>

#include "core/solvers/interior_point/infeasibility.h"
#include "core/solvers/nonconvex/bounds/blocks.h"
#include "core/solvers/nonconvex/bounds/hulls.h"
#include "core/solvers/nonconvex/bounds/lagrangian.h"
#include "core/solvers/nonconvex/bounds/no_schedule.h"
#include "core/solvers/nonconvex/bounds/zone_tree.h"
#include "core/solvers/nonconvex/heuristics/annealer.h"
#include "core/solvers/nonconvex/heuristics/polish.h"
#include "core/solvers/nonconvex/heuristics/sweep.h"

namespace merit::nonconvex {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr Effort kFirstRound = 4 * kMillisecond;
constexpr Effort kLongestRound = 64 * kMillisecond;
// How long the last polish may run past a stop.
constexpr Seconds kGrace(0.02);
constexpr Seconds kPolishPerCell(15e-6);
// Past this many cells the hulls take long, so a rough schedule and bound come first.
constexpr int64_t kManyCells = 20'000;
constexpr int64_t kMostAuditedCells = 1'000'000;
// Of the allowed gap, what the blocks may leave, and what polishing may add.
constexpr double kBlockGapShare = 0.5;
constexpr double kPolishGapShare = 0.25;
// Of the time left, what the hulls' iterations may take.
constexpr double kHullTimeShare = 0.6;
constexpr int kMostRandomSweeps = 300;

Clock::time_point In(Seconds time) {
  constexpr Seconds kNever(1e8);  // Far off, but clear of overflow.
  return Clock::now() + std::chrono::duration_cast<Clock::duration>(std::min(time, kNever));
}

// By how much rows and ramps must be widened to take in a schedule that the audit passes.
double SlackFor(const Horizon& horizon, const Stretch& schedule) {
  if (horizon.Holds(schedule, kRoundingMw / 10)) return 0;
  for (const double share : {0.002, 0.01, 0.1, 0.9}) {
    if (horizon.Holds(schedule, share * kToleranceMw)) return share * kToleranceMw;
  }
  return kToleranceMw;
}

Effort ShareOf(Effort effort, double share) {
  return static_cast<Effort>(share * static_cast<double>(effort));
}

class Solver {
 public:
  Solver(const Model& model, const Control& control)
      : model_(model),
        control_(control),
        horizon_(model, control),
        incumbent_(horizon_),
        cells_(std::ssize(model.windows.cells())),
        random_(control.seed) {
    for (int lane = 0; lane < std::max(1, control.threads); ++lane) {
      annealers_.emplace_back(horizon_, control, incumbent_, random_());
    }
  }

  Outcome Run();

 private:
  // In $/h, as all costs here are.
  double AllowedGap() const {
    return control_.AllowedGap(incumbent_.cost() * model_.period_hours) / model_.period_hours;
  }
  bool IsProven() const {
    return incumbent_.exists() && incumbent_.cost() - bound_ <= AllowedGap();
  }
  bool IsOver() const {
    return IsProven() || stalled_ || !outcome_.infeasibility.empty() || control_.ShouldStop();
  }
  void OfferSweep(Dispatch target, Sharing sharing);
  Dispatch DrawTarget(double spread);
  void Begin();
  double NeededSlack();
  void StartBlocks(Gap gap);
  void SolvePeriodByPeriod();
  void Relax();
  Effort LeadLane(Effort round);
  Effort RunLane(int lane, Effort round);
  void ReviewInfeasibleBlock();
  void ReviewBlocks();
  void Review();
  void Audit();
  void Price(const Control& control);
  void PriceAndWindDown();

  const Model& model_;
  const Control& control_;
  const Horizon horizon_;
  Incumbent incumbent_;
  const int64_t cells_;
  const Clock::time_point start_ = Clock::now();
  Random random_;  // The first lane's.

  std::deque<Annealer> annealers_;
  std::optional<Blocks> blocks_;
  std::optional<Lagrangian> lagrangian_;
  std::optional<ZoneTree> zone_tree_;
  enum class BlockGoal : uint8_t { kAnySchedule, kAnyWithinTolerance, kOptimum, kCloserOptimum };
  BlockGoal goal_ = BlockGoal::kAnySchedule;
  double slack_mw_ = 0;
  double block_share_ = 0.5;
  // Lanes on the bounds. While one is, the others search on rather than wait for it.
  std::atomic<int> bounding_ = 0;
  int random_sweeps_ = 0;
  bool stalled_ = false;

  double bound_ = -kInfinity;
  double hull_bound_ = -kInfinity;
  std::vector<PeriodPrices> hull_prices_;
  Effort effort_ = 0;  // Spent by each lane.
  // Polishing and auditing each take a tenth of the effort at most.
  Effort polish_due_ = 0;
  Effort audit_due_ = 0;
  // The incumbent's cost when each was last done, and when it last fell by more than the gap.
  double polished_cost_ = kInfinity;
  double audited_cost_ = kInfinity;
  double priced_cost_ = kInfinity;
  double improved_cost_ = kInfinity;
  Effort improved_at_ = 0;
  Snapshot snapshot_;
  Outcome outcome_;  // Its dispatch has passed the audit.
};

void Solver::OfferSweep(Dispatch target, Sharing sharing) {
  if (const auto swept = Sweep(horizon_, std::move(target), sharing, random_, control_)) {
    incumbent_.Offer(*swept);
  }
}

// The middle of each generator's windows, moved at random by up to `spread` of their width.
Dispatch Solver::DrawTarget(double spread) {
  Dispatch target(model_.period_count(), model_.unit_count());
  for (int unit = 0; unit < model_.generator_count; ++unit) {
    const double share = 0.5 + spread * (Uniform(random_) - 0.5);
    for (int period = 0; period < model_.period_count(); ++period) {
      const Interval window = model_.windows(period, unit);
      target(period, unit) = window.low + share * window.width();
    }
  }
  return target;
}

// Where only the audit's tolerance lets the problem be met, exact trees would be empty, and so
// would "prove" any schedule. They are widened until they are known to hold one.
double Solver::NeededSlack() {
  Stretch schedule = incumbent_.Copy();
  double slack_mw = SlackFor(horizon_, schedule);
  if (slack_mw == 0) return 0;
  // A rounded warm start, or a tree's first schedule, uses tolerance that the problem does not
  // need.
  if (const auto swept = Sweep(horizon_, schedule.outputs, Sharing::kInTurn, random_, control_)) {
    slack_mw = std::min(slack_mw, SlackFor(horizon_, *swept));
  }
  if (slack_mw == 0 || cells_ >= kManyCells) return slack_mw;
  const Polished polished = Polish(horizon_, std::move(schedule), kInfinity, control_);
  return std::min(slack_mw, SlackFor(horizon_, polished.schedule));
}

void Solver::StartBlocks(Gap gap) {
  if (blocks_) outcome_.nodes += blocks_->nodes();
  blocks_.emplace(horizon_, control_, incumbent_, gap, slack_mw_);
}

// One thread alone, so that a small problem gets the same answer every time.
void Solver::Begin() {
  if (!control_.warm_start.empty()) {
    if (control_.audit(control_.warm_start)) {
      incumbent_.Set(control_.warm_start);
      Audit();
    } else {
      OfferSweep(control_.warm_start, Sharing::kInTurn);
    }
  }
  if (!incumbent_.exists()) OfferSweep(DrawTarget(0), Sharing::kInProportion);
  StartBlocks({kInfinity});
  Review();
  for (int turn = 0; turn < 3 && cells_ < kManyCells && !IsOver(); ++turn) {
    effort_ += blocks_->Work(kFirstRound);
    Review();
  }
}

void Solver::SolvePeriodByPeriod() {
  control_.parallel_for(2, control_.threads, [&](int task) {
    if (task == 0) {
      bound_ = std::max(bound_, MyopicBound(horizon_, control_));
    } else {
      OfferSweep(MyopicTarget(horizon_, control_), Sharing::kInTurn);
    }
  });
  Review();
}

void Solver::Relax() {
  // Without a schedule to fall back on, only a finished solve is of use.
  const double time_share = incumbent_.exists() ? kHullTimeShare : 1;
  HullSolution hulls =
      SolveHulls(horizon_, control_, In(time_share * Seconds(control_.deadline - Clock::now())));
  hull_bound_ = hulls.bound;
  audit_due_ = 0;
  if (hulls.is_solved) hull_prices_ = hulls.prices;
  outcome_.out_of_memory = hulls.out_of_memory;
  if (control_.ShouldStop()) return;
  if (!hulls.dispatch.empty()) {
    Stretch relaxed = {0, hulls.dispatch};
    horizon_.Snap(relaxed);
    if (!incumbent_.Offer(relaxed)) OfferSweep(hulls.dispatch, Sharing::kInTurn);
    if (!incumbent_.exists()) {
      relaxed.outputs = LeaveZones(horizon_, hulls.dispatch, random_, control_);
      horizon_.Snap(relaxed);
      if (!relaxed.outputs.empty()) incumbent_.Offer(relaxed);
    }
  }
  if (!incumbent_.exists() && !hulls.is_solved) {
    outcome_.infeasibility = ExplainInfeasibility(model_, control_);
  }
  lagrangian_.emplace(horizon_, hulls.dispatch.empty() ? DrawTarget(0) : std::move(hulls.dispatch),
                      hulls.prices);
}

// The work on the whole horizon, which only the first lane does.
Effort Solver::LeadLane(Effort round) {
  if (!lagrangian_) {
    Relax();
    return round;
  }
  const Effort allowed = ShareOf(round, annealers_.size() > 1 ? 0.7 : 0.4);
  Effort spent = 0;
  if (!incumbent_.exists()) {
    for (; random_sweeps_ < kMostRandomSweeps && spent < allowed; ++random_sweeps_) {
      OfferSweep(DrawTarget(1),
                 random_sweeps_ % 2 == 0 ? Sharing::kInTurn : Sharing::kInProportion);
      spent += 40 * horizon_.PassEffort(model_.period_count());
    }
  } else if (cells_ < kManyCells && incumbent_.cost() < polished_cost_ && effort_ >= polish_due_) {
    polished_cost_ = incumbent_.cost();
    const Polished polished = Polish(horizon_, incumbent_.Copy(), 0, control_);
    incumbent_.Offer(polished.schedule);
    spent = polished.effort;
    polish_due_ = effort_ + 10 * spent;
  }
  if (!zone_tree_ && goal_ >= BlockGoal::kOptimum && slack_mw_ == 0) {
    zone_tree_.emplace(horizon_, control_, incumbent_);
  }
  const bool has_tree = zone_tree_ && !zone_tree_->done();
  while (!lagrangian_->done() && spent < (has_tree ? allowed / 2 : allowed) &&
         !control_.ShouldStop()) {
    spent += lagrangian_->Step(control_);
  }
  // The tree gets most of the effort while it holds the best bound.
  const Effort end = spent + (has_tree && zone_tree_->bound() >= bound_ ? 4 * round : allowed / 2);
  while (has_tree && !zone_tree_->done() && spent < end && !control_.ShouldStop()) {
    spent += zone_tree_->Step(kBlockGapShare * AllowedGap());
  }
  return spent;
}

// Returns the effort spent.
Effort Solver::RunLane(int lane, Effort round) {
  const bool was_idle = blocks_->idle();
  ++bounding_;
  Effort spent = lane == 0 ? LeadLane(round) : 0;
  // A long step of the first lane's own must not starve the rest.
  const Effort left = std::max(round - spent, round / 4);
  const Effort end = spent + left;
  spent += blocks_->Work(ShareOf(left, block_share_));
  --bounding_;
  const auto has_news = [&] { return !was_idle && blocks_->idle(); };
  while (incumbent_.exists() && (spent < end || bounding_ > 0) && !has_news() &&
         !control_.ShouldStop()) {
    spent += annealers_[lane].Step();
  }
  return spent;
}

void Solver::ReviewInfeasibleBlock() {
  const Blocks::Infeasible& block = *blocks_->infeasible();
  std::vector<Cause>& causes = outcome_.infeasibility;
  if (goal_ == BlockGoal::kAnyWithinTolerance) {
    stalled_ = true;
    return;
  }
  if (causes.empty()) causes = ExplainInfeasibility(model_, control_);
  if (causes.empty()) causes = block.causes;
  if (causes.empty()) causes = ProveNoSchedule(horizon_, block.first, block.count, control_);
  goal_ = BlockGoal::kAnyWithinTolerance;
  slack_mw_ = 0.9 * kToleranceMw;
  StartBlocks({kInfinity});
}

void Solver::ReviewBlocks() {
  if (!incumbent_.exists()) {
    if (blocks_->infeasible()) return ReviewInfeasibleBlock();
    stalled_ = blocks_->idle() && random_sweeps_ >= kMostRandomSweeps;
    block_share_ = 1;
    return;
  }
  const double periods = model_.period_count();
  const double share = kBlockGapShare * control_.relative_gap;
  if (goal_ < BlockGoal::kOptimum) {
    goal_ = BlockGoal::kOptimum;
    slack_mw_ = NeededSlack();
    StartBlocks({share / model_.period_hours / periods, share});
  } else if (blocks_->solved() && !IsProven()) {
    // Blocks' costs of opposite signs can cancel, and leave their own gaps too wide for the sum.
    if (std::exchange(goal_, BlockGoal::kCloserOptimum) == BlockGoal::kOptimum) {
      StartBlocks({kBlockGapShare * AllowedGap() / periods});
    } else if (!zone_tree_ || zone_tree_->done()) {
      stalled_ = incumbent_.cost() - bound_ <= 1e-6 * std::max(1.0, std::abs(bound_));
    }
  }
  if (incumbent_.cost() < improved_cost_ - AllowedGap()) {
    improved_cost_ = incumbent_.cost();
    improved_at_ = effort_;
  }
  // The blocks get most of the time once they hold the best bound and the schedule has settled.
  const bool leading = blocks_->bound() >= bound_ - (incumbent_.cost() - bound_) / 2;
  const bool settled = effort_ > 4 * improved_at_;
  block_share_ = (leading ? 0.3 : 0.1) * (settled ? 3 : 1);
}

void Solver::Audit() {
  if (incumbent_.cost() == audited_cost_) return;
  Stretch schedule = incumbent_.Copy();
  audit_due_ = effort_ + 20 * horizon_.PassEffort(model_.period_count());
  if (cells_ >= (control_.ShouldStop() ? kManyCells : kMostAuditedCells)) {
    // `Incumbent` has checked it, and the caller audits it. An audit here could not be stopped.
    snapshot_.best_cost = std::min(snapshot_.best_cost, incumbent_.cost() * model_.period_hours);
    outcome_.dispatch = std::move(schedule.outputs);
  } else if (const std::optional<double> cost = control_.audit(schedule.outputs)) {
    snapshot_.best_cost = std::min(snapshot_.best_cost, *cost);
    outcome_.dispatch = std::move(schedule.outputs);
  } else {
    incumbent_.Set(outcome_.dispatch);
  }
  audited_cost_ = incumbent_.cost();
}

void Solver::Review() {
  bound_ = std::max({bound_, hull_bound_, lagrangian_ ? lagrangian_->bound() : -kInfinity});
  if (zone_tree_) bound_ = std::max(bound_, zone_tree_->bound());
  // Trees that may yet prove empty can rise past a schedule that the tolerance allows.
  if (goal_ >= BlockGoal::kOptimum) bound_ = std::max(bound_, blocks_->bound());
  if (IsProven() || effort_ >= audit_due_) Audit();
  if (incumbent_.exists()) outcome_.infeasibility.clear();
  if (!IsOver()) ReviewBlocks();
  outcome_.evaluations =
      outcome_.nodes + blocks_->nodes() + (lagrangian_ ? lagrangian_->steps() : 0);
  for (const Annealer& annealer : annealers_) outcome_.evaluations += annealer.moves();
  if (!outcome_.infeasibility.empty()) return;
  ++snapshot_.iteration;
  snapshot_.lower_bound = bound_ * model_.period_hours;
  snapshot_.evaluations = outcome_.evaluations;
  control_.report(snapshot_);
}

// Polishes the incumbent, and keeps its prices.
void Solver::Price(const Control& control) {
  if (incumbent_.cost() == priced_cost_) return;
  // Giving up the tolerance costs little, and must not reopen the gap.
  double allowance = 1e-9 * std::max(1.0, std::abs(incumbent_.cost()));
  if (IsProven()) {
    allowance = std::min(allowance, kPolishGapShare * (bound_ + AllowedGap() - incumbent_.cost()));
  }
  Polished polished = Polish(horizon_, incumbent_.Copy(), allowance, control);
  incumbent_.Set(polished.schedule.outputs);
  outcome_.prices = std::move(polished.prices);
  priced_cost_ = incumbent_.cost();
}

// A better schedule would have no time for its prices, so only the bound is worked on after them.
void Solver::PriceAndWindDown() {
  Price(control_);
  for (Review(); !IsOver(); Review()) {
    if (lagrangian_ && !lagrangian_->done()) {
      lagrangian_->Step(control_);
    } else {
      std::this_thread::sleep_for(kGrace / 4);
    }
  }
}

Outcome Solver::Run() {
  Begin();
  if (cells_ >= kManyCells && !IsOver()) SolvePeriodByPeriod();
  // A large problem's search ends early, to leave time for its prices.
  const Seconds pricing =
      std::min<Seconds>(kPolishPerCell * cells_, (control_.deadline - start_) / 4);
  for (Effort round = kFirstRound; !IsOver(); round = std::min(2 * round, kLongestRound)) {
    const int lanes = static_cast<int>(annealers_.size());
    control_.parallel_for(lanes, lanes, [&](int lane) {
      const Effort spent = RunLane(lane, round);
      if (lane == 0) effort_ += spent;
    });
    Review();
    if (pricing > kGrace && In(pricing + std::chrono::nanoseconds(round)) >= control_.deadline &&
        incumbent_.exists() && !IsOver()) {
      PriceAndWindDown();
    }
  }
  Audit();
  if (incumbent_.exists() && (cells_ < kManyCells || !control_.ShouldStop())) {
    // A proven answer has until the deadline for its prices; any other only a moment.
    const Clock::time_point grace = In(kGrace);
    Price(control_.ShouldStop() ? Control{.deadline = grace, .max_bytes = control_.max_bytes}
                                : Control{.deadline = std::max(control_.deadline, grace),
                                          .stop = control_.stop,
                                          .max_bytes = control_.max_bytes});
    Audit();
  }
  if (!outcome_.dispatch.empty() && outcome_.prices.empty()) {
    outcome_.prices_are_estimates = true;
    outcome_.prices = hull_prices_.empty() ? MeritOrderPrices(horizon_, outcome_.dispatch)
                                           : std::move(hull_prices_);
  }
  outcome_.nodes += blocks_->nodes() + (zone_tree_ ? zone_tree_->nodes() : 0);
  outcome_.out_of_memory |= blocks_->out_of_memory();
  outcome_.lower_bound = bound_ * model_.period_hours;
  return std::move(outcome_);
}

}  // namespace
}  // namespace merit::nonconvex

namespace merit {

Outcome SolveNonconvex(const Model& model, const Control& control) {
  return nonconvex::Solver(model, control).Run();
}

}  // namespace merit
