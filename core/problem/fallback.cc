#include "core/problem/fallback.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/problem/start_stop.h"

namespace merit {
namespace {

// The allowed output within `range` that is nearest to `mw`.
double OutOfZones(const UnitModel& unit, Interval range, double mw) {
  for (const Interval zone : unit.zones) {
    if (mw <= zone.low || mw >= zone.high) continue;
    const bool goes_down =
        range.Contains(zone.low) && (!range.Contains(zone.high) || mw - zone.low < zone.high - mw);
    return range.Clamp(goes_down ? zone.low : zone.high);
  }
  return mw;
}

// Moves toward the least level that it may end at, and otherwise rests.
void RunStorage(const v1::Storage& store, double hours, int t, double& level_mwh,
                v1::StorageState& state) {
  const double into = store.has_charge_efficiency() ? store.charge_efficiency() : 1;
  const double out_of = store.has_discharge_efficiency() ? store.discharge_efficiency() : 1;
  const double least_mwh = std::max(store.min_mwh(), store.final_mwh());
  const double most_mwh = store.has_initial_mwh() ? store.max_mwh() : least_mwh;
  const double inflow_mw = ValueIn(store.inflow_mw(), t, 0.0);
  level_mwh = level_mwh * std::pow(1 - store.self_discharge_per_hour(), hours) + hours * inflow_mw;
  state.set_spill_mw(std::clamp((level_mwh - most_mwh) / hours, 0.0, inflow_mw));
  level_mwh -= hours * state.spill_mw();
  state.set_charge_mw(
      std::clamp((least_mwh - level_mwh) / (hours * into), 0.0, store.max_charge_mw()));
  state.set_discharge_mw(
      std::clamp((level_mwh - most_mwh) * out_of / hours, 0.0, store.max_discharge_mw()));
  level_mwh += hours * (into * state.charge_mw() - state.discharge_mw() / out_of);
  state.set_energy_mwh(level_mwh);
}

class Fallback {
 public:
  Fallback(const v1::Problem& problem, const Topology& topology, const Model& model,
           Pooling pooling)
      : problem_(problem),
        topology_(topology),
        model_(model),
        is_pooled_(pooling == Pooling::kWholeSystem),
        has_commitment_(HasCommitment(problem)),
        order_(model.generator_count),
        ranges_(model.generator_count) {
    std::vector<double> slopes;
    for (int i = 0; i < model.generator_count; ++i) {
      const UnitModel& unit = model.units[i];
      slopes.push_back((unit.Cost(unit.limits.high) - unit.Cost(unit.limits.low)) /
                       (unit.limits.width() + 1e-9));
      rules_.emplace_back(problem.units(i), model.period_hours, model.period_count(),
                          problem.real_time());
      is_on_.push_back(IsInitiallyOnline(problem.units(i)));
    }
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, {}, [&](int i) { return slopes[i]; });
    for (const v1::Storage& store : problem.storage()) {
      levels_mwh_.push_back(store.has_initial_mwh() ? store.initial_mwh()
                                                    : std::max(store.min_mwh(), store.final_mwh()));
    }
  }

  v1::Schedule Build() && {
    for (int t = 0; t < model_.period_count(); ++t) {
      v1::SchedulePeriod& period = *schedule_.add_periods();
      net_mw_.resize(topology_.bus_count());
      std::ranges::transform(topology_.load_mw.row(t), net_mw_.begin(), std::negate());
      AddFixedParts(t, period);
      StartUnits(t, period);
      LoadUnits(period);
      if (problem_.has_network()) ShedAndSpill(t, period);
    }
    return std::move(schedule_);
  }

 private:
  void AddFixedParts(int t, v1::SchedulePeriod& period) {
    for (int k = 0; k < problem_.storage_size(); ++k) {
      v1::StorageState& state = *period.add_storage();
      RunStorage(problem_.storage(k), model_.period_hours, t, levels_mwh_[k], state);
      net_mw_[topology_.bus_of_storage[k]] += state.discharge_mw() - state.charge_mw();
    }
    for (int k = 0; k < problem_.network().links_size(); ++k) {
      const v1::Link& link = problem_.network().links(k);
      const double mw = std::clamp(0.0, link.min_mw(), link.max_mw());
      period.add_link_mw(mw);
      net_mw_[topology_.link_ends[k].first] -= mw * (mw < 0 ? 1 - link.loss_fraction() : 1);
      net_mw_[topology_.link_ends[k].second] += mw * (mw > 0 ? 1 - link.loss_fraction() : 1);
    }
    for (int k = 0; k < problem_.reserves_size(); ++k) {
      period.add_reserves()->mutable_award_mw()->Resize(
          problem_.units_size() + problem_.storage_size(), 0);
    }
  }

