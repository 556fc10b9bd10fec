// Guesses at how long a request takes and how much memory it needs. They decide the order of work
// and what is admitted, never an answer. None needs a valid problem.

#ifndef MERIT_SERVER_RPC_ESTIMATES_H_
#define MERIT_SERVER_RPC_ESTIMATES_H_

#include <cstddef>
#include <cstdint>

#include "merit/v1/options.pb.h"
#include "merit/v1/problem.pb.h"
#include "server/pool/task.h"

namespace merit::serving {

// What a problem's time and memory grow with, counted in one period.
struct ProblemSize {
  explicit ProblemSize(const v1::Problem& problem);

  // What the solver decides: outputs, storage, links and reserve awards.
  double Decisions() const { return units + 3 * storage + 2 * links + awards; }
  // Whether only the balance and ramps join its units, which the fastest solvers need.
  bool IsPlainFleet() const {
    return Decisions() == units && buses + constraints + committed_units == 0;
  }

  double periods = 0;
  double units = 0;
  double committed_units = 0;
  // Units with valve points or several fuels.
  double valve_units = 0;
  // Units that have a cost of their own in each period.
  double units_with_period_costs = 0;
  // Offer points, fuels and zones.
  double breakpoints = 0;
  double storage = 0;
  double links = 0;
  double reserve_products = 0;
  double awards = 0;
  double constraints = 0;
  double terms = 0;
  double buses = 0;
  double branches = 0;
  double contingencies = 0;
  // Buses that may shed load, and buses that may spill.
  double shortage_slacks = 0;
  double loss_units = 0;
};

double TimeLimitSeconds(const v1::Options& options);

// Low guesses, in seconds.
inline double LeastParseSeconds(size_t bytes) { return 5e-9 * static_cast<double>(bytes); }
double LeastAuditSeconds(const ProblemSize& size);
double LeastSolveSeconds(const ProblemSize& size, const v1::Options& options);

// When a solver must stop for its answer to be audited, sent and read by the call's deadline.
Clock::time_point SolverDeadline(Clock::time_point deadline, Clock::time_point now,
                                 const ProblemSize& size);

// High guesses, in bytes.
struct MemoryEstimate {
  // The audit, its answer as a message, and that message serialized.
  int64_t answer_bytes = 0;
  // The model, and the least in which its solver is of use.
  int64_t solver_bytes = 0;
};

int64_t EvaluationBytes(const ProblemSize& size);
// A search's options must have their defaults filled in. `threads` is the most that it may use.
MemoryEstimate SolveMemory(const ProblemSize& size, const v1::Options& options, int threads);

}  // namespace merit::serving

#endif  // MERIT_SERVER_RPC_ESTIMATES_H_
