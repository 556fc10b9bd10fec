#include "core/audit/findings.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/model/wording.h"

namespace merit::audit {
namespace {

// A wholly wrong schedule for a large problem would otherwise take gigabytes to describe.
constexpr size_t kMostViolations = 100'000;

}  // namespace

Findings::Findings(const System& system, double tolerance_mw) : system_(system) {
  evaluation_.set_tolerance_mw(tolerance_mw);
  evaluation_.mutable_periods()->Reserve(system.periods);
  for (int t = 0; t < system.periods; ++t) evaluation_.add_periods();
}

double Findings::PayOrNote(v1::ViolationKind kind, int t, Subject subject, double miss_mw,
                           bool is_priced, const char* fault) {
  if (is_priced && miss_mw > tolerance_mw()) return miss_mw;
  Note(kind, t, subject, miss_mw, fault);
  return 0;
}

void Findings::Record(Fault fault) {
  if (std::isnan(fault.excess)) fault.excess = kUnlimited;
  evaluation_.set_worst_violation_mw(std::max(evaluation_.worst_violation_mw(), fault.excess));
  // A tolerance in MW excuses no whole period.
  if (fault.excess <= tolerance_mw() && fault.kind != v1::VIOLATION_KIND_COMMITMENT) return;
  if (faults_.size() >= 2 * kMostViolations) KeepWorstFaults();
  if (fault.excess > least_kept_) faults_.push_back(fault);
}

void Findings::Describe(const Fault& fault, v1::Violation& violation) const {
  violation.set_kind(fault.kind);
  violation.set_period(fault.t + 1);
  violation.set_mw(fault.excess);
  std::string text = absl::StrCat(
      fault.t == kWholeHorizon ? "Over the horizon" : absl::StrCat("In period ", fault.t + 1), ", ",
      Identify(fault.subject, violation), " ", fault.words, " by ",
      NumberText(std::round(fault.excess * 1e6) / 1e6), fault.measure);
  if (fault.subject.contingency >= 0) {
    violation.set_contingency(system_.ContingencyName(fault.subject.contingency));
    absl::StrAppend(&text, " after contingency ", Quoted(violation.contingency()));
  }
  if (fault.subject.product >= 0) {
    const std::string& product = system_.problem.reserves(fault.subject.product).name();
    if (violation.name().empty()) violation.set_name(product);
    absl::StrAppend(&text, " in product ", Quoted(product));
  }
  violation.set_text(std::move(text) + ".");
}

// Names the subject in the violation, and returns it in words.
std::string Findings::Identify(Subject subject, v1::Violation& violation) const {
  const v1::Problem& problem = system_.problem;
  const v1::Network& network = problem.network();
  const auto named = [&](const char* words, const auto& items, std::string* field) {
    *field = NameOrPosition(items[subject.index].name(), subject.index);
    return words + Quoted(*field);
  };
  switch (subject.kind) {
    case Subject::kOutput:
      return "output";
    case Subject::kReserve:
      return "reserve";
    case Subject::kUnit:
      return named("unit ", problem.units(), violation.mutable_unit());
    case Subject::kStorage:
      return named("storage ", problem.storage(), violation.mutable_name());
    case Subject::kBus:
      return named("bus ", network.buses(), violation.mutable_bus());
    case Subject::kIsland:
      return named("output in the island of bus ", network.buses(), violation.mutable_bus());
    case Subject::kBranch:
      return named("branch ", network.branches(), violation.mutable_branch());
    case Subject::kLink:
      return named("link ", network.links(), violation.mutable_name());
    case Subject::kProduct:
      return named("reserve product ", problem.reserves(), violation.mutable_name());
    case Subject::kConstraint:
      return named("constraint ", problem.constraints(), violation.mutable_name());
    case Subject::kPollutant:
      return named("pollutant ", problem.pollutants(), violation.mutable_name());
  }
  return "";
}

void Findings::KeepWorstFaults() {
  std::ranges::stable_sort(faults_, [](const Fault& a, const Fault& b) {
    return a.excess != b.excess ? a.excess > b.excess : a.t < b.t;
  });
  if (faults_.size() <= kMostViolations) return;
  faults_.resize(kMostViolations);
  least_kept_ = faults_.back().excess;
}

v1::Evaluation Findings::Finish() && {
  KeepWorstFaults();
  for (const Fault& fault : faults_) Describe(fault, *evaluation_.add_violations());
  evaluation_.set_feasible(evaluation_.violations().empty());
  v1::CostParts& parts = *evaluation_.mutable_cost_parts();
  parts.set_energy(costs_.energy);
  parts.set_emissions(costs_.emissions);
  parts.set_starts(costs_.starts);
  parts.set_stops(costs_.stops);
  parts.set_reserves(costs_.reserves);
  parts.set_storage(costs_.storage);
  parts.set_links(costs_.links);
  parts.set_unserved(costs_.unserved);
  parts.set_surplus(costs_.surplus);
  parts.set_missing_reserve(costs_.missing_reserve);
  parts.set_overloads(costs_.overloads);
  parts.set_violations(costs_.violations);
  evaluation_.set_shortage_cost(costs_.unserved + costs_.surplus + costs_.missing_reserve +
                                costs_.overloads + costs_.violations);
  evaluation_.set_cost(costs_.energy + costs_.emissions + costs_.starts + costs_.stops +
                       costs_.reserves + costs_.storage + costs_.links +
                       evaluation_.shortage_cost());
  return std::move(evaluation_);
}

v1::Warning MakeWarning(v1::WarningKind kind, const std::vector<std::string>& names,
                        const std::vector<int>& periods, std::string text) {
  v1::Warning warning;
  warning.set_kind(kind);
  for (const std::string& name : names) warning.add_names(name);
  for (const int t : periods) warning.add_periods(t + 1);
  warning.set_text(std::move(text));
  return warning;
}

std::string PeriodsText(const std::vector<int>& periods) {
  return absl::StrCat("period ", periods.front() + 1,
                      periods.size() > 1 ? absl::StrCat(" and ", periods.size() - 1, " more") : "");
}

}  // namespace merit::audit
