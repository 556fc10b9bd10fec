// Short ways to write small problems as text protos, and to read their results.

#ifndef MERIT_TESTS_CONVEX_SUPPORT_H_
#define MERIT_TESTS_CONVEX_SUPPORT_H_

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "merit/v1/problem.pb.h"
#include "merit/v1/result.pb.h"

namespace merit {

// A unit with one price up to `max_mw`. `more` holds any other fields.
std::string Offer(const std::string& name, double max_mw, double price,
                  const std::string& more = "");
std::string Ramps(double mw_per_hour);

v1::Options Patiently();
// Both expect the status that they are named for.
v1::Result Optimum(const v1::Problem& problem);
v1::Result Optimum(const std::string& text_proto);
v1::Result Infeasible(const std::string& text_proto);

std::vector<double> Outputs(const v1::Result& result, int unit);
// NaN where there is none.
std::vector<double> Prices(const v1::Result& result);

inline auto AreNear(const std::vector<double>& values) {
  return testing::Pointwise(testing::DoubleNear(1e-6), values);
}

}  // namespace merit

#endif  // MERIT_TESTS_CONVEX_SUPPORT_H_
