// The balance of a problem without a network, and spinning reserve.

#include <algorithm>
#include <cmath>

#include "core/problem/features.h"

namespace merit {
namespace {

// No outputs within their ranges lose, or gain, more than this through the matrix.
double LargestQuadraticLossMw(const Model& model) {
  const auto size = [&](int i) {
    return std::max(-model.units[i].limits.low, model.units[i].limits.high);
  };
  double loss_mw = 0;
  for (int i = 0; model.losses && i < model.generator_count; ++i) {
    for (int j = 0; j < model.generator_count; ++j)
      loss_mw += std::abs(model.losses->b(i, j)) * size(i) * size(j);
  }
  return loss_mw;
}

void AddLosses(Builder& builder, int t, Sum& sum) {
  const LossModel& losses = *builder.model.losses;
  QuadraticForm::Use use = {.constraint = builder.program().constraints.size()};
  for (int i = 0; i < builder.model.generator_count; ++i) {
    int& output = builder.layout.output(t, i);
    if (output == kNone) output = builder.AddVariable({.period = t});
    sum.Add(output, -losses.b0[i]);
    use.variables.push_back(output);
  }
  sum.AddConstant(-losses.b00);
  if (!builder.program().quadratic.matrix.empty())
    builder.program().quadratic.uses.push_back(std::move(use));
}

void AddSystemBalances(Builder& builder) {
  const Model& model = builder.model;
  const v1::ShortagePrices& prices = builder.problem.shortage_prices();
  const double quadratic_loss_mw = LargestQuadraticLossMw(model);
  if (quadratic_loss_mw > 0) {
    Table<double>& matrix = builder.program().quadratic.matrix;
    matrix = Table<double>(model.generator_count, model.generator_count);
    for (int i = 0; i < matrix.rows(); ++i)
      std::copy_n(model.losses->b.row(i).begin(), matrix.columns(), matrix.row(i).begin());
  }
  if (prices.has_unserved()) builder.layout.unserved = Table<int>(model.period_count(), 1);
  if (prices.has_surplus()) builder.layout.surplus = Table<int>(model.period_count(), 1);
  Sum sum;
  for (int t = 0; t < model.period_count() && builder.GoesOn(); ++t) {
    sum.Clear();
    for (const Grid::Injection& injection : builder.injections[t])
      sum.Add(injection.variable, injection.weight);
    if (model.losses) AddLosses(builder, t, sum);
    const double demand_mw = model.demand_mw[t];
    const Interval reach = builder.Reach(sum);
    // A slack never reaches the end of its range, which would cap the price.
    int fleet_slack = model.generator_count;
    const auto add_slack = [&](double most_mw, double price, double sign) {
      most_mw = std::max(most_mw + quadratic_loss_mw, model.limits(t, fleet_slack++).width());
      const int slack = builder.AddVariable(
          {.range = {0, most_mw + 1}, .price = price, .period = t, .tie_rank = kLastResort});
      sum.Add(slack, sign);
      return slack;
    };
    if (prices.has_unserved())
      builder.layout.unserved(t, 0) = add_slack(demand_mw - reach.low, prices.unserved(), 1);
    if (prices.has_surplus())
      builder.layout.surplus(t, 0) = add_slack(reach.high - demand_mw, prices.surplus(), -1);
    builder.Require(Requirement::Kind::kBalance, 0, t, sum, {demand_mw, demand_mw});
  }
}

}  // namespace

void AddBalance(Builder& builder) {
  if (!builder.grid) AddSystemBalances(builder);
  const Model& model = builder.model;
  for (int t = 0; t < std::ssize(model.reserve_mw); ++t) {
    if (model.reserve_mw[t] == 0) continue;
    builder.Require(Requirement::Kind::kSpinningReserve, 0, t, builder.spinning_reserve[t],
                    {model.reserve_mw[t], kInfinity}, model.missing_reserve_price);
  }
}

}  // namespace merit
