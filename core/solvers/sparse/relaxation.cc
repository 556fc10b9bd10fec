#include "core/solvers/sparse/relaxation.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/linear/cholesky.h"
#include "core/model/duality.h"
#include "core/model/model.h"
#include "core/network/grid_rows.h"
#include "core/solvers/sparse/interior_point.h"
#include "core/solvers/sparse/lazy_rows.h"
#include "core/solvers/sparse/polish.h"
#include "core/solvers/sparse/presolve.h"
#include "core/solvers/sparse/standard_form.h"

namespace merit::sparse {
namespace {

constexpr int kMostIterations = 250;
// The relative gap at which flows are first good enough to show the limits that they break.
constexpr double kFirstSurveyGap = 1e-2;
// The relative gap at which it is usually clear which ends hold.
constexpr double kFirstPolishGap = 1e-8;
constexpr int kJammedSteps = 4;
constexpr int kStalledSteps = 12;
constexpr double kRestartGrowth = 100;
// A point that misses no row by more than this needs no polish to pass the audit.
constexpr double kMetMw = 2e-8;
constexpr int64_t kBytesOfAVariable = 330;
constexpr int64_t kBytesOfAConstraint = 450;
constexpr int64_t kBytesOfATerm = 70;

// Turns 59.99999999999999 into 60, and leaves a value that is not so near to a round one.
double WithoutNoise(double value) {
  const double round = std::nearbyint(value * 1e4) / 1e4;
  return std::abs(round - value) <= 2e-15 * std::max(100.0, std::abs(value)) ? round : value;
}

}  // namespace

class Relaxation::Impl {
 public:
  Impl(const Program& program, const Control& control, std::span<const FlowLimit> flow_limits,
       std::span<const double> hint)
      : program_(program),
        control_(control),
        lazy_rows_(program, hint),
        method_(form_, factors_, control) {
    if (program.grid) grid_rows_.emplace(program, control, flow_limits);
  }

  const Relaxed& Solve(std::span<const Interval> ranges, const Options& options);

  void WatchFullLimits(std::span<const double> values);

  void ReleaseWorkspace() {
    presolve_ = {};
    form_ = {};
    factors_ = {};
    method_.ReleaseWorkspace();
  }

  const Program& program() const { return program_; }
  const Program& expanded() const { return is_written_ ? grid_rows_->expanded() : program_; }
  const GridRows* grid_rows() const { return grid_rows_ ? &*grid_rows_ : nullptr; }
  const Relaxed& relaxed() const { return relaxed_; }

 private:
  enum class Goal : uint8_t { kLeastCost, kLeastMiss, kLeastCostWithinTolerance };
  enum class End : uint8_t { kSolved, kCutOff, kInfeasible, kGaveUp, kTooLarge, kNewLimits };
  struct Attempt {
    Goal goal = Goal::kLeastCost;
    double damping = 1;
    bool is_careful = true;  // Factors in extended precision, and restarts more readily.
  };
  // Each is made where the one before ends undecided. The first suits large grids.
  static constexpr Attempt kAttempts[] = {{Goal::kLeastCost, 1, false},
                                          {Goal::kLeastCost, 1e-3, true},
                                          {Goal::kLeastMiss, 1, true},
                                          {Goal::kLeastCostWithinTolerance, 1, true},
                                          {Goal::kLeastCostWithinTolerance, 1e3, true}};

  End TryInTurn();
  End Run(const Attempt& attempt);
  bool IsShort(double relative_gap) const;
  std::optional<End> Prepare();
  End Iterate();
  std::optional<End> Monitor();
  std::optional<End> TryToFinish(double gap);
  std::optional<End> Survey(const Point& point);
  void ReadValues(const Point& point);
  void ReadMultipliers(const Point& point);
  void RaiseBound(const Point& point);
  void AllowForMisses();
  bool IsCertificate(std::vector<double> multipliers);

  std::span<const uint8_t> Laws() const {
    return grid_rows_ ? grid_rows_->laws() : std::span<const uint8_t>();
  }
  double CostScale() const {
    return std::max(1 / program_.period_hours, std::abs(method_.progress().objective));
  }

  const Program& program_;
  const Control& control_;
  LazyRows lazy_rows_;
  std::optional<GridRows> grid_rows_;
  bool is_written_ = false;
  int forms_ = 0;  // Rises when the grid's rows are written anew, which outdates a solution.
  Presolve presolve_;
  StandardForm form_;
  linear::Cholesky factors_;
  InteriorPoint method_;

