// What one audit has found so far: the evaluation, its violations and its costs.

#ifndef MERIT_CORE_AUDIT_FINDINGS_H_
#define MERIT_CORE_AUDIT_FINDINGS_H_

#include <string>
#include <vector>

#include "core/audit/system.h"
#include "merit/v1/result.pb.h"

namespace merit::audit {

// Whose constraint it is, by its position in the problem.
struct Subject {
  enum Kind {
    kOutput,
    kReserve,
    kUnit,
    kStorage,
    kBus,
    kIsland,  // By its first bus.
    kBranch,
    kLink,
    kProduct,
    kConstraint,
    kPollutant
  };
  Kind kind = kOutput;
  int index = 0;
  // Where they matter: the contingency that a branch follows, and the product of an award.
  int contingency = -1;
  int product = -1;
};

// In place of a period.
inline constexpr int kWholeHorizon = -1;

// In $, as in `v1::CostParts`.
struct Costs {
  double energy = 0;
  double emissions = 0;
  double starts = 0;
  double stops = 0;
  double reserves = 0;
  double storage = 0;
  double links = 0;
  double unserved = 0;
  double surplus = 0;
  double missing_reserve = 0;
  double overloads = 0;
  double violations = 0;
};

class Findings {
 public:
  Findings(const System& system, double tolerance_mw);

  // Records a violation if `excess` is over the tolerance or NaN. Its text will read
  // "In period 3, <subject> <fault> by <excess><measure>."
  void Note(v1::ViolationKind kind, int t, Subject subject, double excess, const char* fault,
            const char* measure = " MW") {
    if (!(excess <= 0)) Record({kind, t, subject, excess, fault, measure});
  }
  // The part of an excess over a soft limit that is paid for: all but rounding noise.
  static double Payable(double excess) { return excess <= 1e-9 ? 0 : excess; }
  // The same for balance and `demand.reserve_mw`, which are paid for only beyond the tolerance.
  // Without a price, the miss is noted and the result is 0.
  double PayOrNote(v1::ViolationKind kind, int t, Subject subject, double miss_mw, bool is_priced,
                   const char* fault);

  double tolerance_mw() const { return evaluation_.tolerance_mw(); }
  v1::Evaluation& evaluation() { return evaluation_; }
  v1::Period& period(int t) { return *evaluation_.mutable_periods(t); }
  Costs& costs() { return costs_; }

  v1::Evaluation Finish() &&;

 private:
  struct Fault {
    v1::ViolationKind kind;
    int t;
    Subject subject;
    double excess;
    const char* words;
    const char* measure;
  };

  void Record(Fault fault);
  void Describe(const Fault& fault, v1::Violation& violation) const;
  std::string Identify(Subject subject, v1::Violation& violation) const;
  void KeepWorstFaults();

  const System& system_;
  v1::Evaluation evaluation_;
  Costs costs_;
  std::vector<Fault> faults_;
  double least_kept_ = 0;  // Once faults have been dropped, no smaller one can be listed.
};

// `periods` are counted from 0.
v1::Warning MakeWarning(v1::WarningKind kind, const std::vector<std::string>& names,
                        const std::vector<int>& periods, std::string text);
// Such as "period 3", or "period 3 and 4 more".
std::string PeriodsText(const std::vector<int>& periods);

}  // namespace merit::audit

#endif  // MERIT_CORE_AUDIT_FINDINGS_H_
