#include "core/solvers/nonconvex/bounds/box_bound.h"

#include <algorithm>
#include <cmath>

namespace merit::nonconvex {
namespace {

constexpr Ties kTied = {true, true};

}  // namespace

Credit BoxBound::PricedCell::With(Ties ties) const {
  Credit credit = within_period;
  credit.linear += (ties.in ? ramp_in : 0) - (ties.out ? ramp_out : 0);
  return credit;
}

BoxBound::BoxBound(const Region& region, std::span<const Floor> floors)
    : region_(region), floors_(floors) {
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

// Sets the cells' credits, and starts each period's terms with its constants and priced limits.
void BoxBound::PriceRows(const MixtureLp& lp) {
  const Model& model = region_.horizon().model();
  cells_.assign(region_.cells().size(), {});
  terms_.resize(constant_costs_.size());
  for (size_t offset = 0; offset < terms_.size(); ++offset) {
    for (const Ties ties : kAllTies) terms_[offset][ties] = constant_costs_[offset];
  }
  for (const MixtureLp::Constraint& row : lp.rows()) {
    const auto [kind, period, index, price] = row.name;
    if (price == 0) continue;
    double limit = lp.PricedLimit(row);
    const bool is_ramp = kind == PricedRow::Kind::kRamp;
    if (is_ramp) {
      cells_[region_.CellAt(period - 1, index)].ramp_out += price;
      cells_[region_.CellAt(period, index)].ramp_in += price;
    } else {
      for (const MixtureLp::Term& term : row.terms) {
        if (term.cell < std::ssize(cells_)) {
          cells_[term.cell].within_period.Add(price, term.weight);
        } else {
          // All of the reserve goes missing if that is cheaper than its price.
          limit += model.reserve_mw[period] * std::min(0.0, *model.missing_reserve_price - price);
        }
      }
    }
    for (const Ties ties : kAllTies) {
      if (ties.in || !is_ramp) terms_[period - region_.first()][ties] += limit;
    }
  }
}

void BoxBound::PriceCell(int cell) {
  PricedCell& own = cells_[cell];
  own.answer = BestAnswer(Arcs(cell), own.With(kTied), CellHeadroom(cell));
  // The choices that give the same credit share one answer.
  const auto same_as = [&](Ties ties) {
    return Ties{ties.in || own.ramp_in == 0, ties.out || own.ramp_out == 0};
  };
  for (auto ties = kAllTies.rbegin(); ties != kAllTies.rend(); ++ties) {
    const Ties same = same_as(*ties);
    own.least_net[*ties] = same.in && same.out ? own.answer.net
                           : same.in != ties->in || same.out != ties->out
                               ? own.least_net[same]
                               : BestAnswer(Arcs(cell), own.With(same), CellHeadroom(cell)).net;
    terms_[region_.cells()[cell].period - region_.first()][*ties] += own.least_net[*ties];
  }
}

void BoxBound::Raise(const MixtureLp& lp, Box& box) {
  PriceRows(lp);
  for (int cell = 0; cell < std::ssize(cells_); ++cell) PriceCell(cell);
  plain_bound_ = 0;
  for (size_t offset = 0; offset < terms_.size(); ++offset) {
    plain_bound_ += terms_[offset][kTied];
    box.period_floors[offset] = std::max(box.period_floors[offset], terms_[offset][Ties{}]);
  }
  tiling_.Lay(region_.first(), terms_, box.period_floors, floors_);
  box.bound = std::max(box.bound, tiling_.bound());
}

void BoxBound::Tighten(Box& box, double cost) const {
  for (int cell = 0; cell < std::ssize(cells_); ++cell) {
    if (box.windows[cell].width() == 0) continue;
    const int period = region_.cells()[cell].period;
    const auto bound_with = [&](Ties ties) {
      return terms_[period - region_.first()][ties] + tiling_.Around(period, ties);
    };
    const Ties best = *std::max_element(kAllTies.begin(), kAllTies.end(), [&](Ties a, Ties b) {
      return bound_with(a) < bound_with(b);
    });
    const double room = cost - bound_with(best) + 1e-13 * std::abs(cost);
    box.windows[cell] = OutputsWithin(Arcs(cell), cells_[cell].With(best), CellHeadroom(cell),
                                      cells_[cell].least_net[best] + room);
  }
}

}  // namespace merit::nonconvex
