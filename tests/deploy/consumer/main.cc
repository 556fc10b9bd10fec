// Solves Wood and Wollenberg's three units in this process and on a server, and prints both costs.

#include <array>
#include <cstdio>

#include "client/client.h"
#include "core/solve.h"

namespace {

merit::v1::Problem ThreeUnits() {
  struct Row {
    double min_mw, max_mw, constant, linear, quadratic;
  };
  merit::v1::Problem problem;
  problem.mutable_demand()->add_mw(850);
  for (const Row& row : std::array<Row, 3>{{{150, 600, 561, 7.92, 0.001562},
                                            {100, 400, 310, 7.85, 0.00194},
                                            {50, 200, 78, 7.97, 0.00482}}}) {
    merit::v1::Unit& unit = *problem.add_units();
    unit.set_min_mw(row.min_mw);
    unit.set_max_mw(row.max_mw);
    unit.mutable_polynomial()->set_constant(row.constant);
    unit.mutable_polynomial()->set_linear(row.linear);
    unit.mutable_polynomial()->set_quadratic(row.quadratic);
  }
  return problem;
}

bool PrintCost(const absl::StatusOr<merit::v1::Result>& result) {
  if (result.ok()) {
    std::printf("%.6f\n", result->cost());
  } else {
    std::fprintf(stderr, "%s\n", result.status().ToString().c_str());
  }
  return result.ok();
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::fputs("usage: consumer HOST:PORT\n", stderr);
    return 2;
  }
  if (!PrintCost(merit::Solve(ThreeUnits()))) return 1;
  const absl::StatusOr<merit::Client> client = merit::Client::Connect({.addresses = {argv[1]}});
  return PrintCost(client.ok() ? client->Solve(ThreeUnits()) : client.status()) ? 0 : 1;
}
