#include "core/model/model.h"

#include <algorithm>
#include <numeric>

namespace merit {

double CostFunction::Cost(double mw) const {
  const auto range = std::partition_point(ranges.begin(), ranges.end() - 1,
                                          [mw](const CostRange& r) { return r.mw.high < mw; });
  const double cost = range->curve.Cost(mw);
  const bool at_junction = mw == range->mw.high && range + 1 != ranges.end();
  return at_junction ? std::min(cost, range[1].curve.Cost(mw)) : cost;
}

double LossModel::Loss(std::span<const double> output_mw) const {
  double loss = b00;
  for (int i = 0; i < b.rows(); ++i) {
    loss += output_mw[i] *
            std::transform_reduce(output_mw.begin(), output_mw.end(), b.row(i).begin(), b0[i]);
  }
  return loss;
}

}  // namespace merit
