// usage: pagmo_timer PROBLEM.json pso|de POPULATION ITERATIONS PENALTY_WEIGHT TRIALS
// Runs pagmo on one period of polynomial costs with valve points, with an absolute penalty on the
// balance. Prints, as JSON, the evaluations made, the time in `evolve` alone, and the best point.

#include <chrono>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <nlohmann/json.hpp>
#include <pagmo/algorithms/de.hpp>
#include <pagmo/algorithms/pso.hpp>
#include <pagmo/population.hpp>
#include <string>
#include <utility>
#include <vector>

namespace {

struct Unit {
  double constant, linear, quadratic, amplitude, frequency;
};

struct PenalizedDispatch {
  std::vector<Unit> units;
  pagmo::vector_double min_mw;
  pagmo::vector_double max_mw;
  double demand_mw = 0;
  double weight = 0;

  double Cost(const pagmo::vector_double& mw) const {
    double cost = 0;
    for (size_t i = 0; i < mw.size(); ++i) {
      const Unit& unit = units[i];
      cost += unit.constant + mw[i] * (unit.linear + mw[i] * unit.quadratic) +
              std::abs(unit.amplitude * std::sin(unit.frequency * (min_mw[i] - mw[i])));
    }
    return cost;
  }
  pagmo::vector_double fitness(const pagmo::vector_double& mw) const {
    double imbalance_mw = -demand_mw;
    for (const double output_mw : mw) imbalance_mw += output_mw;
    return {Cost(mw) + weight * std::abs(imbalance_mw)};
  }
  std::pair<pagmo::vector_double, pagmo::vector_double> get_bounds() const {
    return {min_mw, max_mw};
  }
};

PenalizedDispatch Read(const char* path, double weight) {
  const nlohmann::json problem = nlohmann::json::parse(std::ifstream(path));
  PenalizedDispatch dispatch = {.demand_mw = problem["demand"]["mw"][0], .weight = weight};
  for (const nlohmann::json& unit : problem["units"]) {
    const nlohmann::json& cost = unit["polynomial"];
    const nlohmann::json ripple = cost.value("valve_point", nlohmann::json::object());
    dispatch.units.push_back({cost.value("constant", 0.0), cost.value("linear", 0.0),
                              cost.value("quadratic", 0.0), ripple.value("amplitude", 0.0),
                              ripple.value("frequency", 0.0)});
    dispatch.min_mw.push_back(unit.value("min_mw", 0.0));
    dispatch.max_mw.push_back(unit.value("max_mw", 0.0));
  }
  return dispatch;
}

pagmo::population Evolve(bool swarm, unsigned iterations, unsigned seed, pagmo::population start) {
  // Inertia weights with one global best, and rand/1/bin without its early exits.
  constexpr unsigned kInertiaWeight = 1;
  constexpr unsigned kGlobalBest = 1;
  constexpr unsigned kRand1Bin = 7;
  if (!swarm)
    return pagmo::de(iterations, 0.5, 0.9, kRand1Bin, 0, 0, seed).evolve(std::move(start));
  return pagmo::pso(iterations, 0.65, 2, 2, 1, kInertiaWeight, kGlobalBest, 4, false, seed)
      .evolve(std::move(start));
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 7) {
    std::cerr << "usage: pagmo_timer PROBLEM.json pso|de POPULATION ITERATIONS PENALTY_WEIGHT "
                 "TRIALS\n";
    return 2;
  }
  const PenalizedDispatch dispatch = Read(argv[1], std::stod(argv[5]));
  const bool swarm = std::string(argv[2]) == "pso";
  std::chrono::duration<double> took{};
  uint64_t evaluations = 0;
  pagmo::vector_double best;
  for (int trial = 1; trial <= std::stoi(argv[6]); ++trial) {
    pagmo::population population(dispatch, std::stoul(argv[3]), trial);
    evaluations -= population.get_problem().get_fevals();
    const auto start = std::chrono::steady_clock::now();
    population = Evolve(swarm, std::stoul(argv[4]), trial, std::move(population));
    took += std::chrono::steady_clock::now() - start;
    evaluations += population.get_problem().get_fevals();
    if (best.empty() || population.champion_f() < dispatch.fitness(best)) {
      best = population.champion_x();
    }
  }
  std::cout << nlohmann::json({{"evaluations", evaluations},
                               {"seconds", took.count()},
                               {"output_mw", best},
                               {"cost", dispatch.Cost(best)}})
            << "\n";
  return 0;
}
