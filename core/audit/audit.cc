#include "core/audit/audit.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/audit/costs.h"
#include "core/model/wording.h"

namespace merit {
namespace {

bool IsOnline(const v1::Unit& unit, int t) {
  return unit.availability().online().empty() || unit.availability().online(t);
}

// A wholly wrong schedule for a large problem would otherwise take gigabytes to describe.
constexpr int kMostViolations = 100'000;

void KeepWorstViolations(v1::Evaluation& evaluation) {
  auto& violations = *evaluation.mutable_violations();
  std::stable_sort(
      violations.pointer_begin(), violations.pointer_end(),
      [](const v1::Violation* a, const v1::Violation* b) { return a->mw() > b->mw(); });
  if (violations.size() <= kMostViolations) return;
  violations.DeleteSubrange(kMostViolations, violations.size() - kMostViolations);
}

// Audits one period into an evaluation.
class PeriodAudit {
 public:
  PeriodAudit(const v1::Problem& problem, const Topology& topology, const v1::Schedule& schedule,
              int t, v1::Evaluation& evaluation)
      : problem_(problem),
        topology_(topology),
        schedule_(schedule),
        given_(schedule.periods(t)),
        t_(t),
        hours_(PeriodHours(problem)),
        evaluation_(evaluation),
        period_(*evaluation.add_periods()) {}

  void Run(const FlowCalculator& flows) {
    *period_.mutable_output_mw() = given_.output_mw();
    period_.set_demand_mw(topology_.demand_mw[t_]);
    period_.mutable_unit_cost()->Resize(problem_.units_size(), 0);
    const bool has_reserve = !problem_.demand().reserve_mw().empty();
    if (has_reserve) period_.mutable_reserve_mw()->Resize(problem_.units_size(), 0);
    double cost = 0;
    for (int i = 0; i < problem_.units_size(); ++i) cost += AuditUnit(i);
    if (has_reserve) AuditReserve();
    if (problem_.has_network()) {
      AuditBranches(flows(AuditBuses()));
    } else {
      AuditBalance();
    }
    const v1::ShortagePrices& prices = problem_.shortage_prices();
    const double shortage_cost = hours_ * (prices.unserved() * period_.unserved_mw() +
                                           prices.surplus() * period_.surplus_mw() +
                                           prices.missing_reserve() * period_.missing_reserve_mw());
    evaluation_.set_shortage_cost(evaluation_.shortage_cost() + shortage_cost);
    evaluation_.set_cost(evaluation_.cost() + cost + shortage_cost);
  }

 private:
  // Returns the violation to describe, or null if `excess_mw` is within the tolerance.
  v1::Violation* Note(v1::ViolationKind kind, double excess_mw) {
    if (excess_mw <= 0) return nullptr;
    if (std::isnan(excess_mw)) excess_mw = std::numeric_limits<double>::infinity();
    evaluation_.set_worst_violation_mw(std::max(evaluation_.worst_violation_mw(), excess_mw));
    if (excess_mw <= evaluation_.tolerance_mw()) return nullptr;
    v1::Violation* violation = evaluation_.add_violations();
    violation->set_kind(kind);
    violation->set_period(t_ + 1);
    violation->set_mw(excess_mw);
    return violation;
  }

  void Describe(v1::Violation& violation, const std::string& subject, const char* fault) const {
    violation.set_text(absl::StrCat("In period ", t_ + 1, ", ", subject, " ", fault, " by ",
                                    MwText(violation.mw()), "."));
  }

  void NoteUnit(int i, v1::ViolationKind kind, double excess_mw, const char* fault) {
    if (v1::Violation* violation = Note(kind, excess_mw)) {
      violation->set_unit(NameOrPosition(problem_.units(i).name(), i));
      Describe(*violation, "unit " + Quoted(violation->unit()), fault);
    }
  }

  void NoteBranch(int k, v1::ViolationKind kind, double excess_mw, const char* fault) {
    if (v1::Violation* violation = Note(kind, excess_mw)) {
      violation->set_branch(NameOrPosition(problem_.network().branches(k).name(), k));
      Describe(*violation, "branch " + Quoted(violation->branch()), fault);
    }
  }

  void NoteBus(int bus, v1::ViolationKind kind, double excess_mw, const char* subject,
               const char* fault) {
    if (v1::Violation* violation = Note(kind, excess_mw)) {
      violation->set_bus(problem_.network().buses(bus).name());
      Describe(*violation, subject + Quoted(violation->bus()), fault);
    }
  }

