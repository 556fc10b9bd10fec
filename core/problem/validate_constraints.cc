// The user's own constraints, and pollutants.

#include <algorithm>

#include "core/problem/topology.h"
#include "core/problem/validate_parts.h"

namespace merit {
namespace {

bool CheckSubject(const Field& field, const v1::Problem& problem, const v1::ConstraintTerm& term,
                  const ProblemNames& names, FieldCheck& check) {
  const auto exists = [&](const char* kind, const std::string& name, const auto& items,
                          const NameIndex& index) {
    return PositionOf(name, items, index) >= 0 || RefuseReference(field / kind, name, kind, check);
  };
  switch (term.subject_case()) {
    case v1::ConstraintTerm::kUnit:
      return exists("unit", term.unit(), problem.units(), names.units);
    case v1::ConstraintTerm::kStorage:
      return exists("storage", term.storage(), problem.storage(), names.storage);
    case v1::ConstraintTerm::kBranch:
      return exists("branch", term.branch(), problem.network().branches(), names.branches);
    case v1::ConstraintTerm::kLink:
      return exists("link", term.link(), problem.network().links(), names.links);
    case v1::ConstraintTerm::SUBJECT_NOT_SET:
      break;
  }
  return check.Refuse(field / "subject", "is missing: give one of unit, storage, branch and link");
}

bool CheckLimits(const Field& field, const v1::Constraint& constraint, int periods,
                 FieldCheck& check) {
  const auto check_list = [&](const Field& list, const auto& values) {
    if (constraint.over_horizon() && values.size() > 1) {
      return check.Refuse(
          list, absl::StrCat("has size ", values.size(), ", but over_horizon takes one value"));
    }
    return check.ByPeriod(list, values, periods, -kLargestCoefficient, kLargestCoefficient);
  };
  const auto& lows = constraint.min();
  const auto& highs = constraint.max();
  const Field high = field / "max";
  bool valid = check_list(field / "min", lows) && check_list(high, highs);
  if (lows.empty() || highs.empty()) return valid;
  for (int t = 0; valid && t < std::max(lows.size(), highs.size()); ++t) {
    const int at = highs.size() > 1 ? t : 0;
    valid = check.AtLeast(high[at], highs[at], "min", lows[lows.size() > 1 ? t : 0]);
  }
  return valid;
}

bool CheckConstraint(const Field& field, const v1::Problem& problem,
                     const v1::Constraint& constraint, const ProblemNames& names, int periods,
                     FieldCheck& check) {
  const Field terms = field / "terms";
  bool valid = check.Known(field, constraint) &&
               CheckNamed(field / "name", constraint.name(), check) &&
               (!constraint.terms().empty() ||
                check.Refuse(terms, "is empty, but needs at least one term")) &&
               CheckLimits(field, constraint, periods, check) &&
               check.Penalty(field / "violation_price", constraint.violation_price());
  for (int k = 0; valid && k < constraint.terms_size(); ++k) {
    const v1::ConstraintTerm& term = constraint.terms(k);
    const Field at = terms[k];
    valid = check.Known(at, term) && check.Within(at / "weight", term.weight(), -1e9, 1e9) &&
            CheckSubject(at, problem, term, names, check);
  }
  return valid;
}

bool CheckPollutants(const v1::Problem& problem, FieldCheck& check, double& terms) {
  if (problem.pollutants().empty()) return true;
  const Field field("pollutants");
  NameIndex names;
  bool valid = CheckUniqueNames(field, "pollutant", problem.pollutants(), names, check);
  for (int p = 0; valid && p < problem.pollutants_size(); ++p) {
    const v1::Pollutant& pollutant = problem.pollutants(p);
    const Field at = field[p].Of("pollutant", pollutant.name());
    valid = check.Known(at, pollutant) && CheckNamed(at / "name", pollutant.name(), check) &&
            check.Within(at / "price", pollutant.price(), -1e9, 1e9) &&
            check.Coefficient(at / "max_tonnes", pollutant.max_tonnes());
  }
  for (const v1::Unit& unit : problem.units()) {
    for (const v1::Emission& emission : unit.emissions()) {
      const auto found = names.find(emission.pollutant());
      if (found != names.end() && problem.pollutants(found->second).has_max_tonnes()) ++terms;
    }
  }
  return valid;
}

}  // namespace

bool CheckConstraints(const v1::Problem& problem, const ProblemNames& names, FieldCheck& check,
                      double& terms) {
  const Field field("constraints");
  const int periods = PeriodCount(problem);
  NameIndex own_names;
  bool valid = CheckUniqueNames(field, "constraint", problem.constraints(), own_names, check);
  for (int c = 0; valid && c < problem.constraints_size(); ++c) {
    const v1::Constraint& constraint = problem.constraints(c);
    valid = CheckConstraint(field[c].Of("constraint", constraint.name()), problem, constraint,
                            names, periods, check);
    terms += constraint.terms_size();
  }
  return valid && CheckPollutants(problem, check, terms);
}

}  // namespace merit
