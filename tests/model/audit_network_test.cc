// The audit of contingencies, switches, links, losses and outages by period.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <random>
#include <set>
#include <stop_token>
#include <string>

#include "core/audit/audit.h"
#include "core/solve.h"
#include "tests/support/problems.h"
#include "tests/support/seeds.h"

namespace merit {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

// A unit at bus "a" sends 90 MW toward bus "b".
v1::Evaluation Audited(const std::string& network, const std::string& rest = "",
                       const std::string& schedule = "periods { output_mw: 90 }") {
  return Evaluate(ProblemFromText("units { bus: 'a' max_mw: 200 polynomial {} } network { "
                                  "buses { name: 'a' } buses { name: 'b' load_mw: 90 } " +
                                  network + " } " + rest),
                  ScheduleFromText(schedule))
      .value();
}

std::string Line(const std::string& name, const std::string& fields) {
  return "branches { name: '" + name + "' from_bus: 'a' to_bus: 'b' " + fields + " } ";
}

const std::string& ThreeLines() {
  static const std::string lines =
      Line("one", "reactance_pu: 1 limit_mw: 25 emergency_limit_mw: 38") +
      Line("two", "reactance_pu: 1") + Line("three", "reactance_pu: 1") +
      "all_branch_outages: true";
  return lines;
}

TEST(AuditOfContingencies, NamesTheLineAndTheFirstOfItsWorstContingencies) {
  const v1::Evaluation evaluation = Audited(ThreeLines());
  ASSERT_EQ(evaluation.violations_size(), 2);
  EXPECT_EQ(evaluation.violations(0).contingency(), "two");
  EXPECT_EQ(evaluation.violations(0).text(),
            "In period 1, branch \"one\" exceeds its emergency limit by 7 MW after contingency "
            "\"two\".");
}

TEST(AuditOfContingencies, ChargesABranchOnceForItsWorstOverload) {
  const v1::Evaluation evaluation = Audited(ThreeLines(), "shortage_prices { overload: 100 }");
  EXPECT_TRUE(evaluation.feasible());
  EXPECT_NEAR(evaluation.cost_parts().overloads(), 700, 1e-9);
  const v1::Period& period = evaluation.periods(0);
  EXPECT_NEAR(period.overload_mw(), 7, 1e-11);
  ASSERT_EQ(period.binding_branches_size(), 2);
  EXPECT_NEAR(period.binding_branches(0).overload_mw(), 5, 1e-11);
  EXPECT_NEAR(period.binding_branches(1).flow_mw(), 45, 1e-11);
}

TEST(AuditOfContingencies, LeavesOutOneThatSplitsAnIslandInThosePeriodsAlone) {
  const v1::Evaluation evaluation =
      Audited(Line("one", "reactance_pu: 1") +
                  Line("two", "reactance_pu: 1 online: [true, false]") + "all_branch_outages: true",
              "demand { mw: [90, 90] }", "periods { output_mw: 90 } periods { output_mw: 90 }");
  EXPECT_TRUE(evaluation.feasible());
  EXPECT_THAT(evaluation.periods(1).flow_mw(), ElementsAre(DoubleNear(90, 1e-11), 0));
  ASSERT_EQ(evaluation.warnings_size(), 1);
  EXPECT_THAT(evaluation.warnings(0).names(), ElementsAre("one"));
  EXPECT_THAT(evaluation.warnings(0).periods(), ElementsAre(2));
}

TEST(AuditOfSwitches, SendsEverythingThroughOneUnlessItShiftsThePhase) {
  const std::string line = Line("line", "reactance_pu: 0.1");
  EXPECT_THAT(Audited(line + Line("switch", "")).periods(0).flow_mw(), ElementsAre(0, 90));
  // 0.02 rad across 1000 MW/rad.
  EXPECT_THAT(Audited(line + Line("switch", "phase_shift_degrees: 1.1459155902616465"))
                  .periods(0)
                  .flow_mw(),
              ElementsAre(DoubleNear(20, 1e-9), DoubleNear(70, 1e-9)));
}

TEST(AuditOfLinks, MeasuresTheFlowWhereItIsSent) {
  const v1::Evaluation evaluation =
      Audited("links { from_bus: 'b' to_bus: 'a' min_mw: -96 loss_fraction: 0.1 price: 2 }", "",
              "periods { output_mw: 100 link_mw: -100 }");
  EXPECT_EQ(evaluation.cost_parts().links(), 200);
  ASSERT_EQ(evaluation.violations_size(), 1);
  EXPECT_EQ(evaluation.violations(0).kind(), v1::VIOLATION_KIND_LINK);
  EXPECT_EQ(evaluation.violations(0).text(),
            "In period 1, link \"#1\" is below its minimum by 4 MW.");
}

TEST(AuditOfLinks, LetsABusSpillWhatTheyBringButShedOnlyItsLoad) {
  const std::string link = "links { from_bus: 'a' to_bus: 'b' min_mw: -50 max_mw: 120 }";
  const std::string prices = "shortage_prices { unserved: 1 surplus: 1 }";
  EXPECT_TRUE(
      Audited(link, prices, "periods { output_mw: 120 link_mw: 120 bus_surplus_mw: [0, 30] }")
          .feasible());
  const v1::Evaluation shed = Audited(
      link, prices,
      "periods { output_mw: 0 link_mw: -5 bus_unserved_mw: [0, 95] bus_surplus_mw: [5, 0] }");
  ASSERT_EQ(shed.violations_size(), 1);
  EXPECT_EQ(shed.violations(0).kind(), v1::VIOLATION_KIND_BUS_SHORTAGE);
}

TEST(AuditOfLosses, DrawsThemInProportionToLoad) {
  const v1::Evaluation evaluation =
      Audited(Line("one", "reactance_pu: 1") +
                  "buses { name: 'c' load_mw: 10 loss_factor: -0.5 loss_offset_mw: 5.5 } "
                  "branches { from_bus: 'a' to_bus: 'c' reactance_pu: 1 }",
              "", "periods { output_mw: 110.5 }");
  EXPECT_TRUE(evaluation.feasible());
  EXPECT_NEAR(evaluation.periods(0).loss_mw(), 10.5, 1e-12);
  EXPECT_THAT(evaluation.periods(0).flow_mw(),
              ElementsAre(DoubleNear(99.45, 1e-9), DoubleNear(11.05, 1e-9)));
}

TEST(AuditOfReserves, WarnsOfAnIslandWithoutLoadOrALinkToIt) {
  const auto warnings = [](const std::string& link) {
    return Audited(Line("one", "reactance_pu: 1") + "buses { name: 'isle' } " +
                       "links { from_bus: 'isle' to_bus: 'b' max_mw: " + link + " }",
                   "units { bus: 'isle' max_mw: 500 polynomial {} } demand { reserve_mw: 120 }",
                   "periods { output_mw: [90, 0] link_mw: 0 }")
        .warnings();
  };
  EXPECT_THAT(warnings("30"), IsEmpty());
  const auto stranded = warnings("29");
  ASSERT_EQ(stranded.size(), 1);
  EXPECT_EQ(stranded[0].kind(), v1::WARNING_KIND_RESERVE_STRANDED);
  EXPECT_THAT(stranded[0].names(), testing::Contains("isle"));
}

struct Grid {
  v1::Problem problem;
  v1::Schedule schedule;
};

// A random tree with ties across it. One unit serves every load, and overloads are free.
Grid RandomGrid(std::mt19937& random, int buses, int ties, int periods) {
  std::uniform_real_distribution<double> uniform(0, 1);
  Grid grid{ProblemFromText(
      "units { bus: '0' max_mw: 1e9 polynomial {} } shortage_prices { overload: 0 }")};
  v1::Network& network = *grid.problem.mutable_network();
  for (int b = 0; b < buses; ++b) network.add_buses()->set_name(std::to_string(b));
  for (int t = 0; t < periods; ++t) {
    double total_mw = 0;
    for (v1::Bus& bus : *network.mutable_buses()) {
      bus.add_load_mw(100 * uniform(random));
      total_mw += bus.load_mw(t);
    }
    grid.schedule.add_periods()->add_output_mw(total_mw);
  }
  for (int k = 1; k < buses + ties; ++k) {
    const auto to = k < buses ? k : 1 + random() % (buses - 1);
    v1::Branch& branch = *network.add_branches();
    branch.set_from_bus(std::to_string(random() % to));
    branch.set_to_bus(std::to_string(to));
    branch.set_reactance_pu(0.01 + uniform(random));
    branch.set_limit_mw(300 * uniform(random));
  }
  return grid;
}

// Adds switches, tiny and negative reactances, phase shifts, outages and contingencies.
void Complicate(std::mt19937& random, int periods, v1::Network& network) {
  for (int k = 0; k < network.branches_size(); ++k) {
    v1::Branch& branch = *network.mutable_branches(k);
    if (random() % 6 == 0) branch.set_phase_shift_degrees(3);
    if (random() % 20 == 0) branch.set_reactance_pu(random() % 2 == 0 ? 1e-7 : -0.003);
    if (k + 1 < network.buses_size()) {
      if (random() % 8 == 0) branch.set_reactance_pu(0);
    } else if (random() % 10 == 0) {
      for (int t = 0; t < periods; ++t) branch.add_online(random() % 2 == 0);
    }
  }
  network.set_all_branch_outages(random() % 2 == 0);
  for (const int size : {2, 1, 3, 2, 20, 7, 9}) {
    std::set<std::string> names;
    for (int j = 0; j < size; ++j) {
      names.insert("#" + std::to_string(1 + random() % network.branches_size()));
    }
    v1::Contingency& contingency = *network.add_contingencies();
    contingency.set_name("listed " + std::to_string(network.contingencies_size()));
    for (const std::string& name : names) contingency.add_branches(name);
  }
}

// Each contingency's audit with its branches really out.
std::map<std::string, v1::Evaluation> WithBranchesRemoved(const Grid& grid) {
  std::map<std::string, v1::Evaluation> after;
  const auto remove = [&](const std::string& name, const auto& branches) {
    v1::Problem problem = grid.problem;
    v1::Network& network = *problem.mutable_network();
    network.clear_contingencies();
    network.set_all_branch_outages(false);
    for (const std::string& branch : branches) {
      v1::Branch& out = *network.mutable_branches(std::stoi(branch.substr(1)) - 1);
      out.clear_online();
      out.add_online(false);
    }
    after[name] = Evaluate(problem, grid.schedule).value();
  };
  const v1::Network& network = grid.problem.network();
  for (const v1::Contingency& listed : network.contingencies())
    remove(listed.name(), listed.branches());
  for (int k = 1; network.all_branch_outages() && k <= network.branches_size(); ++k) {
    remove("#" + std::to_string(k), std::vector{"#" + std::to_string(k)});
  }
  return after;
}

// Returns how many flows it compared.
int ExpectWorstFlows(const Grid& grid, const v1::Period& period, int t,
                     const std::map<std::string, v1::Evaluation>& after,
                     std::set<std::string>& splitting) {
  const auto& branches = grid.problem.network().branches();
  std::vector<double> worst_mw(branches.size());
  for (const auto& [name, evaluation] : after) {
    // Every bus has load, so an island that is cut off cannot balance.
    if (std::ranges::any_of(evaluation.violations(),
                            [&](const v1::Violation& v) { return v.period() == t + 1; })) {
      splitting.insert(name);
      continue;
    }
    if (std::ranges::equal(evaluation.periods(t).flow_mw(), period.flow_mw())) continue;
    for (int k = 0; k < branches.size(); ++k) {
      worst_mw[k] = std::max(worst_mw[k], std::abs(evaluation.periods(t).flow_mw(k)));
    }
  }
  int compared = 0;
  for (const v1::BindingBranch& binding : period.binding_branches()) {
    if (binding.contingency().empty()) continue;
    const int k = binding.index();
    EXPECT_NEAR(binding.flow_mw(), after.at(binding.contingency()).periods(t).flow_mw(k), 1e-7);
    EXPECT_GT(std::abs(binding.flow_mw()), std::exchange(worst_mw[k], 0) - 1e-7);
    ++compared;
  }
  for (int k = 0; k < branches.size(); ++k) EXPECT_LE(worst_mw[k], branches[k].limit_mw()) << k;
  return compared;
}

TEST(AuditOfContingencies, AgreesWithReallyRemovingTheBranches) {
  constexpr int kPeriods = 3;
  int compared = 0;
  for (int seed = 0; seed < Seeds(30); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    Grid grid = RandomGrid(random, 4 + seed % 30, 2 + 7 * (seed % 9), kPeriods);
    Complicate(random, kPeriods, *grid.problem.mutable_network());
    const v1::Evaluation evaluation = Evaluate(grid.problem, grid.schedule).value();
    const auto after = WithBranchesRemoved(grid);
    std::set<std::string> splitting;
    for (int t = 0; t < kPeriods; ++t) {
      compared += ExpectWorstFlows(grid, evaluation.periods(t), t, after, splitting);
    }
    const v1::Warning left_out =
        evaluation.warnings().empty() ? v1::Warning() : evaluation.warnings(0);
    EXPECT_THAT(left_out.names(), testing::UnorderedElementsAreArray(splitting));
  }
  EXPECT_GT(compared, 500);
}

TEST(AuditOfContingencies, IsTheSameOnSeveralThreads) {
  std::mt19937 random(1);
  Grid grid = RandomGrid(random, 1500, 400, 2);
  grid.problem.mutable_network()->set_all_branch_outages(true);
  int parts = 0;
  const SolveContext context{.max_threads = 3,
                             .parallel_for = [&](int count, int threads, auto task) {
                               parts = count;
                               RunOnNewThreads(count, threads, task);
                             }};
  EXPECT_EQ(Evaluate(context, grid.problem, grid.schedule)->SerializeAsString(),
            Evaluate(grid.problem, grid.schedule)->SerializeAsString());
  EXPECT_GT(parts, 1);
}

TEST(AuditOfFlows, BalancesEveryBusWhereLongTiesWouldFillAFactorIn) {
  std::mt19937 random(2);
  const Grid grid = RandomGrid(random, 6000, 12000, 1);
  const v1::Evaluation evaluation = Evaluate(grid.problem, grid.schedule).value();
  const v1::Network& network = grid.problem.network();
  std::vector<double> inflow_mw(network.buses_size());
  for (int k = 0; k < network.branches_size(); ++k) {
    inflow_mw[std::stoi(network.branches(k).from_bus())] -= evaluation.periods(0).flow_mw(k);
    inflow_mw[std::stoi(network.branches(k).to_bus())] += evaluation.periods(0).flow_mw(k);
  }
  for (int b = 1; b < network.buses_size(); ++b) {
    ASSERT_NEAR(inflow_mw[b], network.buses(b).load_mw(0), 1e-8);
  }
}

TEST(AuditUnderControl, EndsWithoutAVerdictAtWhicheverCheckSeesTheStop) {
  std::mt19937 random(3);
  Grid grid = RandomGrid(random, 40, 40, 2);
  grid.problem.mutable_network()->set_all_branch_outages(true);
  const Auditor auditor = Auditor::Create(grid.problem).value();
  int checks = 0;
  ASSERT_TRUE(auditor.Audit(grid.schedule, 1e-6, {[&] { return ++checks < 0; }}).ok());
  EXPECT_GT(checks, 8);
  for (int allowed = 0; allowed < checks; ++allowed) {
    int asked = 0;
    EXPECT_TRUE(absl::IsCancelled(
        auditor.Audit(grid.schedule, 1e-6, {[&] { return ++asked > allowed; }}).status()));
  }
}

TEST(AuditUnderControl, TellsACancelFromADeadline) {
  std::mt19937 random(4);
  const Grid grid = RandomGrid(random, 4, 2, 1);
  const std::stop_source source;
  source.request_stop();
  EXPECT_TRUE(absl::IsCancelled(
      Evaluate({.stop = source.get_token()}, grid.problem, grid.schedule).status()));
  const absl::Status late =
      Evaluate({.deadline = std::chrono::steady_clock::now()}, grid.problem, grid.schedule)
          .status();
  EXPECT_TRUE(absl::IsDeadlineExceeded(late));
  EXPECT_THAT(std::string(late.message()), HasSubstr("deadline"));
}

}  // namespace
}  // namespace merit