  // Returns the unit's cost.
  double AuditUnit(int i) {
    const v1::Unit& unit = problem_.units(i);
    const double mw = given_.output_mw(i);
    if (!IsOnline(unit, t_)) {
      NoteUnit(i, v1::VIOLATION_KIND_OFFLINE, std::abs(mw), "is offline but differs from zero");
      return 0;
    }
    const v1::Availability& plan = unit.availability();
    double low = unit.min_mw();
    double high = unit.max_mw();
    if (!plan.min_mw().empty()) low = std::max(low, plan.min_mw(t_));
    if (!plan.max_mw().empty()) high = std::min(high, plan.max_mw(t_));
    NoteUnit(i, v1::VIOLATION_KIND_LIMIT, low - mw, "is below its minimum");
    NoteUnit(i, v1::VIOLATION_KIND_LIMIT, mw - high, "is above its maximum");
    double depth_mw = 0;
    for (const v1::ProhibitedZone& zone : unit.prohibited_zones()) {
      depth_mw = std::max(depth_mw, std::min(mw - zone.from_mw(), zone.to_mw() - mw));
    }
    NoteUnit(i, v1::VIOLATION_KIND_ZONE, depth_mw, "is inside a prohibited zone");
    if (t_ == 0 ? unit.has_initial_mw() : IsOnline(unit, t_ - 1)) {
      const double rise =
          mw - (t_ == 0 ? unit.initial_mw() : schedule_.periods(t_ - 1).output_mw(i));
      if (unit.has_ramp_up_mw_per_hour()) {
        NoteUnit(i, v1::VIOLATION_KIND_RAMP, rise - hours_ * unit.ramp_up_mw_per_hour(),
                 "exceeds its ramp up");
      }
      if (unit.has_ramp_down_mw_per_hour()) {
        NoteUnit(i, v1::VIOLATION_KIND_RAMP, -rise - hours_ * unit.ramp_down_mw_per_hour(),
                 "exceeds its ramp down");
      }
    }
    if (!period_.reserve_mw().empty()) {
      const double headroom = high - mw;
      period_.set_reserve_mw(
          i, unit.has_max_reserve_mw() ? std::min(headroom, unit.max_reserve_mw()) : headroom);
    }
    period_.set_unit_cost(i, hours_ * HourlyCost(unit, mw));
    return period_.unit_cost(i);
  }

  // Returns the part of `miss_mw` that is paid for; any other is a violation.
  double PayOrNote(v1::ViolationKind kind, double miss_mw, bool is_priced, const char* subject,
                   const char* fault) {
    if (is_priced && miss_mw > evaluation_.tolerance_mw()) return miss_mw;
    if (v1::Violation* violation = Note(kind, miss_mw)) Describe(*violation, subject, fault);
    return 0;
  }

  void AuditReserve() {
    long double missing_mw = problem_.demand().reserve_mw(t_);
    for (const double mw : period_.reserve_mw()) missing_mw -= mw;
    period_.set_missing_reserve_mw(
        PayOrNote(v1::VIOLATION_KIND_RESERVE, static_cast<double>(missing_mw),
                  problem_.shortage_prices().has_missing_reserve(), "reserve", "falls short"));
  }

  void AuditBalance() {
    const auto& outputs = given_.output_mw();
    period_.set_loss_mw(
        KronLossMw(problem_.losses(), {outputs.data(), static_cast<size_t>(outputs.size())}));
    long double total_mw = 0;
    for (const double mw : outputs) total_mw += mw;
    const auto excess_mw = static_cast<double>(total_mw - period_.loss_mw() - period_.demand_mw());
    const v1::ShortagePrices& prices = problem_.shortage_prices();
    period_.set_unserved_mw(PayOrNote(v1::VIOLATION_KIND_BALANCE, -excess_mw, prices.has_unserved(),
                                      "output", "falls short of demand and losses"));
    period_.set_surplus_mw(PayOrNote(v1::VIOLATION_KIND_BALANCE, excess_mw, prices.has_surplus(),
                                     "output", "exceeds demand and losses"));
  }

