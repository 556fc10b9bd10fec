// What the awards of each reserve product must reach. Units and storage add the awards themselves.

#include <algorithm>

#include "core/problem/features.h"

namespace merit {

void AddReserveProducts(Builder& builder) {
  const auto& products = builder.problem.reserves();
  if (products.empty() || !builder.Open()) return;
  Table<Sum> awarded(builder.model.period_count(), products.size());
  for (const Layout::Award& award : builder.layout.awards) {
    awarded(award.period, award.product).Add(award.variable);
  }
  const Positions positions = PositionsOf(products);
  const v1::ShortagePrices& prices = builder.problem.shortage_prices();
  for (int t = 0; t < awarded.rows() && builder.GoesOn(); ++t) {
    for (int k = 0; k < products.size(); ++k) {
      const double required_mw = ValueIn(products[k].required_mw(), t, 0.0);
      Sum held = awarded(t, k);
      for (const std::string& name : products[k].also_met_by())
        held.Add(awarded(t, positions.at(name)));
      for (const v1::ShortageStep& step : products[k].shortage_steps()) {
        const double most_mw = std::min(step.has_mw() ? step.mw() : kInfinity, required_mw + 1);
        held.Add(builder.AddVariable(
            {.range = {0, most_mw}, .price = step.price(), .period = t, .tie_rank = kLastResort}));
      }
      const bool is_priced = products[k].shortage_steps().empty() && prices.has_missing_reserve();
      builder.Require(Requirement::Kind::kReserveProduct, k, t, held, {required_mw, kInfinity},
                      is_priced ? std::optional(prices.missing_reserve()) : std::nullopt);
    }
  }
}

}  // namespace merit
