#include "core/solvers/interior_point/solver.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/solvers/interior_point/polish.h"

namespace merit::convex {
namespace {

constexpr int kMaxIterations = 300;
// Steps that may follow the first attempt to finish.
constexpr int kMaxFinishes = 10;
// The relative gap at which it is usually clear which bounds hold.
constexpr double kPolishGap = 1e-10;
// The starting product of distance and dual: a multiple of the slopes' spread, and its least value
// in units of the scale.
constexpr double kStartOfSpread = 3;
constexpr double kLeastStart = 0.03;
constexpr int kJammedSteps = 3;
constexpr double kRestartGrowth = 30;
// Past this, a last bound would hold up a stop for too long.
constexpr size_t kManyCells = 2'000'000;
constexpr double kExactMw = 1e-8;
// Iterations times variables before the first report. A report can keep a schedule, so the clock
// must not decide when one is made.
constexpr double kWorkBeforeReports = 1e6;

// Where a range of multipliers is optimal these lie within it; `sensitivity/` finds its end.
std::vector<PeriodPrices> PricesOf(const Formulation& formulation, const Vector& multipliers) {
  const Model& model = formulation.model();
  const Equations& constraints = formulation.constraints();
  std::vector<PeriodPrices> prices(constraints.periods);
  for (size_t t = 0; t < prices.size(); ++t) {
    PeriodPrices& own = prices[t];
    if (!model.reserve_mw.empty()) own.reserve = 0;
    for (size_t r = constraints.first_row[t]; r < constraints.first_row[t + 1]; ++r) {
      const Row& row = constraints.rows[r];
      double price = WithoutNoise(multipliers[constraints.ramp_count() + r]);
      if (std::abs(price) < 1e-12 * formulation.scale().price) price = 0;
      if (row.kind == Row::Kind::kReserve) own.reserve = std::abs(price);
      if (row.kind == Row::Kind::kBalance) own.energy = price;
    }
  }
  return prices;
}

}  // namespace

Solver::Solver(const Model& model, const Control& control)
    : model_(model),
      control_(control),
      formulation_(model, control),
      system_(formulation_.constraints(), control),
      method_(formulation_.constraints(), formulation_.variables(),
              formulation_.constraints().target, system_, control),
      bound_(formulation_) {}

double Solver::Objective() const {
  return method_.objective() + (goal_ == Goal::kLeastCost ? formulation_.layout().base_cost() : 0);
}

double Solver::AllowedGap() const {
  const double gap = goal_ == Goal::kLeastCost ? options_.relative_gap : kPolishGap;
  return gap * std::max(1 / model_.period_hours, std::abs(Objective()));
}

void Solver::RaiseBound(const Point& point) {
  relaxed_.lower_bound = std::max(relaxed_.lower_bound, model_.period_hours * bound_.Bound(point));
}

// Takes over the candidate, which meets the constraints, unless a better one is kept already.
void Solver::Keep(Quality quality) {
  formulation_.layout().Outputs(candidate_.slots, outputs_);
  formulation_.layout().Snap(outputs_);
  const double cost = model_.period_hours * formulation_.layout().Cost(outputs_);
  if (quality < kept_quality_) return;
  if (quality == Quality::kFeasible && cost > relaxed_.cost) return;
  std::swap(kept_, candidate_);
  kept_is_current_ = true;
  kept_misses_.clear();
  const bool uses_tolerance = formulation_.Measure(kept_).miss_mw > kExactMw;
  for (size_t i = 0; uses_tolerance && i < formulation_.constraints().size(); ++i) {
    kept_misses_.push_back(formulation_.Miss(i));
  }
  kept_quality_ = quality;
  std::swap(relaxed_.dispatch, outputs_);
  relaxed_.cost = cost;
}

// Reports come ever further apart, so that they take a small share of the time.
void Solver::ReportProgress() {
  RaiseBound(method_.point());
  if (method_.residual_share() < 1e-2) {
    candidate_ = method_.point();
    bool feasible = false;
    for (int round = 0; round < 3 && !feasible && !control_.ShouldStop(); ++round) {
      method_.Project(formulation_.first_penalized(), candidate_);
      formulation_.Linearize(candidate_);
      feasible = formulation_.Measure(candidate_).miss_mw <= kForgivenMw;
    }
    if (feasible) Keep(Quality::kFeasible);
    formulation_.Linearize(method_.point());
  }
  control_.report({.iteration = relaxed_.iterations,
                   .best_cost = relaxed_.cost,
                   .lower_bound = relaxed_.lower_bound,
                   .evaluations = relaxed_.iterations});
  next_report_ =
      relaxed_.iterations + relaxed_.iterations / (kept_quality_ == Quality::kNone ? 4 : 2);
}

// Looks for a reason to end before convergence.
std::optional<Solver::End> Solver::Monitor() {
  const Point& point = method_.point();
  const double work = relaxed_.iterations * static_cast<double>(point.values.size()) *
                      (model_.losses ? model_.unit_count() / 8.0 : 1);
  if (goal_ == Goal::kLeastCost && options_.report && work >= kWorkBeforeReports &&
      relaxed_.iterations > next_report_) {
    ReportProgress();
  }
  if (goal_ != Goal::kLeastMiss) {
    const bool pressed =
        std::any_of(point.multipliers.data() + formulation_.constraints().ramp_count(),
                    point.multipliers.data() + point.multipliers.size(),
                    [&](double price) { return std::abs(price) > 0.02 * penalties_.shortfall; });
    if (pressed && bound_.ProvesInfeasible(point)) return End::kInfeasible;
  }
  return std::nullopt;
}

// Decides on a candidate that is optimal for the penalized formulation, if it meets its equations.
std::optional<Solver::End> Solver::CheckCandidate(Quality quality) {
  const Formulation::Errors errors = formulation_.Measure(candidate_);
  if (errors.residual_mw > kToleranceMw && errors.miss_mw > kForgivenMw) return std::nullopt;

  const bool converged = quality > Quality::kFeasible && errors.residual_mw <= kExactMw;
  const bool final = converged && (quality == Quality::kExact || !options_.polish);
  const bool feasible = errors.miss_mw <= kForgivenMw;
  if (goal_ == Goal::kFeasibility && feasible) {
    Keep(Quality::kFeasible);
    return End::kSolved;
  }
  if (goal_ != Goal::kLeastCost) {
    if (!final) return std::nullopt;
    return bound_.ProvesInfeasible(candidate_) ? End::kInfeasible : End::kSolved;
  }
  RaiseBound(candidate_);
  if (feasible) {
    Keep(quality);
    if (final) return End::kSolved;
  } else if (converged && errors.miss_mw * penalties_.shortfall > 100 * method_.complementarity()) {
    return End::kMissed;
  }
  return std::nullopt;
}

std::optional<Solver::End> Solver::TryToFinish() {
  const Equations& constraints = formulation_.constraints();
  if (options_.polish) {
    candidate_ = method_.point();
    method_.Round(candidate_.values);
    PolishProblem problem = {constraints, formulation_.variables(), constraints.target, scale_,
                             AllowedGap() / 2};
    if (model_.losses) problem.linearize = [this](const Point& at) { formulation_.Linearize(at); };
    if (Polish(problem, system_, control_, candidate_)) {
      if (const std::optional<End> end = CheckCandidate(Quality::kExact)) return end;
    }
    formulation_.Linearize(method_.point());
  }
  candidate_ = method_.point();
  constraints.Price(candidate_.multipliers, work_);
  const double gap = ComplementarityGap(formulation_.variables(), candidate_.values, work_,
                                        candidate_.values.size());
  return CheckCandidate(gap <= AllowedGap() ? Quality::kOptimal : Quality::kFeasible);
}

// Starts each period at its mean slope, as far from the bounds as the slopes lie from that mean.
void Solver::Start() {
  const Equations& constraints = formulation_.constraints();
  const Variables& variables = formulation_.variables();
  const CellLayout& layout = formulation_.layout();
  const double steep = 30 * scale_.price;
  const auto width = [&](size_t k) { return std::min(variables.width[k], 30 * scale_.mw); };
  const auto slope = [&](size_t k) {
    return std::clamp(variables.direction[k] * variables.SlopeAt(k, width(k) / 2), -steep, steep);
  };
  work_.assign(constraints.size(), 0.0);
  double spread = 0;
  for (size_t t = 0; t < constraints.periods; ++t) {
    const size_t begin = layout.first_variable(t * constraints.columns);
    const size_t end = layout.first_variable((t + 1) * constraints.columns);
    double mean = 0;
    for (size_t k = begin; k < end; ++k) mean += slope(k) / static_cast<double>(end - begin);
    for (size_t k = begin; k < end; ++k) spread += std::abs(slope(k) - mean) * width(k);
    for (size_t r = constraints.first_row[t]; r < constraints.first_row[t + 1]; ++r) {
      if (constraints.rows[r].kind == Row::Kind::kBalance)
        work_[constraints.ramp_count() + r] = mean;
    }
  }
  spread /= static_cast<double>(layout.first_variable(constraints.cell_count()) + 1);
  const double least = (goal_ == Goal::kLeastCost ? kLeastStart : 1) * scale_.price * scale_.mw;
  starting_product_ = std::max(kStartOfSpread * spread, least);
  has_point_ = method_.Start(work_, starting_product_, scale_);
}

// Prices far beyond the slopes, as in a shortage, leave the point pressed against its bounds with
// the constraints still unmet.
bool Solver::IsJammed() const {
  return method_.short_steps() >= kJammedSteps && method_.residual_share() >= 1e-4 &&
         starting_product_ <= 1e3 * penalties_.shortfall * scale_.mw;
}

// Starts again from the present prices, further inside the bounds.
void Solver::Restart() {
  starting_product_ *= kRestartGrowth;
  work_ = method_.point().multipliers;
  has_point_ = method_.Start(work_, starting_product_, scale_);
  if (has_point_) formulation_.Linearize(method_.point());
}

Solver::End Solver::Iterate() {
  Start();
  if (!has_point_) return End::kGaveUp;
  formulation_.Linearize(method_.point());
  // A large cost elsewhere, such as a shortage, must not loosen the test of each variable's bounds.
  const double polish_gap =
      kPolishGap * scale_.price * scale_.mw * static_cast<double>(formulation_.variables().size());
  int finishes = 0;
  for (int iteration = 0; iteration < kMaxIterations && finishes <= kMaxFinishes; ++iteration) {
    const double enough = options_.polish ? std::min(AllowedGap(), polish_gap) : AllowedGap();
    if (method_.complementarity() <= enough) {
      ++finishes;
      if (const std::optional<End> end = TryToFinish()) return *end;
    }
    if (IsJammed()) {
      if (options_.tentative) break;
      Restart();
      if (!has_point_) return End::kGaveUp;
    }
    if (control_.ShouldStop() || !method_.Step()) break;
    ++relaxed_.iterations;
    formulation_.Linearize(method_.point());
    if (const std::optional<End> end = Monitor()) return *end;
  }
  if (goal_ == Goal::kLeastCost) {
    return kept_quality_ >= Quality::kOptimal ? End::kSolved : End::kGaveUp;
  }
  candidate_ = method_.point();
  return bound_.ProvesInfeasible(candidate_) ? End::kInfeasible : End::kGaveUp;
}

Solver::End Solver::Run(Goal goal, const Penalties& penalties) {
  goal_ = goal;
  penalties_ = penalties;
  scale_ = formulation_.scale();
  if (goal != Goal::kLeastCost) scale_.price = 1;

  kept_is_current_ = false;
  has_point_ = false;
  if (!formulation_.SetRows(penalties)) return End::kGaveUp;
  relaxed_.out_of_memory = !system_.Analyze();
  has_point_ = !relaxed_.out_of_memory && !control_.ShouldStop();
  return has_point_ ? Iterate() : End::kGaveUp;
}

Solver::End Solver::SolveWithRisingPenalties() {
  if (!formulation_.SetCells(true)) return End::kGaveUp;
  const double penalty = 1e3 * formulation_.scale().price + 20 * formulation_.steepest_slope();
  End end = Run(Goal::kLeastCost, Penalties::All(penalty));
  const auto undecided = [&] {
    return (end == End::kMissed || end == End::kGaveUp) && !control_.ShouldStop();
  };
  if (!undecided() || options_.tentative || relaxed_.out_of_memory) return end;

  has_point_ = false;
  Penalties misses = Penalties::All(1);
  misses.tolerated_share = 0;
  if (!formulation_.SetCells(false)) return End::kGaveUp;
  if (Run(Goal::kFeasibility, misses) == End::kInfeasible) return End::kInfeasible;

  has_point_ = false;
  if (!formulation_.SetCells(true)) return End::kGaveUp;
  // Either the penalties were too low, or a miss must be spread over rows to pass the audit.
  for (const bool tolerant : {false, true}) {
    for (const double factor : {1e2, 1e4, 1e6}) {
      if (!undecided()) return end;
      Penalties higher = Penalties::All(factor * penalty);
      if (tolerant) higher.tolerated_share = 0.5;
      end = Run(Goal::kLeastCost, higher);
    }
  }
  return end;
}

// Leaves `bound_` at the multipliers to publish.
void Solver::SettleMultipliers() {
  if (!kept_is_current_ || kept_quality_ < Quality::kOptimal) {
    formulation_.Linearize(method_.point());
    RaiseBound(method_.point());
    if (kept_quality_ == Quality::kNone) {
      formulation_.layout().Outputs(method_.point().slots, relaxed_.dispatch);
    } else if (model_.losses) {
      // The losses' curvature is stated about the published schedule.
      kept_.multipliers = method_.point().multipliers;
      if (!kept_is_current_) kept_.slots.resize(formulation_.constraints().slot_count());
      formulation_.Linearize(kept_);
      RaiseBound(kept_);
    }
    return;
  }
  formulation_.Linearize(kept_);
  // A row that is just met can have a huge multiplier where 0 would do, and lose digits by it.
  if (relaxed_.cost - relaxed_.lower_bound > AllowedGap() * model_.period_hours) {
    candidate_ = kept_;
    std::ranges::fill(candidate_.multipliers, 0.0);
    RaiseBound(candidate_);
  }
  RaiseBound(kept_);
}

// Where only the audit's tolerance lets the constraints be met, the exact problem has no schedule,
// and its bound can be as high as the multipliers are. So the bound is stated for constraints that
// are widened by the kept schedule's misses, which only lowers it.
void Solver::AllowForMisses() {
  if (kept_misses_.size() != bound_.multipliers().size()) return;
  double worth = 0;
  for (size_t i = 0; i < kept_misses_.size(); ++i) {
    worth += model_.period_hours * std::max(0.0, -bound_.multipliers()[i] * kept_misses_[i]);
  }
  relaxed_.lower_bound = model_.period_hours * bound_.last_bound() - worth;
  relaxed_.priced_bound -= worth;
  relaxed_.constant -= worth;
}

// The Newton system's fronts may take the other half of the memory.
bool Solver::Fits(const CellCosts& costs) {
  const auto cells = std::ssize(model_.windows.cells());
  const auto pieces = static_cast<int64_t>(costs.piece_count());
  const int64_t bytes = 100 * cells + 200 * pieces + 500 * std::min(cells, pieces);
  relaxed_.out_of_memory = bytes > control_.max_bytes / 2;
  return !relaxed_.out_of_memory;
}

const Relaxed& Solver::Solve(const CellCosts& costs, const RelaxOptions& options) {
  options_ = options;
  next_report_ = 0;
  has_point_ = false;
  kept_quality_ = Quality::kNone;
  kept_misses_.clear();
  relaxed_.lower_bound = -kInfinity;
  relaxed_.cost = kInfinity;
  relaxed_.prices.clear();
  relaxed_.iterations = 0;
  relaxed_.out_of_memory = false;

  const End end = !Fits(costs)                    ? End::kGaveUp
                  : formulation_.SetRanges(costs) ? SolveWithRisingPenalties()
                                                  : End::kInfeasible;
  if (end == End::kInfeasible && kept_quality_ == Quality::kNone) {
    relaxed_.status = Relaxed::Status::kInfeasible;
    relaxed_.lower_bound = kInfinity;
    return relaxed_;
  }
  relaxed_.price = {};
  const bool has_multipliers = has_point_ && goal_ == Goal::kLeastCost;
  if (has_multipliers && model_.windows.cells().size() > kManyCells && control_.ShouldStop()) {
    if (kept_quality_ == Quality::kNone) relaxed_.dispatch = {};
    relaxed_.prices = PricesOf(formulation_, method_.point().multipliers);
  } else if (has_multipliers) {
    SettleMultipliers();
    if (options.polish) relaxed_.prices = PricesOf(formulation_, bound_.multipliers());
    if (options.describe) bound_.Describe(relaxed_);
    if (!kept_misses_.empty()) AllowForMisses();
  } else if (kept_quality_ == Quality::kNone) {
    relaxed_.dispatch = {};
  }
  relaxed_.status = end == End::kSolved ? Relaxed::Status::kSolved : Relaxed::Status::kUnfinished;
  return relaxed_;
}

bool Solver::FindUnavoidableMisses(const CellCosts& costs, const Penalties& penalties) {
  options_ = {.polish = true};
  // A stop can leave a proof, but not the least misses.
  if (!Fits(costs) || !formulation_.SetRanges(costs) || !formulation_.SetCells(false) ||
      Run(Goal::kLeastMiss, penalties) != End::kInfeasible || control_.ShouldStop()) {
    return false;
  }
  formulation_.Measure(candidate_);
  return ConfirmsInfeasible();
}

bool Solver::ConfirmsInfeasible() const {
  return model_.losses || (has_point_ && Confirms(bound_.certificate(), model_));
}

}  // namespace merit::convex
