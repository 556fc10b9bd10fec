#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#include "client/files/write.h"
#include "tests/files/support.h"

namespace merit {
namespace {

using testing::HasSubstr;

std::string Grid(const std::string& name) {
  std::ostringstream text;
  text << std::ifstream("tests/files/grids/" + name + ".m").rdbuf();
  return text.str();
}

// The statements begin on line 6.
Reading ReadWith(const std::string& statements, const ReadOptions& options = {}) {
  return Read("case.m",
              "mpc.version = '2'; mpc.baseMVA = 100;\n"
              "mpc.bus = [1 3 10 0 0; 2 1 20 0 0];\n"
              "mpc.gen = [1 0 0 0 0 1 100 1 50 0; 2 0 0 0 0 1 100 1 60 0];\n"
              "mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1];\n"
              "mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 20 0];\n" +
                  statements,
              options);
}

TEST(Matpower, EverySpellingGivesTheSameProblem) {
  const std::string plain = ProblemJson(Read("-", Grid("triangle")).problem);
  ASSERT_THAT(plain, HasSubstr("branch3"));
  Reading syntax = Read("-", Grid("syntax"));
  syntax.problem.set_name("triangle");
  EXPECT_EQ(ProblemJson(syntax.problem), plain) << syntax.error;
}

TEST(Matpower, ExpressionsMeanWhatTheyDoInMatlab) {
  for (const auto& [expression, value] :
       std::vector<Example>{{"-2^2", "-4"},
                            {"2^-1^2", "0.25"},
                            {"8/2/2 + 2*3", "8"},
                            {"numel([1 -2])", "2"},
                            {"numel([1 - 2])", "1"},
                            {"numel([1-2, 3 +4])", "3"},
                            {"numel([pi (1)])", "2"},
                            {"numel([1 ...\n -2])", "2"},
                            {"sum(1:2:7)", "16"},
                            {"sum(1:2+1)", "6"},
                            {"[1 2] * [3 4]'", "11"},
                            {"sum([1 2] .* [3 4] ./ 2.^[1 2])", "3.5"},
                            {"mpc.gen(end, end - 1)", "60"},
                            {"mpc.bus(6)", "20"},
                            {"mpc.gen(end - 2)", "60"},
                            {"mpc.gen(mpc.gen(:, 1) == 2, 9)", "60"},
                            {"find(mpc.bus(:, 3) > 10 & ~false)", "2"},
                            {"size(mpc.gen, 2) + length(zeros(3, 1))", "13"},
                            {"round(100 * sin(acos(0.6)))", "80"}}) {
    const Reading reading = ReadWith("mpc.gencost(1, 6) = " + expression);
    ASSERT_EQ(reading.error, "") << expression;
    EXPECT_EQ(ExactNumber(reading.problem.units(0).polynomial().constant()), value) << expression;
  }
}

TEST(Matpower, StatementsChangeTheCase) {
  for (const auto& [statements, json] : std::vector<Example>{
           {"define_constants; mpc.gen(:, PMAX) = mpc.gen(:, PMAX) * 2;", R"("max_mw":120)"},
           {"define_constants; mpc.gen(2, RAMP_10) = 5;", R"("ramp_up_mw_per_hour":30)"},
           {"define_constants; mpc.branch(1, [ANGMIN ANGMAX]) = [-5 7];",
            R"("min_angle_degrees":-5,"max_angle_degrees":7)"},
           {"[~, ~, ~, ~, ~, LIMIT] = idx_brch; mpc.branch(LIMIT) = 9;", R"("limit_mw":9)"},
           {"mpc.bus = [mpc.bus; 3 1 5 0 0];", R"("mw":[35])"},
           {"mpc.bus(end + 1, :) = [3 1 6 0 0];", R"("mw":[36])"},
           {"mpc.gen(1, :) = []; mpc.gencost(1, :) = [];", R"({"name":"gen1","max_mw":60)"},
           {"mpc.gen(1, 9) = Inf;", R"("max_mw":1000000)"},
           {"return\nmpc.bus(1, 3) = 0;", R"("mw":[30])"}}) {
    const Reading reading = ReadWith(statements);
    EXPECT_THAT(ProblemJson(reading.problem), HasSubstr(json)) << statements << reading.error;
  }
}

TEST(Matpower, WhatCannotBeEvaluatedIsRefusedByItsLine) {
  for (const char* statement :
       {"if true, mpc.bus(1, 3) = 0; end", "mpc = scale_load(2, mpc);", "mpc = loadcase('case9');",
        "mpc.bus(1, 3) = unknown;", "mpc.bus(:, 3) *= 2;", "mpc.bus(0, 3) = 1;", "extra_loads",
        "x = mpc.bus(3, 3);", "mpc.bus(:, 3) = [1 2 3];", "x = [1 2; 3];", "x = [1 2", "x = 'open",
        "x = 3i;", "x = [1.2.3];", "x = 1e999;", "[a, b] = deal(1, 2);", "%{\nnever closed"}) {
    EXPECT_THAT(ReadWith(statement).error, HasSubstr("case.m, line 6: ")) << statement;
  }
}

TEST(Matpower, BadDataIsRefusedByRowColumnAndValue) {
  for (const auto& [statement, error] : std::vector<Example>{
           {"mpc.gen(2, 1) = 9;", "line 3: gen row 2: column 1 (bus) is 9; no bus has that number"},
           {"mpc.bus(2, 1) = 1;", "line 2: bus row 2: column 1 (bus_i) is 1; an earlier bus"},
           {"mpc.bus(2, 3) = NaN;", "bus row 2: column 3 (Pd) is nan"},
           {"mpc.gen(1, 10) = 70;", "(Pmin) is 70; it must not exceed Pmax, 50"},
           {"mpc.gencost(1, 4) = 3;", "the row has room for 2 coefficients"},
           {"mpc.gencost(1, 4:9) = [5 1 0 0 0 0];", "powers above the cube"},
           {"mpc.gencost(1, 1:8) = [1 0 0 2 5 0 4 9];", "is 4; it must be above the point before"},
           {"mpc.gencost(2, :) = [];", "gencost has 1 row, but gen has 2"},
           {"mpc.gen = mpc.gen(:, 1:9);", "mpc.gen has 9 columns, but needs at least 10"},
           {"mpc.version = '3';", "only cases of versions 1 and 2"},
           {"mpc = struct();", "the case has no mpc.bus"}}) {
    EXPECT_THAT(ReadWith(statement).error, HasSubstr(error)) << statement;
  }
}

TEST(Matpower, AVersion1CaseHasNoAngleLimits) {
  const std::string matrices =
      "baseMVA = 100; bus = [1 3 10 0 0; 2 1 20 0 0]; gen = [1 0 0 0 0 1 100 1 50 0];\n"
      "branch = [1 2 0 0.1 0 0 0 0 0 0 1 100 10]; area = []; gencost = [2 0 0 2 10 0];";
  const Reading loose =
      Read("-", "function [baseMVA, bus, gen, branch, area, gencost] = old\n" + matrices);
  ASSERT_EQ(loose.error + loose.warnings, "");
  EXPECT_FALSE(loose.problem.network().branches(0).has_min_angle_degrees());
  EXPECT_EQ(loose.problem.units(0).polynomial().linear(), 10);
}

TEST(Matpower, AZeroReactanceIsAClosedSwitchInBothModels) {
  for (const DcModel model : {DcModel::kMatpower, DcModel::kPowerModels}) {
    const Reading reading = ReadWith("mpc.branch(1, 3:4) = [0.01 0];", {.dc_model = model});
    ASSERT_EQ(reading.error, "");
    EXPECT_EQ(reading.problem.network().branches(0).reactance_pu(), 0);
  }
}

TEST(Matpower, OptionalPartsAreReadByTheFlagThatTheirWarningNames) {
  struct Part {
    std::string statements, flag, json;
  };
  const std::string rated = "mpc.branch(1, 6) = 40;";
  for (const auto& [statements, flag, json] : std::vector<Part>{
           {"mpc.dcline = [1 2 1 0 0 0 0 1 1 5 30 0 0 0 0 0 0.02]; mpc.dclinecost = [2 0 0 2 3 0];",
            "--dclines",
            R"({"name":"dcline1","from_bus":"1","to_bus":"2","min_mw":5,"max_mw":30,)"
            R"("loss_fraction":0.02,"price":3})"},
           {"mpc.dcline = [1 2 1 0 0 0 0 1 1 0 30 0 0 0 0 1.5 0];", "--dclines",
            R"({"name":"2","load_mw":[21.5],"load_share":20})"},
           {"mpc.if.map = [7 -1]; mpc.if.lims = [7 -Inf 15];", "--interface-limits",
            R"({"name":"interface7","terms":[{"weight":-1,"branch":"branch1"}],"max":[15]})"},
           {rated + "mpc.softlims.RATE_A.cost = 5;", "--soft-limits", R"("overload_price":5)"},
           {rated + "mpc.softlims.RATE_A.hl_mod = 'scale';", "--soft-limits",
            R"("branch":"branch1"}],"min":[-80],"max":[80])"},
           {rated + "mpc.softlims.RATE_A.idx = 1; mpc.gencost(2, 5) = 700;", "--soft-limits",
            R"("overload_price":1400)"},
           {"mpc.gen_name = {'Alder' 'CT'; 'O''Neil' 'ST'};", "--gen-names", R"("O'Neil")"},
           {"mpc.gen_name = {'Twin', 'Twin'};", "--gen-names", R"j("Twin (gen2)")j"}}) {
    const Reading without = ReadWith(statements);
    EXPECT_THAT(without.warnings, HasSubstr(flag + " reads it")) << statements;
    EXPECT_THAT(ProblemJson(without.problem), testing::Not(HasSubstr(json)));
    const Reading with = ReadWith(statements, Flags({flag}));
    EXPECT_EQ(with.error + with.warnings, "") << statements;
    EXPECT_THAT(ProblemJson(with.problem), HasSubstr(json)) << statements;
  }
}

TEST(Matpower, TheEmergencyRatingIsRateAUntilAnotherIsNamed) {
  const std::string rated = "mpc.branch(1, 6:8) = [40 50 0];";
  const Reading plain = ReadWith(rated, Flags({"--n-1"}));
  EXPECT_TRUE(plain.problem.network().all_branch_outages());
  EXPECT_FALSE(plain.problem.network().branches(0).has_emergency_limit_mw());
  EXPECT_THAT(plain.warnings, HasSubstr("--emergency-rating rateB"));
  const auto branch = [&](const char* flag) {
    return ReadWith(rated, Flags({flag})).problem.network().branches(0);
  };
  EXPECT_EQ(branch("--emergency-rating=rateB").emergency_limit_mw(), 50);
  EXPECT_FALSE(branch("--emergency-rating=C").has_emergency_limit_mw());
}

TEST(Matpower, UserConstraintsAsSavecaseWritesThemDrawAWarning) {
  const Reading reading =
      ReadWith("ijs = [1 3 1; 1 4 1];\nmpc.A = sparse(ijs(:, 1), ijs(:, 2), ijs(:, 3), 1, 4);");
  EXPECT_EQ(reading.error, "");
  EXPECT_THAT(reading.warnings, HasSubstr("line 7: mpc.A (user constraints) is not modelled"));
}

TEST(Matpower, HugeAndDeepProgramsAreRefused) {
  std::string doubling = "x = 1;";
  for (int i = 0; i < 40; ++i) doubling += "x = [x x];";
  for (const std::string& statement : std::vector<std::string>{
           "x = 1:1e12;", "x = 1:Inf;", "x = zeros(1e5, 1e5);", "mpc.bus(9e7, 9e7) = 1;",
           "x = (1:9e4)' + (1:9e4);", "x = ones(500) * ones(500);", doubling,
           "x = " + std::string(100000, '['), "x = " + std::string(100000, '('),
           "x = " + std::string(100000, '-')}) {
    EXPECT_THAT(ReadWith(statement).error, HasSubstr("line 6: ")) << statement.substr(0, 40);
  }
}

TEST(Matpower, RampsComeFromTheFirstColumnGiven) {
  const v1::Problem problem = Read("ramps.m", Grid("ramps")).problem;
  ASSERT_EQ(problem.units_size(), 4);
  EXPECT_EQ(problem.units(0).ramp_down_mw_per_hour(), 30);
  EXPECT_EQ(problem.units(1).ramp_up_mw_per_hour(), 120);
  EXPECT_EQ(problem.units(2).ramp_up_mw_per_hour(), 30);
  EXPECT_FALSE(problem.units(3).has_ramp_up_mw_per_hour());
  EXPECT_FALSE(problem.units(0).has_initial_mw());
}

TEST(Matpower, ARoundingBulgeIsRemovedButARealOneStays) {
  const Reading rounded = Read("-", Grid("cost_forms"));
  EXPECT_EQ(rounded.problem.units(0).piecewise_linear().points_size(), 2);
  EXPECT_EQ(rounded.warnings, "");
  const Reading falling = Read("-", Grid("falling_offer"));
  EXPECT_EQ(falling.problem.units(0).piecewise_linear().points_size(), 3);
  EXPECT_THAT(falling.warnings, HasSubstr("gencost row 1: its curve is not convex"));
}

}  // namespace
}  // namespace merit
