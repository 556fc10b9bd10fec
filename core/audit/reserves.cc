#include "core/audit/reserves.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/model/wording.h"

namespace merit::audit {
namespace {

void NoteAward(const System& system, int t, int product, int resource, double excess_mw,
               const char* fault, Findings& findings) {
  const bool is_unit = resource < system.units();
  const Subject subject{.kind = is_unit ? Subject::kUnit : Subject::kStorage,
                        .index = is_unit ? resource : resource - system.units(),
                        .product = product};
  findings.Note(v1::VIOLATION_KIND_RESERVE_AWARD, t, subject, excess_mw, fault);
}

// Adds the product's awards to each resource's, and returns their sum.
double AuditOffers(const System& system, const v1::ReserveState& state, int t, int p,
                   std::vector<Awards>& awards, Findings& findings) {
  const v1::ReserveProduct& product = system.problem.reserves(p);
  const std::vector<int>& offers = system.products[p].offer_of_resource;
  long double total_mw = 0;
  for (int r = 0; r < system.resources(); ++r) {
    const double mw = state.award_mw(r);
    if (mw == 0) continue;
    double offered_mw = offers.empty() && r < system.units() ? kUnlimited : 0;
    if (!offers.empty() && offers[r] >= 0) {
      const v1::ReserveOffer& offer = product.offers(offers[r]);
      offered_mw = offer.has_max_mw() ? offer.max_mw() : kUnlimited;
      findings.costs().reserves += system.hours * offer.price() * mw;
    }
    NoteAward(system, t, p, r, -mw, "has an award below zero", findings);
    NoteAward(system, t, p, r, mw - offered_mw, "is awarded more than it offers", findings);
    Awards::OneWay& sum = IsDown(product) ? awards[r].down : awards[r].up;
    sum.mw += mw;
    if (product.shares_ramp()) sum.sharing_ramp_mw += mw;
    sum.sustained_mwh += mw * product.sustain_minutes() / 60;
    total_mw += mw;
  }
  return static_cast<double>(total_mw);
}

void AuditResponseTimes(const System& system, const v1::SchedulePeriod& given, int t,
                        Findings& findings) {
  for (int i = 0; i < system.units() && !system.timed_products.empty(); ++i) {
    const v1::Unit& unit = system.problem.units(i);
    double up_mw = 0;
    double down_mw = 0;
    for (const int p : system.timed_products) {
      const v1::ReserveProduct& product = system.problem.reserves(p);
      const double mw = given.reserves(p).award_mw(i);
      const double ramp = IsDown(product) ? RampDown(unit) : RampUp(unit);
      if (mw == 0 || ramp == kUnlimited) continue;
      const double as_fast_mw = (IsDown(product) ? down_mw : up_mw) += mw;
      NoteAward(system, t, p, i, as_fast_mw - ramp * product.response_minutes() / 60,
                "is awarded more than it can ramp in the response time", findings);
    }
  }
}

// Returns how much of the shortfall is paid for; the rest is a violation.
double PayShortage(const System& system, int t, int p, double short_mw, Findings& findings) {
  const v1::ReserveProduct& product = system.problem.reserves(p);
  const v1::ShortagePrices& prices = system.problem.shortage_prices();
  double paid_mw = 0;
  const auto take = [&](double most_mw, double price) {
    const double mw = std::min(Findings::Payable(short_mw - paid_mw), most_mw);
    findings.costs().missing_reserve += system.hours * price * mw;
    paid_mw += mw;
  };
  for (const v1::ShortageStep& step : product.shortage_steps()) {
    take(step.has_mw() ? step.mw() : kUnlimited, step.price());
  }
  if (product.shortage_steps().empty() && prices.has_missing_reserve()) {
    take(kUnlimited, prices.missing_reserve());
  }
  findings.Note(v1::VIOLATION_KIND_RESERVE, t, {Subject::kProduct, p}, short_mw - paid_mw,
                "falls short");
  return paid_mw;
}

}  // namespace

std::vector<Awards> AuditProducts(const System& system, const v1::SchedulePeriod& given, int t,
                                  Findings& findings) {
  const int products = system.problem.reserves_size();
  if (products == 0) return {};
  std::vector<Awards> awards(system.resources());
  std::vector<double> total_mw(products);
  for (int p = 0; p < products; ++p) {
    total_mw[p] = AuditOffers(system, given.reserves(p), t, p, awards, findings);
  }
  AuditResponseTimes(system, given, t, findings);
  v1::Period& period = findings.period(t);
  for (int p = 0; p < products; ++p) {
    double short_mw = InPeriod(system.problem.reserves(p).required_mw(), t) - total_mw[p];
    for (const int other : system.products[p].also_met_by) short_mw -= total_mw[other];
    v1::ReserveState& state = *period.add_reserves();
    *state.mutable_award_mw() = given.reserves(p).award_mw();
    state.set_missing_mw(PayShortage(system, t, p, short_mw, findings));
    period.set_missing_reserve_mw(period.missing_reserve_mw() + state.missing_mw());
  }
  return awards;
}

void AuditSpinningReserve(const System& system, int t, Findings& findings) {
  if (system.problem.demand().reserve_mw().empty()) return;
  const v1::ShortagePrices& prices = system.problem.shortage_prices();
  v1::Period& period = findings.period(t);
  long double missing_mw = system.problem.demand().reserve_mw(t);
  for (const double mw : period.reserve_mw()) missing_mw -= mw;
  period.set_missing_reserve_mw(findings.PayOrNote(
      v1::VIOLATION_KIND_RESERVE, t, {Subject::kReserve}, static_cast<double>(missing_mw),
      prices.has_missing_reserve(), "falls short"));
  findings.costs().missing_reserve +=
      system.hours * prices.missing_reserve() * period.missing_reserve_mw();
}

void WarnOfReserveBeyondRamps(const System& system, Findings& findings) {
  const auto& required_mw = system.problem.demand().reserve_mw();
  std::vector<int> periods;
  std::vector<bool> is_slow;
  double worst_mw = 0;
  for (int t = 0; t < required_mw.size(); ++t) {
    const auto& held_mw = findings.period(t).reserve_mw();
    const auto ramp_mw = [&](int i) { return system.hours * RampUp(system.problem.units(i)); };
    double counted_mw = 0;
    double in_reach_mw = 0;
    for (int i = 0; i < system.units(); ++i) {
      counted_mw += held_mw[i];
      in_reach_mw += std::min(held_mw[i], ramp_mw(i));
    }
    const double beyond_mw = std::min(counted_mw, required_mw[t]) - in_reach_mw;
    if (!(beyond_mw > findings.tolerance_mw())) continue;
    periods.push_back(t);
    worst_mw = std::max(worst_mw, beyond_mw);
    is_slow.resize(system.units());
    for (int i = 0; i < system.units(); ++i) is_slow[i] = is_slow[i] || held_mw[i] > ramp_mw(i);
  }
  if (periods.empty()) return;
  std::vector<std::string> names;
  for (int i = 0; i < system.units(); ++i) {
    if (is_slow[i]) names.push_back(NameOrPosition(system.problem.units(i).name(), i));
  }
  *findings.evaluation().add_warnings() = MakeWarning(
      v1::WARNING_KIND_RESERVE_BEYOND_RAMP, names, periods,
      absl::StrCat("In ", PeriodsText(periods), ", demand.reserve_mw relies on up to ",
                   MwText(worst_mw), " that ", QuotedList(names),
                   " could not ramp to within a period. Set max_reserve_mw, or use a reserve "
                   "product with response_minutes."));
}

}  // namespace merit::audit
