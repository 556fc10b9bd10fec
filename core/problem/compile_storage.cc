// Storage: its power, its level from period to period, and the room that its awards need.

#include <algorithm>
#include <cmath>

#include "core/problem/features.h"

namespace merit {
namespace {

double ChargeEfficiency(const v1::Storage& store) {
  return store.has_charge_efficiency() ? store.charge_efficiency() : 1;
}

double DischargeEfficiency(const v1::Storage& store) {
  return store.has_discharge_efficiency() ? store.discharge_efficiency() : 1;
}

Layout::Storage AddVariables(Builder& builder, int k, int t) {
  const v1::Storage& store = builder.problem.storage(k);
  const auto add_power = [&](double most_mw, double price) {
    if (most_mw == 0) return kNone;
    return builder.AddVariable(
        {.range = {0, most_mw}, .price = price, .period = t, .tie_rank = kLastResort});
  };
  const bool is_last = t + 1 == builder.model.period_count();
  const Layout::Storage own = {
      add_power(store.max_charge_mw(), store.charge_price()),
      add_power(store.max_discharge_mw(), store.discharge_price()),
      add_power(ValueIn(store.inflow_mw(), t, 0.0), 0),
      builder.AddVariable({.range = {store.min_mwh(), store.max_mwh()},
                           .price = is_last ? -store.final_value() / builder.model.period_hours : 0,
                           .period = t})};
  if (own.charge != kNone && own.discharge != kNone) {
    builder.program().exclusive_pairs.push_back({own.charge, own.discharge});
  }
  builder.Inject(t, own.charge, builder.topology.bus_of_storage[k], -1);
  builder.Inject(t, own.discharge, builder.topology.bus_of_storage[k], 1);
  return own;
}

void AddLevel(Builder& builder, int k, int t) {
  const v1::Storage& store = builder.problem.storage(k);
  const Table<Layout::Storage>& all = builder.layout.storage;
  const double hours = builder.model.period_hours;
  const double kept = std::pow(1 - store.self_discharge_per_hour(), hours);
  Sum sum;
  sum.Add(all(t, k).level, 1 / hours)
      .Add(all(t, k).charge, -ChargeEfficiency(store))
      .Add(all(t, k).discharge, 1 / DischargeEfficiency(store))
      .Add(all(t, k).spill);
  if (t == 0 && store.has_initial_mwh()) {
    sum.AddConstant(-kept * store.initial_mwh() / hours);
  } else {
    sum.Add(all((t == 0 ? all.rows() : t) - 1, k).level, -kept / hours);
  }
  const double inflow_mw = ValueIn(store.inflow_mw(), t, 0.0);
  builder.Require(Requirement::Kind::kStorageLevel, k, t, sum, {inflow_mw, inflow_mw});
  if (t + 1 < all.rows() || !store.has_final_mwh() || store.final_mwh() <= store.min_mwh()) return;
  builder.Require(Requirement::Kind::kFinalLevel, k, t, sum.Clear().Add(all(t, k).level),
                  {store.final_mwh(), kInfinity});
}

void AddAwards(Builder& builder, int k, int t, bool is_down) {
  const v1::Storage& store = builder.problem.storage(k);
  const Layout::Storage own = builder.layout.storage(t, k);
  const int resource = builder.problem.units_size() + k;
  const double mwh_per_mwh = is_down ? ChargeEfficiency(store) : -1 / DischargeEfficiency(store);
  Sum power;
  Sum energy;
  for (const Offer& offer : builder.OffersOf(resource)) {
    if (offer.is_down() != is_down) continue;
    const int award =
        builder.AddAward(t, resource, offer, store.max_charge_mw() + store.max_discharge_mw());
    power.Add(award, is_down ? -1 : 1);
    energy.Add(award, mwh_per_mwh * offer.product->sustain_minutes() / 60);
  }
  if (power.terms.empty()) return;
  power.Add(own.discharge).Add(own.charge, -1);
  builder.Constrain(power, is_down ? Interval{-store.max_charge_mw(), kInfinity}
                                   : Interval{-kInfinity, store.max_discharge_mw()});
  builder.Constrain(energy.Add(own.level), is_down ? Interval{-kInfinity, store.max_mwh()}
                                                   : Interval{store.min_mwh(), kInfinity});
}

}  // namespace

void AddStorage(Builder& builder) {
  const int count = builder.problem.storage_size();
  const int periods = builder.model.period_count();
  if (count == 0 || !builder.Open()) return;
  builder.layout.storage = Table<Layout::Storage>(periods, count);
  for (int k = 0; k < count && builder.GoesOn(); ++k) {
    for (int t = 0; t < periods; ++t) builder.layout.storage(t, k) = AddVariables(builder, k, t);
    for (int t = 0; t < periods; ++t) {
      AddLevel(builder, k, t);
      for (const bool is_down : {false, true}) AddAwards(builder, k, t, is_down);
    }
  }
}

}  // namespace merit