  // A unit with commitment stays as it was for as long as it may. Each starts at its least output.
  void StartUnits(int t, v1::SchedulePeriod& period) {
    period.mutable_output_mw()->Resize(model_.generator_count, 0);
    for (int i = 0; i < model_.generator_count; ++i) {
      const UnitModel& unit = model_.units[i];
      const bool was_on = is_on_[i];
      is_on_[i] = rules_[i].MustBeOn(t) || (was_on && !rules_[i].MustBeOff(t));
      if (has_commitment_) period.add_online(is_on_[i]);
      const Interval window = is_on_[i] ? model_.windows(t, i) : Interval();
      Interval reach = {-kInfinity, was_on ? kInfinity : rules_[i].startup_limit_mw()};
      if (was_on && (t > 0 || unit.initial_mw)) {
        const double before_mw = t > 0 ? schedule_.periods(t - 1).output_mw(i) : *unit.initial_mw;
        reach = {before_mw - unit.ramp_down_mw, before_mw + unit.ramp_up_mw};
      }
      ranges_[i] = {window.Clamp(reach.low),
                    window.Clamp(std::min(reach.high, rules_[i].LastMw(t)))};
      ranges_[i].high = std::max(ranges_[i].low, ranges_[i].high);
      period.set_output_mw(i, is_on_[i] ? OutOfZones(unit, ranges_[i], ranges_[i].low) : 0);
      net_mw_[topology_.bus_of_unit[i]] += period.output_mw(i);
    }
  }

  void LoadUnits(v1::SchedulePeriod& period) {
    double total_mw = std::reduce(net_mw_.begin(), net_mw_.end());
    for (const int i : order_) {
      double& at_bus_mw = net_mw_[topology_.bus_of_unit[i]];
      const double before_mw = period.output_mw(i);
      const double wanted_mw = -(is_pooled_ ? total_mw : at_bus_mw);
      if (wanted_mw <= 0 || !is_on_[i]) continue;
      period.set_output_mw(
          i, OutOfZones(model_.units[i], ranges_[i], ranges_[i].Clamp(before_mw + wanted_mw)));
      at_bus_mw += period.output_mw(i) - before_mw;
      total_mw += period.output_mw(i) - before_mw;
    }
  }

  // Buses share what the system lacks, or has over, in proportion to what they lack or have over.
  void ShedAndSpill(int t, v1::SchedulePeriod& period) const {
    const v1::ShortagePrices& prices = problem_.shortage_prices();
    const double total_mw = std::reduce(net_mw_.begin(), net_mw_.end());
    const auto lacking = [&](int bus) {
      return std::min(-net_mw_[bus], is_pooled_ ? topology_.load_mw(t, bus) : kInfinity);
    };
    Interval gross;
    for (int bus = 0; bus < topology_.bus_count(); ++bus) {
      gross = {gross.low - std::max(0.0, lacking(bus)), gross.high + std::max(0.0, net_mw_[bus])};
    }
    const double shed_share = !is_pooled_     ? 1
                              : gross.low < 0 ? std::min(0.0, total_mw) / gross.low
                                              : 0;
    const double spilt_share = !is_pooled_      ? 1
                               : gross.high > 0 ? std::max(0.0, total_mw) / gross.high
                                                : 0;
    for (int bus = 0; bus < topology_.bus_count(); ++bus) {
      if (prices.has_unserved())
        period.add_bus_unserved_mw(shed_share * std::max(0.0, lacking(bus)) + 0.0);
      if (prices.has_surplus())
        period.add_bus_surplus_mw(spilt_share * std::max(0.0, net_mw_[bus]));
    }
  }

  const v1::Problem& problem_;
  const Topology& topology_;
  const Model& model_;
  const bool is_pooled_;
  const bool has_commitment_;
  std::vector<int> order_;
  std::vector<StartStopRules> rules_;
  std::vector<bool> is_on_;
  std::vector<Interval> ranges_;
  std::vector<double> levels_mwh_;
  std::vector<double> net_mw_;
  v1::Schedule schedule_;
};

}  // namespace

v1::Schedule FallbackSchedule(const v1::Problem& problem, const Topology& topology,
                              const Model& model, Pooling pooling) {
  return Fallback(problem, topology, model, pooling).Build();
}

}  // namespace merit