  Options options_;
  Goal goal_ = Goal::kLeastCost;
  bool is_careful_ = false;
  double most_miss_ = 0;  // Of a row, where the goal allows any.
  std::vector<Interval> ranges_;
  Vector start_;                    // A multiplier for each constraint, or for the first few.
  double last_bound_ = -kInfinity;  // At the latest multipliers.
  double next_survey_gap_ = 0;
  double next_polish_gap_ = 0;
  Relaxed relaxed_;
};

void Relaxation::Impl::ReadValues(const Point& point) {
  Vector columns;
  form_.SumSegments(point.values, columns);
  relaxed_.values = form_.base;
  for (size_t column = 0; column < form_.variable_of_column.size(); ++column) {
    const int j = form_.variable_of_column[column];
    const Interval range = presolve_.ranges()[j];
    double value = WithoutNoise(form_.base[j] + columns[column]);
    // The cost can drop where two fuels meet, and rounding must not miss that point.
    const double near = Presolve::kNoWidth + 4e-15 * std::abs(value);
    if (const int curve = expanded().variables[j].curve; curve != kNone) {
      for (const CostRange& own : expanded().curves[curve].ranges) {
        if (std::abs(value - own.mw.high) <= near) value = own.mw.high;
      }
    }
    relaxed_.values[j] = value - range.low <= near    ? range.low
                         : range.high - value <= near ? range.high
                                                      : value;
  }
}

void Relaxation::Impl::ReadMultipliers(const Point& point) {
  Vector& multipliers = relaxed_.multipliers;
  multipliers.assign(expanded().constraints.size(), 0.0);
  for (size_t i = 0; i < point.multipliers.size(); ++i) {
    multipliers[presolve_.rows()[i]] = point.multipliers[i] * form_.row_scales[i];
  }
  MakeSignsValid(expanded().constraints, multipliers);
}

void Relaxation::Impl::RaiseBound(const Point& point) {
  ReadMultipliers(point);
  std::vector<Interval> ranges(presolve_.ranges().begin(), presolve_.ranges().end());
  // Narrowed ranges need no multipliers, and those of slivers are so large that they cost digits.
  if (!grid_rows_) last_bound_ = LagrangianBound(expanded(), ranges, relaxed_.multipliers);
  presolve_.RestoreMultipliers(expanded(), true, relaxed_.multipliers);
  if (grid_rows_) {
    grid_rows_->Reconcile(true, relaxed_.multipliers, ranges);
    last_bound_ = LagrangianBound(expanded(), ranges, relaxed_.multipliers);
  }
  double bound = last_bound_;
  if (goal_ == Goal::kLeastCostWithinTolerance) {
    for (const double multiplier : relaxed_.multipliers) bound -= most_miss_ * std::abs(multiplier);
  }
  relaxed_.lower_bound = std::max(relaxed_.lower_bound, bound);
}

bool Relaxation::Impl::IsCertificate(std::vector<double> multipliers) {
  presolve_.RestoreMultipliers(expanded(), false, multipliers);
  std::vector<Interval> ranges = presolve_.ranges_before_narrowing();
  if (grid_rows_) grid_rows_->Reconcile(false, multipliers, ranges);
  const double tolerance = options_.may_use_tolerance ? kToleranceMw : kMetMw;
  if (!ProvesInfeasible(expanded().constraints, ranges, multipliers, tolerance, Laws()))
    return false;
  relaxed_.multipliers = std::move(multipliers);
  return true;
}

std::optional<Relaxation::Impl::End> Relaxation::Impl::Survey(const Point& point) {
  ReadValues(point);
  if (!grid_rows_) return std::nullopt;
  ReadMultipliers(point);
  start_ = relaxed_.multipliers;
  const bool took_rows = lazy_rows_.TakeInBroken(relaxed_.values);
  const GridRows::Survey survey = grid_rows_->Check(relaxed_.values, GridRows::Take::kBroken);
  if (survey == GridRows::Survey::kNothingNew && !took_rows) return std::nullopt;
  if (survey == GridRows::Survey::kRewritten || survey == GridRows::Survey::kStopped) ++forms_;
  if (survey == GridRows::Survey::kRewritten) start_.resize(program_.constraints.size());
  if (survey != GridRows::Survey::kStopped) return End::kNewLimits;
  is_written_ = false;
  return End::kGaveUp;
}

// The solution misses rows by rounding or within the tolerance, and at a high enough multiplier
// that saves more than the gap. The bound must then hold for rows that are missed as far.
void Relaxation::Impl::AllowForMisses() {
  if (goal_ == Goal::kLeastCost && relaxed_.lower_bound <= relaxed_.objective) return;
  const Constraints& constraints = expanded().constraints;
  double saving = 0;
  for (int row = 0; row < constraints.size(); ++row) {
    const double multiplier = relaxed_.multipliers[row];
    if (multiplier == 0) continue;
    const Interval range = constraints.range(row);
    const double end = multiplier > 0 ? range.low : range.high;
    saving += multiplier * (end - constraints.Activity(row, relaxed_.values));
  }
  if (goal_ == Goal::kLeastCost && saving <= 1e-10 * CostScale()) return;
  relaxed_.lower_bound = last_bound_ - std::max(saving, 0.0);
  // What the misses were charged is no cost of the program's.
  relaxed_.objective = form_.has_hulls ? relaxed_.objective : expanded().Objective(relaxed_.values);
}

// Looks for a reason to end before convergence.
std::optional<Relaxation::Impl::End> Relaxation::Impl::Monitor() {
  const InteriorPoint::Progress& progress = method_.progress();
  if (goal_ == Goal::kLeastMiss ? progress.dual_value > 0 : progress.farkas_share > 0) {
    ReadMultipliers(method_.point());
    if (IsCertificate(relaxed_.multipliers)) return End::kInfeasible;
  }
  const double gap = progress.complementarity / CostScale();
  const bool is_survey_due =
      grid_rows_ && gap <= next_survey_gap_ && progress.residual_share < 1e-2;
  if (goal_ != Goal::kLeastMiss && (progress.dual_value >= options_.cutoff ||
                                    (options_.report && relaxed_.iterations % 4 == 3))) {
    RaiseBound(method_.point());
    if (options_.report) {
      control_.report({.lower_bound = relaxed_.lower_bound * program_.period_hours,
                       .evaluations = relaxed_.iterations});
    }
    if (relaxed_.lower_bound >= options_.cutoff) return End::kCutOff;
  }
  if (!is_survey_due) return std::nullopt;
  next_survey_gap_ = gap > 1e-4 ? gap * 1e-2 : 0;
  return Survey(method_.point());
}

std::optional<Relaxation::Impl::End> Relaxation::Impl::TryToFinish(double gap) {
  const InteriorPoint::Progress& progress = method_.progress();
  const double allowed_gap =
      (goal_ == Goal::kLeastMiss ? 1e-9 : options_.relative_gap) * CostScale();
  std::optional<Point> point;
  const bool wants_polish = options_.polish && goal_ != Goal::kLeastMiss;
  if (wants_polish && gap <= next_polish_gap_) {
    next_polish_gap_ = gap / 20;
    point = method_.Rounded();
    if (!Polish(form_, allowed_gap / 2, factors_, control_, *point)) point.reset();
  }
  // Flows have boxes so wide that their share of the dual value says little.
  const bool is_close = progress.complementarity <= allowed_gap / 4 && progress.residual <= kMetMw;
  if (!point && is_close && (!wants_polish || gap <= 1e-13 || progress.short_steps > 1)) {
    point = method_.point();
  }
  if (!point) return std::nullopt;
  if (const std::optional<End> end = Survey(*point)) return end;
  relaxed_.objective = form_.Objective(point->values);
  if (goal_ == Goal::kLeastMiss) return End::kSolved;
  RaiseBound(*point);
  const bool is_proven = relaxed_.objective - relaxed_.lower_bound <= allowed_gap;
  // A hull that only approximates the cost leaves a gap that no iteration closes.
  const bool can_improve =
      !wants_polish && gap > 1e-13 && progress.objective - progress.dual_value > allowed_gap;
  return is_proven || !can_improve ? std::optional(End::kSolved) : std::nullopt;
}

Relaxation::Impl::End Relaxation::Impl::Iterate() {
  Vector multipliers;
  for (const int row : presolve_.rows()) {
    const double scale = form_.row_scales[multipliers.size()];
    multipliers.push_back(row < std::ssize(start_) ? start_[row] / scale : 0);
  }
  double boldness = 1;
  method_.Start(multipliers, boldness);
  next_survey_gap_ = kFirstSurveyGap;
  next_polish_gap_ = kFirstPolishGap;
  const InteriorPoint::Progress& progress = method_.progress();
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const double gap = progress.complementarity / CostScale();
    if (const std::optional<End> end = TryToFinish(gap)) return *end;
    // Prices far beyond the slopes leave the point pressed against its boxes, with rows unmet.
    const bool may_restart = is_careful_ ? progress.residual > 10 * kMetMw && boldness < 1e9
                                         : progress.residual_share > 1e-3 && boldness < 1e5;
    if (progress.short_steps >= kJammedSteps && may_restart) {
      method_.Start(Vector(method_.point().multipliers), boldness *= kRestartGrowth);
    }
    if (progress.short_steps >= kStalledSteps || gap < 1e-20) break;
    if (control_.ShouldStop() || !method_.Step()) break;
    ++relaxed_.iterations;
    if (const std::optional<End> end = Monitor()) return *end;
  }
  ReadValues(method_.point());
  if (goal_ == Goal::kLeastMiss) return End::kGaveUp;
  RaiseBound(method_.point());
  if (control_.ShouldStop() || progress.residual > 10 * kMetMw) return End::kGaveUp;
  relaxed_.objective = progress.objective;
  return Survey(method_.point()).value_or(End::kSolved);
}

