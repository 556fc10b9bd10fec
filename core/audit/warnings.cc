#include "core/audit/warnings.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/audit/findings.h"
#include "core/model/wording.h"

namespace merit::audit {
namespace {

using Warnings = std::vector<v1::Warning>;

void WarnOfRealTime(const System& system, int i, const ForcedOutputs& forced, Warnings& warnings) {
  const v1::Unit& unit = system.problem.units(i);
  const v1::Availability& plan = unit.availability();
  std::vector<int> fixed;
  std::vector<int> lowered;
  for (int t = 0; t < system.periods; ++t) {
    if (!forced.empty() && forced[t]) fixed.push_back(t);
    const double low_mw = std::max(unit.min_mw(), InPeriod(plan.min_mw(), t, -kUnlimited));
    if (IsAvailable(unit, t) && InPeriod(plan.max_mw(), t, kUnlimited) < low_mw)
      lowered.push_back(t);
  }
  const std::string name = NameOrPosition(unit.name(), i);
  if (!fixed.empty()) {
    warnings.push_back(MakeWarning(
        v1::WARNING_KIND_RAMP_WINS, {name}, fixed,
        absl::StrCat("In ", PeriodsText(fixed), ", unit ", Quoted(name),
                     " cannot ramp to an allowed output in time, so ",
                     unit.has_commitment() ? "while it runs " : "", "its output is fixed",
                     fixed.size() > 1 ? ", first" : "", " at ", MwText(*forced[fixed[0]]), ".")));
  }
  if (!lowered.empty()) {
    warnings.push_back(MakeWarning(
        v1::WARNING_KIND_MINIMUM_LOWERED, {name}, lowered,
        absl::StrCat("In ", PeriodsText(lowered), ", unit ", Quoted(name),
                     " has an availability.max_mw under its minimum, so both limits become ",
                     MwText(LimitsOf(unit, lowered[0]).high),
                     lowered.size() > 1 ? " in the first." : ".")));
  }
}

void WarnOfWaivedRuns(const System& system, int i, Warnings& warnings) {
  const v1::Unit& unit = system.problem.units(i);
  if (unit.commitment().must_run().empty()) return;
  const std::vector<bool> obliged = ObligedPeriods(system, unit);
  std::vector<int> waived;
  for (int t = 0; t < system.periods; ++t) {
    if (!obliged[t] && IsAvailable(unit, t) && InPeriod(unit.commitment().must_run(), t))
      waived.push_back(t);
  }
  if (waived.empty()) return;
  const std::string name = NameOrPosition(unit.name(), i);
  warnings.push_back(MakeWarning(
      v1::WARNING_KIND_SUSPECT_INPUT, {name}, waived,
      absl::StrCat("In ", PeriodsText(waived), ", unit ", Quoted(name),
                   " stays off despite must_run, because its minimum down time is not over.")));
}

template <typename Predicate>
std::vector<std::string> UnitsThat(const System& system, const Predicate& predicate) {
  std::vector<std::string> names;
  for (int i = 0; i < system.units(); ++i) {
    const v1::Unit& unit = system.problem.units(i);
    if (predicate(unit)) names.push_back(NameOrPosition(unit.name(), i));
  }
  return names;
}

void WarnOfLimitsUnderMinimum(const System& system, Warnings& warnings) {
  for (const bool is_start : {true, false}) {
    const std::vector<std::string> names = UnitsThat(system, [&](const v1::Unit& unit) {
      const bool is_under =
          is_start ? unit.has_startup_limit_mw() && unit.startup_limit_mw() < unit.min_mw()
                   : unit.has_shutdown_limit_mw() && unit.shutdown_limit_mw() < unit.min_mw();
      // In real time, a given plan is followed all the same.
      return is_under && (unit.has_commitment() || !system.problem.real_time());
    });
    if (names.empty()) continue;
    warnings.push_back(
        MakeWarning(v1::WARNING_KIND_LIMIT_UNDER_MINIMUM, names, {},
                    absl::StrCat("The ", is_start ? "startup_limit_mw" : "shutdown_limit_mw",
                                 " of ", QuotedList(names), " lies under min_mw, so ",
                                 names.size() == 1 ? "it" : "they", " cannot ",
                                 is_start ? "start." : "stop.")));
  }
}

// Null unless the unit has an offer curve that costs less than any fuel, yet not nothing.
const v1::PiecewiseLinear* CheapOffer(const v1::Unit& unit) {
  constexpr double kCheapestFuel = 2;  // In $/MWh.
  const v1::PiecewiseLinear& offer = unit.period_costs().empty()
                                         ? unit.piecewise_linear()
                                         : unit.period_costs(0).piecewise_linear();
  if (offer.points_size() < 2) return nullptr;
  const v1::CostPoint& last = *offer.points().rbegin();
  return last.cost() > 0 && last.cost() < kCheapestFuel * last.mw() ? &offer : nullptr;
}

// A total cost grows about as fast as the output does. A price grows far more slowly.
bool LooksLikePrices(const v1::PiecewiseLinear& offer) {
  const v1::CostPoint& first = offer.points(0);
  const v1::CostPoint& last = *offer.points().rbegin();
  return first.cost() >= 1 && last.cost() > first.cost() &&
         last.cost() * first.mw() < 0.75 * first.cost() * last.mw();
}

void WarnOfPricesAsCosts(const System& system, Warnings& warnings) {
  size_t cheap = 0;
  const std::vector<std::string> names = UnitsThat(system, [&](const v1::Unit& unit) {
    const v1::PiecewiseLinear* offer = unit.has_polynomial() ? nullptr : CheapOffer(unit);
    cheap += offer != nullptr ? 1 : 0;
    return offer != nullptr && LooksLikePrices(*offer);
  });
  // Where most cheap offers look right, the costs are just in a large unit of money.
  if (2 * names.size() <= cheap) return;
  warnings.push_back(MakeWarning(
      v1::WARNING_KIND_SUSPECT_INPUT, names, {},
      absl::StrCat("The piecewise_linear points of ", QuotedList(names),
                   " look like MW and $/MWh, but each point's cost is read as the total in $/h.")));
}

void WarnOfIdlePollutants(const System& system, Warnings& warnings) {
  std::vector<std::string> names;
  for (const System::Pollutant& pollutant : system.pollutants) {
    if (pollutant.sources.empty()) names.push_back(pollutant.name);
  }
  if (names.empty()) return;
  warnings.push_back(MakeWarning(
      v1::WARNING_KIND_SUSPECT_INPUT, names, {},
      absl::StrCat("No unit emits ", QuotedList(names),
                   ", so no price or cap applies. Check the names in the units' emissions.")));
}

}  // namespace

std::vector<v1::Warning> UnitWarnings(const System& system, std::span<const ForcedOutputs> forced) {
  Warnings warnings;
  for (int i = 0; i < std::ssize(forced); ++i) {
    WarnOfRealTime(system, i, forced[i], warnings);
    WarnOfWaivedRuns(system, i, warnings);
  }
  WarnOfLimitsUnderMinimum(system, warnings);
  WarnOfPricesAsCosts(system, warnings);
  WarnOfIdlePollutants(system, warnings);
  return warnings;
}

}  // namespace merit::audit
