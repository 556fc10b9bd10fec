#include "core/solvers/nonconvex/bounds/box_bound.h"

#include <algorithm>
#include <cmath>

namespace merit::nonconvex {
namespace {

constexpr PricedRamps kBothPriced = {true, true};

}  // namespace

Revenue BoxBound::PricedCell::With(PricedRamps ramps) const {
  Revenue revenue = within_period;
  revenue.linear += (ramps.in ? ramp_in : 0) - (ramps.out ? ramp_out : 0);
  return revenue;
}

BoxBound::BoxBound(const Region& region, std::span<const BlockBound> block_bounds)
    : region_(region), block_bounds_(block_bounds) {
  for (int period = region.first(); period < region.end(); ++period) {
    double& cost = constant_costs_.emplace_back();
    for (int unit = 0; unit < region.horizon().model().unit_count(); ++unit) {
      if (region.CellAt(period, unit) >= 0) continue;
      cost += region.horizon().CellCost(period, unit, region.Window(period, unit).low);
    }
    constant_cost_ += cost;
  }
}

void BoxBound::Start(const Box& box) {
  arcs_.clear();
  first_arc_.assign(1, 0);
  for (size_t cell = 0; cell < box.windows.size(); ++cell) {
    const auto [period, unit] = region_.cells()[cell];
    region_.horizon().AppendCellArcs(period, unit, box.windows[cell], arcs_);
    first_arc_.push_back(arcs_.size());
  }
}

Headroom BoxBound::CellHeadroom(int cell) const {
  const auto [period, unit] = region_.cells()[cell];
  return HeadroomOf(region_.horizon().model(), period, unit);
}

// Sets the cells' revenues, and starts each period's terms with its constants and priced limits.
void BoxBound::PriceRows(const RestrictedMaster& master) {
  const Model& model = region_.horizon().model();
  cells_.assign(region_.cells().size(), {});
  terms_.resize(constant_costs_.size());
  for (size_t offset = 0; offset < terms_.size(); ++offset) {
    for (const PricedRamps ramps : kAllPricedRamps) terms_[offset][ramps] = constant_costs_[offset];
  }
  for (const RestrictedMaster::Constraint& row : master.rows()) {
    const auto [kind, period, index, price] = row.name;
    if (price == 0) continue;
    double limit = master.PricedLimit(row);
    const bool is_ramp = kind == PricedRow::Kind::kRamp;
    if (is_ramp) {
      cells_[region_.CellAt(period - 1, index)].ramp_out += price;
      cells_[region_.CellAt(period, index)].ramp_in += price;
    } else {
      for (const RestrictedMaster::Term& term : row.terms) {
        if (term.cell < std::ssize(cells_)) {
          cells_[term.cell].within_period.Add(price, term.weight);
        } else {
          // All of the reserve goes missing if that is cheaper than its price.
          limit += model.reserve_mw[period] * std::min(0.0, *model.missing_reserve_price - price);
        }
      }
    }
    for (const PricedRamps ramps : kAllPricedRamps) {
      if (ramps.in || !is_ramp) terms_[period - region_.first()][ramps] += limit;
    }
  }
}

void BoxBound::PriceCell(int cell) {
  PricedCell& own = cells_[cell];
  own.minimum = MinimizeTerm(Arcs(cell), own.With(kBothPriced), CellHeadroom(cell));
  // The choices that give the same revenue share one minimum.
  const auto same_as = [&](PricedRamps ramps) {
    return PricedRamps{ramps.in || own.ramp_in == 0, ramps.out || own.ramp_out == 0};
  };
  for (auto ramps = kAllPricedRamps.rbegin(); ramps != kAllPricedRamps.rend(); ++ramps) {
    const PricedRamps same = same_as(*ramps);
    own.least_net[*ramps] = same.in && same.out ? own.minimum.net
                            : same.in != ramps->in || same.out != ramps->out
                                ? own.least_net[same]
                                : MinimizeTerm(Arcs(cell), own.With(same), CellHeadroom(cell)).net;
    terms_[region_.cells()[cell].period - region_.first()][*ramps] += own.least_net[*ramps];
  }
}

void BoxBound::Raise(const RestrictedMaster& master, Box& box) {
  PriceRows(master);
  for (int cell = 0; cell < std::ssize(cells_); ++cell) PriceCell(cell);
  plain_bound_ = 0;
  for (size_t offset = 0; offset < terms_.size(); ++offset) {
    plain_bound_ += terms_[offset][kBothPriced];
    box.period_bounds[offset] = std::max(box.period_bounds[offset], terms_[offset][PricedRamps{}]);
  }
  partition_.Compute(region_.first(), terms_, box.period_bounds, block_bounds_);
  box.bound = std::max(box.bound, partition_.bound());
}

void BoxBound::Tighten(Box& box, double cost) const {
  for (int cell = 0; cell < std::ssize(cells_); ++cell) {
    if (box.windows[cell].width() == 0) continue;
    const int period = region_.cells()[cell].period;
    const auto bound_with = [&](PricedRamps ramps) {
      return terms_[period - region_.first()][ramps] + partition_.Around(period, ramps);
    };
    const PricedRamps best = *std::max_element(
        kAllPricedRamps.begin(), kAllPricedRamps.end(),
        [&](PricedRamps a, PricedRamps b) { return bound_with(a) < bound_with(b); });
    const double room = cost - bound_with(best) + 1e-13 * std::abs(cost);
    box.windows[cell] = OutputsWithin(Arcs(cell), cells_[cell].With(best), CellHeadroom(cell),
                                      cells_[cell].least_net[best] + room);
  }
}

}  // namespace merit::nonconvex