  // Returns each bus's net injection.
  std::vector<double> AuditBuses() {
    std::vector<long double> injection_mw(topology_.bus_count());
    for (int i = 0; i < problem_.units_size(); ++i) {
      injection_mw[topology_.bus_of_unit[i]] += given_.output_mw(i);
    }
    *period_.mutable_bus_unserved_mw() = given_.bus_unserved_mw();
    *period_.mutable_bus_surplus_mw() = given_.bus_surplus_mw();
    std::vector<long double> excess_mw(topology_.island_count());
    for (int bus = 0; bus < topology_.bus_count(); ++bus) {
      const double shed = given_.bus_unserved_mw().empty() ? 0 : given_.bus_unserved_mw(bus);
      const double spilt = given_.bus_surplus_mw().empty() ? 0 : given_.bus_surplus_mw(bus);
      NoteBus(bus, v1::VIOLATION_KIND_BUS_SHORTAGE,
              std::max(-shed, shed - topology_.SheddableMw(t_, bus)), "bus ",
              "sheds an impossible amount, off");
      NoteBus(bus, v1::VIOLATION_KIND_BUS_SHORTAGE,
              std::max(-spilt, spilt - topology_.SpillableMw(t_, bus)), "bus ",
              "spills an impossible amount, off");
      period_.set_unserved_mw(period_.unserved_mw() + shed);
      period_.set_surplus_mw(period_.surplus_mw() + spilt);
      injection_mw[bus] += shed - spilt - topology_.load_mw(t_, bus);
      excess_mw[topology_.island_of_bus[bus]] += injection_mw[bus];
    }
    for (int island = 0; island < topology_.island_count(); ++island) {
      NoteBus(topology_.first_bus_of_island[island], v1::VIOLATION_KIND_BALANCE,
              std::abs(static_cast<double>(excess_mw[island])), "output in the island of bus ",
              excess_mw[island] < 0 ? "falls short of its load" : "exceeds its load");
    }
    return {injection_mw.begin(), injection_mw.end()};
  }

  void AuditBranches(const std::vector<double>& flow_mw) {
    period_.mutable_flow_mw()->Add(flow_mw.begin(), flow_mw.end());
    for (int k = 0; k < problem_.network().branches_size(); ++k) {
      const v1::Branch& branch = problem_.network().branches(k);
      if (branch.has_limit_mw()) {
        NoteBranch(k, v1::VIOLATION_KIND_BRANCH_LIMIT, std::abs(flow_mw[k]) - branch.limit_mw(),
                   "exceeds its limit");
      }
      const double mw_per_radian = MwPerRadian(problem_.network(), branch);
      const double angle = flow_mw[k] / mw_per_radian + Radians(branch.phase_shift_degrees());
      if (branch.has_min_angle_degrees()) {
        NoteBranch(k, v1::VIOLATION_KIND_BRANCH_ANGLE,
                   (Radians(branch.min_angle_degrees()) - angle) * std::abs(mw_per_radian),
                   "is below its least angle difference");
      }
      if (branch.has_max_angle_degrees()) {
        NoteBranch(k, v1::VIOLATION_KIND_BRANCH_ANGLE,
                   (angle - Radians(branch.max_angle_degrees())) * std::abs(mw_per_radian),
                   "is above its greatest angle difference");
      }
    }
  }

  const v1::Problem& problem_;
  const Topology& topology_;
  const v1::Schedule& schedule_;
  const v1::SchedulePeriod& given_;
  const int t_;
  const double hours_;
  v1::Evaluation& evaluation_;
  v1::Period& period_;
};

}  // namespace

absl::StatusOr<Auditor> Auditor::Create(const v1::Problem& problem, const Topology& topology) {
  Auditor auditor(problem, topology);
  if (problem.has_network()) {
    absl::StatusOr<FlowCalculator> flows = MakeFlowCalculator(problem.network(), topology);
    if (!flows.ok()) return flows.status();
    auditor.flows_ = *std::move(flows);
  }
  return auditor;
}

v1::Evaluation Auditor::Audit(const v1::Schedule& schedule, double tolerance_mw) const {
  v1::Evaluation evaluation;
  evaluation.set_tolerance_mw(tolerance_mw);
  for (int t = 0; t < schedule.periods_size(); ++t) {
    PeriodAudit(*problem_, *topology_, schedule, t, evaluation).Run(flows_);
    if (evaluation.violations_size() > 2 * kMostViolations) KeepWorstViolations(evaluation);
  }
  KeepWorstViolations(evaluation);
  evaluation.set_feasible(evaluation.violations().empty());
  return evaluation;
}

}  // namespace merit
