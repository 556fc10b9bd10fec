#include "tests/convex/support.h"

#include <cmath>

#include "absl/strings/str_format.h"
#include "core/solve.h"
#include "tests/support/problems.h"

namespace merit {

std::string Offer(const std::string& name, double max_mw, double price, const std::string& more) {
  return absl::StrFormat("units { name: '%s' max_mw: %.17g polynomial { linear: %.17g } %s }", name,
                         max_mw, price, more);
}

std::string Ramps(double mw_per_hour) {
  return absl::StrFormat(" ramp_up_mw_per_hour: %g ramp_down_mw_per_hour: %g ", mw_per_hour,
                         mw_per_hour);
}

v1::Options Patiently() { return OptionsFromText("threads: 1 time_limit { seconds: 300 }"); }

v1::Result Optimum(const v1::Problem& problem) {
  v1::Result result = Solve(problem, Patiently()).value();
  EXPECT_EQ(result.status(), v1::STATUS_OPTIMAL) << result.explanation();
  return result;
}

v1::Result Optimum(const std::string& text_proto) { return Optimum(ProblemFromText(text_proto)); }

v1::Result Infeasible(const std::string& text_proto) {
  v1::Result result = Solve(ProblemFromText(text_proto), Patiently()).value();
  EXPECT_EQ(result.status(), v1::STATUS_INFEASIBLE);
  EXPECT_EQ(result.stop_reason(), v1::STOP_REASON_PROVEN);
  return result;
}

std::vector<double> Outputs(const v1::Result& result, int unit) {
  std::vector<double> outputs;
  for (const v1::Period& period : result.periods()) outputs.push_back(period.output_mw(unit));
  return outputs;
}

std::vector<double> Prices(const v1::Result& result) {
  std::vector<double> prices;
  for (const v1::Period& period : result.periods()) {
    prices.push_back(period.has_price() ? period.price() : NAN);
  }
  return prices;
}

}  // namespace merit
