// Judges a schedule from the problem as the user gave it, by the plain formulas of the API.
// It uses neither the compiled model nor any solver's code, so that it can catch their faults.

#ifndef MERIT_CORE_AUDIT_AUDIT_H_
#define MERIT_CORE_AUDIT_AUDIT_H_

#include <memory>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "core/audit/control.h"
#include "merit/v1/problem.pb.h"
#include "merit/v1/result.pb.h"

namespace merit {

// It may be used from several threads.
class Auditor {
 public:
  // The problem must be valid, and outlive the auditor. Fails with `kInvalidArgument` if the
  // network's flows cannot be computed, and with `kCancelled` if it is stopped.
  static absl::StatusOr<Auditor> Create(const v1::Problem& problem,
                                        const AuditControl& control = {});

  // The schedule must have the problem's shape. Where it holds outputs alone, as a warm start may,
  // units with output are on, storage and links are idle, and no reserve is awarded.
  v1::Evaluation Audit(const v1::Schedule& schedule, double tolerance_mw) const;
  // Fails only if it is stopped, with `kCancelled`.
  absl::StatusOr<v1::Evaluation> Audit(const v1::Schedule& schedule, double tolerance_mw,
                                       const AuditControl& control) const;

  // The warnings that need no schedule. Every evaluation begins with them.
  const std::vector<v1::Warning>& ProblemWarnings() const;

 private:
  struct State;
  explicit Auditor(std::shared_ptr<const State> state) : state_(std::move(state)) {}

  std::shared_ptr<const State> state_;
};

}  // namespace merit

#endif  // MERIT_CORE_AUDIT_AUDIT_H_