// Builds the standard form, unless that alone settles the solve.
std::optional<Relaxation::Impl::End> Relaxation::Impl::Prepare() {
  const Program& whole = expanded();
  const int64_t bytes = kBytesOfAVariable * whole.variable_count() +
                        kBytesOfAConstraint * whole.constraints.size() +
                        kBytesOfATerm * static_cast<int64_t>(whole.constraints.term_count());
  if (bytes > control_.max_bytes) return End::kTooLarge;
  ranges_.resize(program_.variables.size());
  for (int j = program_.variable_count(); j < whole.variable_count(); ++j) {
    ranges_.push_back(whole.variables[j].range);
  }
  if (!presolve_.Run(whole, ranges_, lazy_rows_.left_out(), goal_ == Goal::kLeastCost))
    return End::kInfeasible;
  if (const auto [row, multiplier] = presolve_.conflict(); row != kNone) {
    Vector multipliers(whole.constraints.size());
    multipliers[row] = multiplier;
    return IsCertificate(std::move(multipliers)) ? End::kInfeasible : End::kGaveUp;
  }
  Misses misses = {.is_exact = Laws()};
  if (goal_ == Goal::kLeastMiss) misses = {1, kInfinity, Laws()};
  if (goal_ == Goal::kLeastCostWithinTolerance) {
    double steepest = 1;
    for (const Variable& variable : whole.variables)
      steepest = std::max(steepest, std::abs(variable.price));
    misses = {1e4 * steepest, most_miss_, Laws()};
  }
  Control within_memory = control_;
  within_memory.max_bytes -= bytes;
  if (form_.Build(whole, presolve_, goal_ != Goal::kLeastMiss, misses, control_) &&
      factors_.Analyze(form_.matrix, within_memory)) {
    if (is_careful_) factors_.ExtendPrecision(form_.matrix);
    return std::nullopt;
  }
  return control_.ShouldStop() ? End::kGaveUp : End::kTooLarge;
}

