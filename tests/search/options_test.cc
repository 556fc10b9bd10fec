#include <gmock/gmock.h>

#include "core/metaheuristics/optimizers/optimizer.h"
#include "core/solve.h"
#include "tests/search/fixtures.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

using ::testing::HasSubstr;

v1::Options Resolved(const std::string& system, const std::string& text_proto) {
  return ResolveSearchOptions(LoadCase("single-period/" + system), OptionsFromText(text_proto), {})
      .value();
}

std::string Refusal(const v1::Options& options, const Limits& limits = {},
                    const v1::Problem& problem = LoadCase("single-period/wood-3-850")) {
  const absl::Status status = ResolveSearchOptions(problem, options, limits).status();
  EXPECT_EQ(status.code(), absl::StatusCode::kInvalidArgument) << options.ShortDebugString();
  return std::string{status.message()};
}

TEST(SearchOptions, TheSwarmTakesItsDefaultsFromThePaperOfItsHandler) {
  const v1::Options smooth = Resolved("taipower-38-6000", "algorithm: ALGORITHM_PSO");
  EXPECT_EQ(smooth.constraint_handling(), v1::CONSTRAINT_HANDLING_INCREMENTAL_RATE);
  EXPECT_EQ(smooth.population(), 400);
  EXPECT_EQ(smooth.iterations(), 800);
  EXPECT_EQ(smooth.pso().social_weight(), 1.5);
  EXPECT_EQ(smooth.pso().final_inertia(), 0.2);

  const v1::Options rippled = Resolved("yasar-3-210", "algorithm: ALGORITHM_PSO");
  EXPECT_EQ(rippled.constraint_handling(), v1::CONSTRAINT_HANDLING_MISMATCH);
  EXPECT_EQ(rippled.population(), 30);
  EXPECT_EQ(rippled.iterations(), 100);
  EXPECT_EQ(rippled.pso().social_weight(), 2);
}

TEST(SearchOptions, TheOptionsAsUsedRepeatTheRunOnAHostWithTighterLimits) {
  const v1::Problem problem = LoadCase("single-period/walters-3-850");
  const v1::Result first = Solve(problem, OptionsFromText("algorithm: ALGORITHM_DE")).value();
  const absl::StatusOr<v1::Result> again =
      Solve(problem, first.options(), {.limits = {.max_run_seconds = 600}});
  ASSERT_TRUE(again.ok()) << again.status();
  EXPECT_EQ(again->cost(), first.cost());
}

TEST(SearchOptions, AZeroThatIsGivenIsKept) {
  const v1::Options options =
      Resolved("wood-3-850", "algorithm: ALGORITHM_DE de { crossover_rate: 0 }");
  EXPECT_EQ(options.de().crossover_rate(), 0);
  EXPECT_EQ(options.de().scale_factor(), 0.5);
}

TEST(SearchOptions, EveryParameterGetsADefaultIsCheckedAndChangesTheSearch) {
  const Rig rig(LoadCase("single-period/sinha-13-1800"));
  for (const search::Optimizer* optimizer : search::Optimizers()) {
    v1::Options given;
    given.set_algorithm(optimizer->algorithm);
    // So that the large test has a part to play.
    if (optimizer->keeps_simplex) given.mutable_nelder_mead()->set_degeneracy_tolerance(0.01);
    const SearchOutcome usual = rig.Search(given);
    const auto* field = v1::Options::descriptor()->FindFieldByName(optimizer->field);
    for (int i = 0; i < field->message_type()->field_count(); ++i) {
      const auto* parameter = field->message_type()->field(i);
      const std::string path =
          "options." + std::string(field->name()) + "." + std::string(parameter->name());
      v1::Options options = usual.options;
      auto* message = v1::Options::GetReflection()->MutableMessage(&options, field);
      const auto* reflection = message->GetReflection();
      ASSERT_TRUE(reflection->HasField(*message, parameter)) << path;
      const bool whole = parameter->cpp_type() == google::protobuf::FieldDescriptor::CPPTYPE_INT32;

      if (whole) {
        reflection->SetInt32(message, parameter, 1);
      } else {
        const double value = reflection->GetDouble(*message, parameter);
        reflection->SetDouble(message, parameter, value < 0.02 ? 0.3 : 0.9 * value);
      }
      EXPECT_NE(Fingerprint(rig.Search(options)), Fingerprint(usual)) << path;

      if (whole) {
        reflection->SetInt32(message, parameter, -1);
      } else {
        reflection->SetDouble(message, parameter, std::nan(""));
      }
      EXPECT_THAT(Refusal(options), HasSubstr(path + " is "));
    }
  }
}

