#include "core/problem/builder.h"

#include <algorithm>
#include <utility>

#include "core/problem/features.h"

namespace merit {

bool Builder::Open() {
  if (compiled.program) return !compiled.is_stopped;
  compiled.program.emplace().period_hours = model.period_hours;
  injections.resize(model.period_count());
  spinning_reserve.resize(model.reserve_mw.size());
  ListOffers();
  AddUnits(*this);
  return !compiled.is_stopped;
}

void Builder::Close() {
  if (!compiled.program || compiled.is_stopped) return;
  AddBalance(*this);
  // Every unit may be offline throughout, and an empty list of values means that none was found.
  if (program().variables.empty()) AddVariable({.range = {0, 0}});
  if (!grid) return;
  for (int t = 0; t < model.period_count(); ++t)
    grid->periods[t].injections = std::move(injections[t]);
  program().grid = std::move(grid);
}

bool Builder::GoesOn() {
  // A small program is always finished, so that a stop does not hide what is plainly wrong with it.
  constexpr int kManyVariables = 50'000;
  if (program().variable_count() > kManyVariables && control_.ShouldStop())
    compiled.is_stopped = true;
  return !compiled.is_stopped;
}

void Builder::Inject(int period, int variable, int bus, double weight) {
  if (variable != kNone) injections[period].push_back({variable, bus, weight});
}

Interval Builder::Reach(const Sum& sum) const {
  Interval reach = {static_cast<double>(sum.constant), static_cast<double>(sum.constant)};
  for (const auto& [variable, weight] : sum.terms) {
    const Interval range = compiled.program->variables[variable].range;
    reach.low += weight * (weight > 0 ? range.low : range.high);
    reach.high += weight * (weight > 0 ? range.high : range.low);
  }
  return reach;
}

void Builder::Constrain(const Sum& sum, Interval range) {
  const Interval reach = Reach(sum);
  if (reach.low >= range.low && reach.high <= range.high) return;
  program().constraints.Add(sum.terms, sum.LessConstant(range));
}

void Builder::Require(Requirement::Kind kind, int subject, int period, Sum& sum, Interval range,
                      std::optional<double> price) {
  if (price) {
    const Interval reach = Reach(sum);
    // A miss never reaches the end of its range, where it would cap the price.
    const auto add_miss = [&](double most, double sign) {
      if (most < 0) return;
      sum.Add(AddVariable({.range = {0, most + 1},
                           .price = *price,
                           .period = std::max(period, 0),
                           .tie_rank = kLastResort}),
              sign);
    };
    add_miss(range.low - std::min(reach.low, 0.0), 1);
    add_miss(reach.high - range.high, -1);
  }
  const int row = program().constraints.Add(sum.terms, sum.LessConstant(range));
  layout.requirements.push_back({kind, subject, period, row});
}

void Builder::ListOffers() {
  if (problem.reserves().empty()) return;
  offers_.resize(problem.units_size() + problem.storage_size());
  const Positions resources =
      PositionsOf(problem.storage(), problem.units_size(), PositionsOf(problem.units()));
  for (int k = 0; k < problem.reserves_size(); ++k) {
    const v1::ReserveProduct& product = problem.reserves(k);
    for (int i = 0; product.offers().empty() && i < problem.units_size(); ++i) {
      offers_[i].push_back({&product, k});
    }
    for (const v1::ReserveOffer& offer : product.offers()) {
      offers_[resources.at(offer.resource())].push_back(
          {&product, k, offer.price(), offer.has_max_mw() ? offer.max_mw() : kInfinity});
    }
  }
}

std::span<const Offer> Builder::OffersOf(int resource) const {
  return offers_.empty() ? std::span<const Offer>() : offers_[resource];
}

int Builder::AddAward(int period, int resource, const Offer& offer, double most_mw) {
  most_mw = std::min(most_mw, offer.max_mw);
  if (!(most_mw > 0)) return kNone;
  const int variable = AddVariable(
      {.range = {0, most_mw}, .price = offer.price, .period = period, .tie_rank = kLastResort});
  layout.awards.push_back({period, offer.index, resource, variable});
  return variable;
}

}  // namespace merit