Relaxation::Impl::End Relaxation::Impl::Run(const Attempt& attempt) {
  goal_ = attempt.goal;
  is_careful_ = attempt.is_careful;
  method_.SetDamping(attempt.damping);
  // Rows that only rounding keeps from being met give a bound that the tolerance undercuts.
  if (goal_ == Goal::kLeastCostWithinTolerance) relaxed_.lower_bound = -kInfinity;
  if (grid_rows_ && !is_written_) is_written_ = grid_rows_->Write();
  if (grid_rows_ && !is_written_) return control_.ShouldStop() ? End::kGaveUp : End::kTooLarge;
  End end = End::kNewLimits;
  while (end == End::kNewLimits) {
    const std::optional<End> settled = Prepare();
    end = settled ? *settled : Iterate();
  }
  return end;
}

// Whether the iteration left this relative gap. A hull that only approximates a cost leaves its
// own.
bool Relaxation::Impl::IsShort(double relative_gap) const {
  const InteriorPoint::Progress& progress = method_.progress();
  const double allowed_gap = relative_gap * CostScale();
  return options_.polish && relaxed_.objective - relaxed_.lower_bound > allowed_gap &&
         (!form_.has_hulls || progress.objective - progress.dual_value > allowed_gap);
}

Relaxation::Impl::End Relaxation::Impl::TryInTurn() {
  std::optional<Relaxed> short_solution;
  End end = End::kGaveUp;
  // Half the tolerance leaves room for a residual.
  most_miss_ = options_.may_use_tolerance ? kToleranceMw / 2 : kMetMw;
  for (const Attempt& attempt : kAttempts) {
    if (short_solution && attempt.goal == Goal::kLeastMiss) continue;
    if (attempt.goal == Goal::kLeastCostWithinTolerance && !options_.may_use_tolerance &&
        (short_solution || attempt.damping != 1))
      break;
    const int forms = forms_;
    end = Run(attempt);
    if (forms_ != forms) short_solution.reset();
    if (attempt.goal == Goal::kLeastMiss && (end == End::kSolved || end == End::kGaveUp)) {
      if (options_.may_use_tolerance && relaxed_.objective > most_miss_ / 2)
        most_miss_ = kForgivenMw;
      end = End::kGaveUp;
    }
    if (end == End::kSolved) {
      AllowForMisses();
      // The tolerance is not spent on a gap that is only rounding.
      if (!IsShort(std::max(options_.relative_gap, attempt.is_careful ? 1e-9 : 0))) return end;
      if (!short_solution) short_solution = relaxed_;
    } else if (end == End::kCutOff || end == End::kInfeasible) {
      return end;
    }
    if (end == End::kTooLarge || control_.ShouldStop()) break;
    start_.clear();
  }
  if (!short_solution) return end;
  short_solution->iterations = relaxed_.iterations;
  relaxed_ = *std::move(short_solution);
  // It meets the flow limits that have been taken in since, at no price.
  relaxed_.multipliers.resize(expanded().constraints.size());
  goal_ = Goal::kLeastCost;
  return End::kSolved;
}

