#include "core/audit/constraints.h"

#include <algorithm>
#include <cmath>

namespace merit::audit {
namespace {

double TermMw(const v1::ConstraintTerm& term, int subject, const v1::Period& period) {
  if (term.has_unit()) return period.output_mw(subject);
  if (term.has_branch()) return period.flow_mw(subject);
  if (term.has_link()) return period.link_mw(subject);
  return period.storage(subject).discharge_mw() - period.storage(subject).charge_mw();
}

void AuditConstraint(const System& system, int c, Findings& findings) {
  const v1::Constraint& constraint = system.problem.constraints(c);
  v1::ConstraintResult& result = *findings.evaluation().add_constraints();
  result.set_name(constraint.name());
  const auto check = [&](int t, double value, double hours) {
    const double under = InPeriod(constraint.min(), t, -kUnlimited) - value;
    const double over = value - InPeriod(constraint.max(), t, kUnlimited);
    const double excess = std::max(under, over);
    result.add_value(value);
    result.add_violation(Findings::Payable(excess));
    if (constraint.has_violation_price() && !std::isnan(excess)) {
      findings.costs().violations +=
          hours * constraint.violation_price() * Findings::Payable(excess);
    } else {
      findings.Note(v1::VIOLATION_KIND_CONSTRAINT, t, {Subject::kConstraint, c}, excess,
                    under > over ? "is below its minimum" : "is above its maximum", "");
    }
  };
  long double total = 0;
  for (int t = 0; t < system.periods; ++t) {
    long double sum = 0;
    for (int k = 0; k < constraint.terms_size(); ++k) {
      const v1::ConstraintTerm& term = constraint.terms(k);
      sum += term.weight() * TermMw(term, system.term_subjects[c][k], findings.period(t));
    }
    total += sum;
    if (!constraint.over_horizon()) check(t, static_cast<double>(sum), system.hours);
  }
  if (constraint.over_horizon()) check(kWholeHorizon, static_cast<double>(system.hours * total), 1);
}

}  // namespace

void AuditConstraints(const System& system, Findings& findings) {
  for (int c = 0; c < system.problem.constraints_size(); ++c) AuditConstraint(system, c, findings);
}

void AuditEmissions(const System& system, Findings& findings) {
  if (system.pollutants.empty()) return;
  std::vector<long double> total_mw(system.units());
  for (const v1::Period& period : findings.evaluation().periods()) {
    for (int i = 0; i < system.units(); ++i) total_mw[i] += period.output_mw(i);
  }
  for (int p = 0; p < std::ssize(system.pollutants); ++p) {
    long double tonnes = 0;
    for (const auto& [unit, rate] : system.pollutants[p].sources) tonnes += rate * total_mw[unit];
    v1::PollutantResult& result = *findings.evaluation().add_pollutants();
    result.set_name(system.pollutants[p].name);
    result.set_tonnes(static_cast<double>(system.hours * tonnes));
    const v1::Pollutant& given = p < system.problem.pollutants_size()
                                     ? system.problem.pollutants(p)
                                     : v1::Pollutant::default_instance();
    result.set_price(given.price());
    if (!given.has_max_tonnes()) continue;
    findings.Note(v1::VIOLATION_KIND_EMISSION_CAP, kWholeHorizon, {Subject::kPollutant, p},
                  result.tonnes() - given.max_tonnes(), "is over its cap", " t");
  }
}

}  // namespace merit::audit