TEST(SearchOptions, ARefusalNamesTheFieldTheValueAndTheRule) {
  const std::pair<const char*, const char*> refusals[] = {
      {"de { scale_factor: 0 }", "options.de.scale_factor is 0; it must be above 0 and at most 2"},
      {"population: 3", "options.population is 3; it must be at least 4"},
      {"iterations: -1", "options.iterations is -1"},
      {"trials: -1", "options.trials is -1"},
      {"trials: 2000000", "options.trials is 2000000; it must be at least 1 and at most 100000"},
      {"max_evaluations: -1", "options.max_evaluations is -1"},
      {"constraint_handling: 9", "options.constraint_handling is 9"},
      {"pso {}", "options.pso is only for ALGORITHM_PSO, but the algorithm is ALGORITHM_DE"},
      {"penalty { weight: 5 }", "options.penalty is only for CONSTRAINT_HANDLING_PENALTY"},
      {"constraint_handling: 4 slack {}", "options.slack is only for CONSTRAINT_HANDLING_SLACK"},
      {"constraint_handling: 4 penalty { weight: inf }", "options.penalty.weight is inf"},
      {"constraint_handling: 4 penalty { form: 7 }", "options.penalty.form is 7"},
      {"constraint_handling: 3 slack { ramp_weight: 0 }", "options.slack.ramp_weight is 0"},
      {"constraint_handling: 3 slack { balance_weight: nan }", "options.slack.balance_weight"},
      {R"(constraint_handling: 3 slack { unit: "G\n9" })", R"(options.slack.unit is "G\x0a9")"},
      {"population: 2000000000 trials: 100000", "max_population_trials"},
  };
  for (const auto& [text, message] : refusals) {
    EXPECT_THAT(Refusal(OptionsFromText(std::string("algorithm: ALGORITHM_DE ") + text)),
                HasSubstr(message));
  }
  EXPECT_THAT(Refusal(OptionsFromText("algorithm: 99")), HasSubstr("options.algorithm is 99"));
}

TEST(SearchOptions, ANetworkIsRefusedByName) {
  v1::Problem problem = LoadCase("single-period/wood-3-850");
  problem.mutable_network()->add_buses()->set_name("a");
  EXPECT_THAT(Refusal(OptionsFromText("algorithm: ALGORITHM_PSO"), {}, problem),
              HasSubstr("problem.network"));
}

TEST(SearchOptions, EveryFurtherDecisionOrConstraintIsRefusedByName) {
  const std::pair<const char*, const char*> refusals[] = {
      {R"(storage { name: "s" })", "problem.storage "},
      {R"(reserves { name: "r" })", "problem.reserves "},
      {R"(constraints { name: "c" })", "problem.constraints "},
      {"real_time: true", "problem.real_time "},
      {"pollutants { price: 1 } pollutants { max_tonnes: 0 }", "problem.pollutants[1].max_tonnes "},
      {"units { commitment {} }", "problem.units[1].commitment "},
      {"units { max_mw: 9 startup_limit_mw: 8 initially_online: false }",
       "problem.units[1].startup_limit_mw "},
      {"units { max_mw: 9 startup_limit_mw: 8 availability { online: [false, true] } }",
       "problem.units[1].startup_limit_mw "},
      {"units { max_mw: 9 shutdown_limit_mw: 8 availability { online: [true, false] } }",
       "problem.units[1].shutdown_limit_mw "}};
  for (const auto& [text, message] : refusals) {
    const v1::Problem problem =
        ProblemFromText(std::string("units { max_mw: 9 } demand { mw: [5, 5] } ") + text);
    EXPECT_THAT(Refusal(OptionsFromText("algorithm: ALGORITHM_PSO"), {}, problem),
                HasSubstr(message));
  }
}

TEST(SearchOptions, PricesAndLimitsThatCannotBindAreTaken) {
  const v1::Problem problem = ProblemFromText(R"(
      units { max_mw: 9 added_price: [1, 2] startup_limit_mw: 1 shutdown_limit_mw: 1 }
      units { max_mw: 9 startup_limit_mw: 9 shutdown_limit_mw: 1
              availability { online: [false, true] } }
      pollutants { name: "CO2" price: 30 } demand { mw: [5, 5] })");
  EXPECT_TRUE(CheckSearchable(problem, OptionsFromText("algorithm: ALGORITHM_PSO")).ok());
}

TEST(SearchOptions, TheCellLimitRefusesAGivenPopulationAndShrinksADefaultOne) {
  const v1::Problem problem = LoadCase("single-period/wood-3-850");
  const Limits limits = {.max_population_cells = 30};
  EXPECT_THAT(Refusal(OptionsFromText("algorithm: ALGORITHM_DE population: 11"), limits),
              HasSubstr("max_population_cells (30) allows 10"));
  EXPECT_EQ(ResolveSearchOptions(problem, OptionsFromText("algorithm: ALGORITHM_DE"), limits)
                ->population(),
            10);
  EXPECT_THAT(Refusal(OptionsFromText("algorithm: ALGORITHM_NELDER_MEAD population: 1"),
                      {.max_population_cells = 11}),
              HasSubstr("simplex of 4 candidates"));
}

}  // namespace
}  // namespace merit