void Relaxation::Impl::WatchFullLimits(std::span<const double> values) {
  if (!grid_rows_) return;
  grid_rows_->Check(values, GridRows::Take::kFull);
  relaxed_.values.resize(expanded().variables.size());
  relaxed_.multipliers.resize(expanded().constraints.size());
}

const Relaxed& Relaxation::Impl::Solve(std::span<const Interval> ranges, const Options& options) {
  options_ = options;
  ranges_.assign(ranges.begin(), ranges.end());
  start_.assign(options.start.begin(), options.start.end());
  relaxed_ = {};
  const End end = TryInTurn();
  if (end == End::kCutOff) ReadValues(method_.point());
  if (end != End::kSolved) relaxed_.objective = kInfinity;
  if (end == End::kInfeasible) relaxed_.lower_bound = kInfinity;
  relaxed_.status = end == End::kSolved       ? Relaxed::Status::kSolved
                    : end == End::kCutOff     ? Relaxed::Status::kCutOff
                    : end == End::kInfeasible ? Relaxed::Status::kInfeasible
                    : end == End::kTooLarge   ? Relaxed::Status::kTooLarge
                                              : Relaxed::Status::kUnfinished;
  // A stop can come between two rounds, when the answer no longer fits the constraints.
  const bool has_multipliers = (!grid_rows_ || is_written_) &&
                               std::ssize(relaxed_.multipliers) == expanded().constraints.size() &&
                               (goal_ != Goal::kLeastMiss || end == End::kInfeasible);
  if (!has_multipliers) relaxed_.multipliers.clear();
  if (has_multipliers) relaxed_.prices = PricesOf(expanded(), relaxed_.multipliers);
  if (!relaxed_.values.empty()) relaxed_.values.resize(expanded().variables.size());
  return relaxed_;
}

Relaxation::Relaxation(const Program& program, const Control& control,
                       std::span<const FlowLimit> flow_limits, std::span<const double> hint)
    : impl_(std::make_unique<Impl>(program, control, flow_limits, hint)) {}

Relaxation::~Relaxation() = default;

const Relaxed& Relaxation::Solve(std::span<const Interval> ranges, const Options& options) {
  return impl_->Solve(ranges, options);
}

const Relaxed& Relaxation::Solve(const Options& options) {
  return impl_->Solve(impl_->program().Ranges(), options);
}

const Relaxed& Relaxation::last() const { return impl_->relaxed(); }

void Relaxation::ReleaseWorkspace() { impl_->ReleaseWorkspace(); }

void Relaxation::WatchFullLimits(std::span<const double> values) { impl_->WatchFullLimits(values); }

const Program& Relaxation::expanded() const { return impl_->expanded(); }

const GridRows* Relaxation::grid_rows() const { return impl_->grid_rows(); }

std::vector<FlowLimit> Relaxation::flow_limits() const {
  std::vector<FlowLimit> limits;
  if (grid_rows() == nullptr) return limits;
  for (const auto& [limit, row] : grid_rows()->limits()) limits.push_back(limit);
  return limits;
}

Multipliers Relaxation::multipliers() const {
  const std::vector<double>& all = last().multipliers;
  if (all.empty()) return {};
  const Program& program = impl_->program();
  Multipliers multipliers = {{all.begin(), all.begin() + program.constraints.size()}};
  if (!program.grid) return multipliers;
  multipliers.bus = Table<double>(program.grid->period_count(), program.grid->bus_count());
  for (int t = 0; t < multipliers.bus.rows(); ++t) {
    std::ranges::copy(grid_rows()->BusPrices(t, all), multipliers.bus.row(t).begin());
  }
  return multipliers;
}

}  // namespace merit::sparse
