#include <algorithm>

#include "core/problem/topology.h"
#include "core/problem/validate.h"

namespace merit {
namespace {

// A bus's shortage is a sum of loads and outputs, and any result must be fit to audit again.
constexpr double kLargestSumMw = 1e6 * kLargestMw;

class ScheduleCheck {
 public:
  ScheduleCheck(const v1::Problem& problem, Decisions wanted, FieldCheck& check)
      : problem_(problem),
        wanted_(wanted),
        has_commitment_(std::ranges::any_of(problem.units(), &v1::Unit::has_commitment)),
        check_(check) {}

  bool Period(const Field& field, const v1::SchedulePeriod& period) {
    const v1::ShortagePrices& prices = problem_.shortage_prices();
    const Field links = field / "link_mw";
    return check_.Known(field, period) && Outputs(field / "output_mw", period) &&
           Shortage(field / "bus_unserved_mw", period.bus_unserved_mw(), prices.has_unserved()) &&
           Shortage(field / "bus_surplus_mw", period.bus_surplus_mw(), prices.has_surplus()) &&
           ((!has_commitment_ && period.online().empty()) ||
            Listed(field / "online", period.online_size(), problem_.units_size(), "unit")) &&
           Storage(field / "storage", period) &&
           Listed(links, period.link_mw_size(), problem_.network().links_size(), "link") &&
           Sums(links, period.link_mw()) && Reserves(field / "reserves", period);
  }

 private:
  using Values = google::protobuf::RepeatedField<double>;

  bool Listed(const Field& field, int size, int count, const char* each) {
    return (size == 0 && wanted_ == Decisions::kOutputsSuffice) ||
           check_.Sized(field, size, count, each);
  }

  bool Sum(const Field& field, double mw) {
    return check_.Within(field, mw, -kLargestSumMw, kLargestSumMw);
  }

  bool Sums(const Field& field, const Values& mw) {
    return check_.EachWithin(field, mw, -kLargestSumMw, kLargestSumMw);
  }

  bool Outputs(const Field& field, const v1::SchedulePeriod& period) {
    bool valid = check_.Sized(field, period.output_mw_size(), problem_.units_size(), "unit");
    for (int i = 0; valid && i < period.output_mw_size(); ++i) {
      valid = check_.Mw(field[i].Of("unit", problem_.units(i).name()), period.output_mw(i));
    }
    return valid;
  }

  bool Shortage(const Field& field, const Values& mw, bool is_priced) {
    if (mw.empty()) return true;
    if (!is_priced || !problem_.has_network()) {
      return check_.Refuse(field, "is set, but needs a network and its shortage price");
    }
    return check_.Sized(field, mw.size(), problem_.network().buses_size(), "bus") &&
           Sums(field, mw);
  }

  bool Storage(const Field& field, const v1::SchedulePeriod& period) {
    bool valid = Listed(field, period.storage_size(), problem_.storage_size(), "storage");
    for (int k = 0; valid && k < period.storage_size(); ++k) {
      const v1::StorageState& state = period.storage(k);
      const Field at = field[k].Of("storage", problem_.storage(k).name());
      valid = check_.Known(at, state) && Sum(at / "charge_mw", state.charge_mw()) &&
              Sum(at / "discharge_mw", state.discharge_mw()) &&
              Sum(at / "spill_mw", state.spill_mw()) && Sum(at / "energy_mwh", state.energy_mwh());
    }
    return valid;
  }

  bool Reserves(const Field& field, const v1::SchedulePeriod& period) {
    bool valid = Listed(field, period.reserves_size(), problem_.reserves_size(), "reserve product");
    for (int p = 0; valid && p < period.reserves_size(); ++p) {
      const v1::ReserveState& state = period.reserves(p);
      const Field at = field[p].Of("reserve product", problem_.reserves(p).name());
      valid = check_.Known(at, state) &&
              check_.Sized(at / "award_mw", state.award_mw_size(),
                           problem_.units_size() + problem_.storage_size(), "unit and storage") &&
              Sums(at / "award_mw", state.award_mw());
    }
    return valid;
  }

  const v1::Problem& problem_;
  const Decisions wanted_;
  const bool has_commitment_;
  FieldCheck& check_;
};

}  // namespace

absl::Status ValidateSchedule(const v1::Problem& problem, const v1::Schedule& schedule,
                              const Field& field, Decisions wanted) {
  FieldCheck check;
  ScheduleCheck parts(problem, wanted, check);
  const Field periods = field / "periods";
  bool valid = check.Known(field, schedule) &&
               check.Sized(periods, schedule.periods_size(), PeriodCount(problem), "period");
  for (int t = 0; valid && t < schedule.periods_size(); ++t) {
    valid = parts.Period(periods[t], schedule.periods(t));
  }
  return check.status();
}

}  // namespace merit
