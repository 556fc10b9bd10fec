#include "server/rpc/estimates.h"

#include <algorithm>
#include <chrono>
#include <limits>

#include "core/solve.h"

namespace merit::serving {
namespace {

constexpr double kMebibyte = 1 << 20;
// The audit lists no more violations than this.
constexpr double kMostViolations = 100'000;

double Cells(const ProblemSize& size) {
  return (size.Decisions() + size.branches + size.constraints) * size.periods;
}

int64_t WholeBytes(double bytes) { return static_cast<int64_t>(std::min(bytes, 1e17)); }

// Each number stands in the audit's tables, in the message and in its serialized form.
double AnswerBytes(const ProblemSize& size) {
  const double resources = size.units + size.storage;
  const double period = 1024 + 96 * size.units + 256 * size.storage + 32 * size.links +
                        size.reserve_products * (192 + 32 * resources) + 96 * size.constraints +
                        192 * size.buses + 64 * size.branches;
  const double names = 256 * (resources + size.buses + size.branches + size.contingencies);
  return period * size.periods + names + 64 * size.terms;
}

// The audit factors the grid, and screens its contingencies in blocks.
double GridBytes(const ProblemSize& size) {
  return 2048 * size.buses + 512 * size.branches +
         8 * size.branches * std::min(size.contingencies, 256.0);
}

// These figures and the next are fitted to the peak memory of large problems of each kind.
double FleetBytesInAPeriod(const ProblemSize& size) {
  if (size.valve_units == 0) return 600 * size.units + 64 * size.breakpoints;
  // On a very long horizon, the non-convex solver leaves out the bounds that take most memory.
  const double bounds = std::min(1000 * size.units, 256 * kMebibyte / std::max(1.0, size.periods));
  return bounds + 24 * size.units + 64 * size.breakpoints;
}

// The sparse solver holds its program, that program's standard form, and a factor of some times
// their size. A grid with ramps can fill the factor far more, which is what growth is for.
double ProgramBytesInAPeriod(const ProblemSize& size) {
  return 1500 * size.Decisions() + 2000 * size.committed_units + 1000 * size.valve_units +
         400 * size.breakpoints + 500 * size.shortage_slacks + 300 * size.buses +
         1400 * size.branches + 1200 * size.constraints + 200 * size.terms;
}

double ExactBytes(const ProblemSize& size) {
  const double period =
      size.IsPlainFleet() ? FleetBytesInAPeriod(size) : ProgramBytesInAPeriod(size);
  return (period + 256 * size.units_with_period_costs) * size.periods + 256 * size.breakpoints +
         48 * size.loss_units * size.loss_units;
}

// A candidate has a position, a velocity, a best position and a trial, each in padded rows.
double PopulationBytes(const ProblemSize& size, const v1::Options& options, int threads) {
  const int wanted = options.threads() > 0 ? std::min(options.threads(), threads) : threads;
  const double trials_at_once = std::clamp(options.trials(), 1, wanted);
  const double candidate = 64 + 32 * (size.units + size.shortage_slacks + 8) * size.periods;
  return trials_at_once * options.population() * candidate + 256.0 * options.trials();
}

}  // namespace

ProblemSize::ProblemSize(const v1::Problem& problem)
    : periods(PeriodCount(problem)),
      units(problem.units_size()),
      storage(problem.storage_size()),
      links(problem.network().links_size()),
      reserve_products(problem.reserves_size()),
      constraints(problem.constraints_size() + problem.pollutants_size()),
      buses(problem.network().buses_size()),
      branches(problem.network().branches_size()),
      contingencies(problem.network().contingencies_size() +
                    (problem.network().all_branch_outages() ? branches : 0)),
      loss_units(problem.losses().b_size()) {
  for (const v1::Unit& unit : problem.units()) {
    if (unit.has_commitment()) ++committed_units;
    if (unit.polynomial().has_valve_point() || unit.has_multi_fuel()) ++valve_units;
    if (unit.period_costs_size() > 0 || unit.added_price_size() > 1) ++units_with_period_costs;
    breakpoints += unit.piecewise_linear().points_size() + unit.multi_fuel().fuels_size() +
                   unit.prohibited_zones_size();
    for (const v1::PeriodCost& cost : unit.period_costs()) {
      breakpoints += (cost.piecewise_linear().points_size() + cost.multi_fuel().fuels_size()) /
                     std::max(1.0, periods);
    }
    terms += unit.emissions_size();
  }
  for (const v1::ReserveProduct& product : problem.reserves()) {
    awards += product.offers().empty() ? units : product.offers_size();
  }
  for (const v1::Constraint& constraint : problem.constraints()) terms += constraint.terms_size();
  const v1::ShortagePrices& prices = problem.shortage_prices();
  shortage_slacks = std::max(1.0, buses) * (prices.has_unserved() + prices.has_surplus());
}

double TimeLimitSeconds(const v1::Options& options) {
  if (!options.has_time_limit()) return std::numeric_limits<double>::infinity();
  return static_cast<double>(options.time_limit().seconds()) + options.time_limit().nanos() * 1e-9;
}

double LeastAuditSeconds(const ProblemSize& size) {
  const double flows_after_outages = size.contingencies * size.branches * size.periods;
  return Cells(size) * (50e-9 + 0.2e-9 * size.loss_units) + 2e-9 * size.terms * size.periods +
         0.1e-9 * flows_after_outages;
}

double LeastSolveSeconds(const ProblemSize& size, const v1::Options& options) {
  const bool is_coupled = size.periods > 1 || !size.IsPlainFleet();
  double solving = is_coupled ? 1e-6 * Cells(size) + 5e-6 * size.committed_units * size.periods : 0;
  if (options.algorithm() > v1::ALGORITHM_EXACT) {
    double evaluations = std::max(1.0, 1.0 * options.population()) * options.iterations();
    const auto budget = static_cast<double>(options.max_evaluations());
    if (budget > 0 && (evaluations <= 0 || budget < evaluations)) evaluations = budget;
    evaluations = std::max(100.0, evaluations) * std::max(1, options.trials());
    solving = evaluations * (10e-9 + 1e-9 * Cells(size));
  }
  return LeastAuditSeconds(size) + std::max(0.0, std::min(solving, TimeLimitSeconds(options)));
}

Clock::time_point SolverDeadline(Clock::time_point deadline, Clock::time_point now,
                                 const ProblemSize& size) {
  if (deadline == Clock::time_point::max()) return deadline;
  const double left = Seconds(deadline - now);
  // A stopped solver ends its step, and its schedule is then audited, sent and parsed.
  const double closing = 20 * LeastAuditSeconds(size);
  // gRPC rounds a timeout up by as much as 1%.
  const double margin = std::clamp(0.1 * left, 0.025, 0.2) + 0.01 * left + closing;
  return deadline - std::chrono::duration_cast<Clock::duration>(
                        std::chrono::duration<double>(std::min(margin, left / 2)));
}

int64_t EvaluationBytes(const ProblemSize& size) {
  const double violations = std::min(kMostViolations, 4 * Cells(size));
  return WholeBytes(kMebibyte + AnswerBytes(size) + GridBytes(size) + 640 * violations +
                    16 * size.loss_units * size.loss_units);
}

MemoryEstimate SolveMemory(const ProblemSize& size, const v1::Options& options, int threads) {
  double solver_bytes = 4 * kMebibyte + ExactBytes(size);
  if (options.algorithm() > v1::ALGORITHM_EXACT) {
    solver_bytes += PopulationBytes(size, options, threads);
  }
  return {.answer_bytes = WholeBytes(AnswerBytes(size) + GridBytes(size)),
          .solver_bytes = WholeBytes(solver_bytes)};
}

}  // namespace merit::serving
