#include <filesystem>
#include <string>
#include <vector>

#include "client/files/write.h"
#include "google/protobuf/text_format.h"
#include "tests/files/support.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string Utf16(const std::string& ascii, bool big_endian) {
  std::string wide;
  for (const char c : ascii) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

TEST(Json, EveryCaseReadsAsProtobufReadsItAndSurvivesConversion) {
  int cases = 0;
  for (const char* folder : {"cases/single-period", "cases/multi-period", "tests/data/edge"}) {
    for (const auto& file : std::filesystem::directory_iterator(folder)) {
      const std::string expected = ProblemFromFile(file.path()).SerializeAsString();
      const v1::Problem problem = Read("case.json", LoadSource(file.path())->bytes).problem;
      EXPECT_EQ(problem.SerializeAsString(), expected) << file.path();
      EXPECT_EQ(Read("-", ProblemJson(problem)).problem.SerializeAsString(), expected);
      std::string text;
      ASSERT_TRUE(google::protobuf::TextFormat::PrintToString(problem, &text));
      EXPECT_EQ(Read("-", text).problem.SerializeAsString(), expected);
      ++cases;
    }
  }
  EXPECT_GT(cases, 50);
}

TEST(Json, IsReadAsPeopleWriteIt) {
  const std::string plain = R"({"units": [{"max_mw": 5, "bus": "7"}], "demand": {"mw": [3]}})";
  for (const std::string& text : std::vector<std::string>{
           plain, "\xEF\xBB\xBF" + plain, "\xFF\xFE" + Utf16(plain, false),
           "\xFE\xFF" + Utf16(plain, true), Utf16(plain, false), "// Mine\r\n" + plain,
           "```json\n" + plain + "\n```\n",
           R"({"units": [{"maxMw": "5", "bus": 7, "initialMw": null}], "demand": {"mw": 3}})"}) {
    const Reading reading = Read("-", text);
    EXPECT_EQ(OneLine(reading.problem), R"(units { max_mw: 5 bus: "7" } demand { mw: 3 })")
        << reading.error;
  }
}

TEST(Json, WhatWouldShiftDataIsRefusedByItsLine) {
  for (const auto& [json, error] : std::vector<Example>{
           {"{\"demand\": {\"mw\": [1,\nnull\n, 3]}}", "demand.mw[1] must be a number, not null"},
           {"{\"demand\": {\"mw\": [1,\n[2, 3]]}}", "demand.mw[1] must be a number, not an array"},
           {"{\"units\": [{},\nnull]}", "units[1] must be an object"},
           {"{\"losses\": {\"b\":\n[[1]]}}", "losses.b[0] must be an object such as {\"row\""},
           {"{\"name\": \"a\",\n\"name\": \"b\"}", "duplicate key \"name\", first given on line 1"},
           {"{\"units\": [{\"max_mw\": 1,\n\"maxMw\": 2}]}", "duplicate key \"maxMw\""},
           {"{\"units\": [{\"name\": \"G\",\n\"pmax\": 2}]}",
            "unknown field \"pmax\" in units[0] (\"G\"); the fields of Unit are name, min_mw"},
           {"{\"units\": [{\"polynomial\": {},\n\"multi_fuel\": {}}]}",
            "units[0] has both polynomial and multi_fuel"},
           {"{\"units\": [{\"max_mw\":\n[2]}]}", "units[0].max_mw must be a number"},
           {"{\"name\": \"a\",\n}", "not valid JSON: remove the comma"},
           {"{}\n{}", "not valid JSON"},
           {std::string("{}\n\0{", 5), "not valid JSON"},
           {"{\"demand\":\n" + std::string(100000, '['),
            "it is nested more than 32 levels deep"}}) {
    EXPECT_THAT(Read("p.json", json).error, HasSubstr("p.json, line 2: " + error));
  }
}

TEST(Json, KeepsTheSignOfZeroThroughConversion) {
  const std::string converted = ProblemJson(Read("u.csv", "Pmin,Pmax,linear\n-0,9,1").problem);
  EXPECT_EQ(ProblemJson(Read("p.json", converted).problem), converted);
}

TEST(Json, ANullForANumberDrawsAWarning) {
  EXPECT_THAT(Read("p.json", R"({"units": [{"max_mw": null}]})").warnings,
              HasSubstr("units[0].max_mw is null"));
}

TEST(TextProto, AFaultIsRefusedByItsLine) {
  EXPECT_THAT(Read("-", "# Mine\nunits { pmax: 1 }").error,
              HasSubstr("line 2: not valid text-proto"));
  EXPECT_THAT(Read("-", R"(name: "\377")").error, HasSubstr("not valid UTF-8"));
}

TEST(Messages, NeverCarryAFilesControlCharacters) {
  EXPECT_THAT(Read("a\x1b.json", R"({"\u001b[2J\u009b": 1})").error,
              HasSubstr(R"(a\x1b.json, line 1: unknown field "\x1b[2J\x9b")"));
}

TEST(DemandOption, SaysWhichListNoLongerFits) {
  const ReadOptions three{.demand = "1, 2, 3 MW"};
  EXPECT_THAT(
      Read("-", R"(units { name: "W" availability { max_mw: [1, 2] } })", three).error,
      HasSubstr("--demand gives 3 periods, but availability.max_mw of unit \"W\" has 2 values"));
  const std::string reserved = "demand { mw: 5 reserve_mw: 1 }";
  EXPECT_THAT(Read("-", reserved, three).error, HasSubstr("--reserve"));
  EXPECT_THAT(
      Read("-", reserved, {.demand = "1,2,3", .reserve = "4"}).problem.demand().reserve_mw(),
      ElementsAre(4, 4, 4));
  EXPECT_THAT(Read("-", reserved, {.reserve = "4,5"}).error, HasSubstr("has 1 period"));
}

TEST(DemandOption, DoesNotPassAThousandsMarkInSilence) {
  EXPECT_THAT(Read("-", "{}", {.demand = "10,500"}).warnings, HasSubstr("two periods"));
  EXPECT_THAT(Read("-", "{}", {.demand = "1,050"}).error, HasSubstr("thousands mark"));
  EXPECT_EQ(Read("-", "{}", {.demand = "700,750"}).warnings, "");
  for (const char* demand : {"700,,750", "nan", "1e999", "700 750"}) {
    EXPECT_THAT(Read("-", "{}", {.demand = demand}).error, HasSubstr("--demand takes MW"));
  }
}

TEST(DemandOption, ScalesTheLoadsOfANetworkWithoutShares) {
  const v1::Problem fixed =
      Read("-", "network { buses { load_mw: 1 } buses { load_mw: 3 } }", {.demand = "8,4"}).problem;
  EXPECT_EQ(fixed.network().buses(1).load_share(), 3);
  const v1::Problem moving =
      Read("-", "network { buses { load_mw: 1 } buses { load_mw: [3, 1] } }", {.demand = "8,8"})
          .problem;
  EXPECT_THAT(moving.network().buses(0).load_mw(), ElementsAre(2, 4));
  EXPECT_THAT(moving.network().buses(1).load_mw(), ElementsAre(6, 4));
}

constexpr const char* kTwoUnits = R"(units { name: "A" } units { name: "B" })";

TEST(Schedule, IsReadInEveryForm) {
  for (const char* text :
       {"[[1.5, 2]]", "[1.5, 2]", R"({"method": "PSO", "schedule_mw": [[1.5, 2]]})",
        R"({"periods": [{"outputMw": [1.5, 2]}]})",
        R"({"result": {"cost": 9, "unit_names": ["B", "A"],
                       "periods": [{"output_mw": [2, 1.5], "price": 3}]}})",
        "periods { output_mw: [1.5, 2] }", "period,unit,output_mw\n1,B,2\n1,A,1.5\n",
        "Plan\n\nUnit;Output (kW)\nA;1500\nB;2000\nTotal;3500", "hour;B;A\n1;2;1,5", "1.5,2",
        "hour,P1,P2\n1,1.5,2", "1.5\n2"}) {
    EXPECT_EQ(ScheduleText(text, ProblemFromText(kTwoUnits)),
              "periods { output_mw: 1.5 output_mw: 2 }")
        << text;
  }
}

TEST(Schedule, WithAHoleIsRefused) {
  for (const auto& [text, error] : std::vector<Example>{
           {"[[1, null]]", "schedule_mw[0][1] must be a number"},
           {R"({"status": "STATUS_INFEASIBLE"})", "holds no schedule"},
           {R"({"periods": [{"output_mw": [1, 2], "shed": 1}]})", "unknown field \"shed\""},
           {"period,unit,output_mw\n1,A,1", "period 1 has no row for unit \"B\""},
           {"period,unit,output_mw\n1,A,1\n1,A,2", "\"A\" already has a row for this period"},
           {"period,unit,output_mw\n1,A,1\n1,C,2", "line 3, column 2 (\"unit\"): \"C\" is not"},
           {"period,unit,output_mw\n2,A,1\n2,B,2", "period 1 has no rows"},
           {"1,2,3", "a column for each of the problem's 2 units"}}) {
    EXPECT_THAT(ScheduleText(text, ProblemFromText(kTwoUnits)), HasSubstr(error));
  }
}

TEST(Csv, NamesStayTextInASpreadsheet) {
  for (const auto& [name, cell] : std::vector<Example>{{"G1", "G1"},
                                                       {"101_CT_1", "101_CT_1"},
                                                       {"#3", "#3"},
                                                       {"=1+1", "'=1+1"},
                                                       {" @SUM(A1)", "' @SUM(A1)"},
                                                       {"-x", "'-x"},
                                                       {"007", "'007"},
                                                       {"1E5", "'1E5"},
                                                       {"1-2", "'1-2"},
                                                       {"MAR1", "'MAR1"},
                                                       {"true", "'true"},
                                                       {"a;=b", "\"a;=b\""},
                                                       {"a\"\n=b", "\"a\"\"\\x0a=b\""}}) {
    EXPECT_EQ(CsvText(name), cell);
  }
}

TEST(Csv, CarriesEveryDigitEveryNameAndShedLoadBack) {
  v1::Problem problem = ProblemFromText(R"(network { buses { name: "1" } buses { name: "=2" } })");
  v1::Result result;
  v1::Period& period = *result.add_periods();
  for (const char* name : {"", "=A1", "'=A1", "1", "a, \"b\"", "two\nlines", " pad ", "Total",
                           "Süd", "pad", "Süd ", " "}) {
    problem.add_units()->set_name(name);
    period.add_output_mw(1e3 / (7 + period.output_mw_size()) - 100);
  }
  period.add_bus_unserved_mw(0);
  period.add_bus_unserved_mw(1e-7 / 3);
  const std::string expected = OneLine(period);
  EXPECT_EQ(ScheduleText(ResultCsv(result, problem), problem), "periods { " + expected + " }");
  problem.clear_network();
  const std::string without_names = ResultCsv(result, problem);
  for (const char* bus : {"x", "y"}) problem.mutable_network()->add_buses()->set_name(bus);
  EXPECT_EQ(ScheduleText(without_names, problem), "periods { " + expected + " }");
}

constexpr const char* kEveryDecision = R"(
  units { name: "A" commitment {} } units { name: "B" }
  storage { name: "S" } storage { name: "T" } reserves { name: "up" } reserves { name: "a, b" }
  network { buses { name: "1" } links { name: "L" } links { name: "M" } all_branch_outages: true }
  demand { period_labels: "2026-02-03 00:00" })";

constexpr const char* kDecisions =
    "output_mw: 1.5 output_mw: 0 online: false online: true "
    "storage { charge_mw: 1 spill_mw: 2 energy_mwh: 3 } storage { discharge_mw: 4 } "
    "link_mw: -5 link_mw: 6 reserves { award_mw: 1 award_mw: 2 award_mw: 3 award_mw: 4 } "
    "reserves { award_mw: 5 award_mw: 6 award_mw: 7 award_mw: 8 }";

TEST(Schedule, EveryDecisionComesBackFromEveryFormat) {
  const v1::Problem problem = ProblemFromText(kEveryDecision);
  const std::string expected = absl::StrCat("periods { ", kDecisions, " }");
  v1::Result result;
  ASSERT_TRUE(google::protobuf::TextFormat::ParseFromString(
      absl::StrCat("periods { ", kDecisions,
                   R"( binding_branches { branch: "X" contingency: "Y" flow_mw: 9 } })"),
      &result));
  const std::string csv = ResultCsv(result, problem);
  EXPECT_THAT(csv, HasSubstr(",X,Y,9,"));
  EXPECT_THAT(csv, HasSubstr(",2026-02-03 00:00,"));
  EXPECT_EQ(ScheduleText(csv, problem), expected);
  EXPECT_EQ(ScheduleText(expected, problem), expected);
  EXPECT_EQ(ScheduleText(R"({"unit_names": ["B", "A"], "storage_names": ["T", "S"],
    "link_names": ["M", "L"], "reserve_names": ["a, b", "up"], "periods": [{
      "output_mw": [0, 1.5], "binding_branches": [{"branch": "X"}], "online": [true, false],
      "storage": [{"discharge_mw": 4}, {"charge_mw": 1, "spill_mw": 2, "energy_mwh": 3}],
      "link_mw": [6, -5], "reserves": [{"award_mw": [6, 5, 8, 7]}, {"award_mw": [2, 1, 4, 3]}]}]})",
                         problem),
            expected);
  EXPECT_THAT(ScheduleText("period,unit,output_mw\n1,A,1\n1,B,2", problem),
              HasSubstr("period 1 has no row for storage \"S\""));
}

TEST(Schedule, OutputsAloneImplyAPlan) {
  const v1::Problem problem =
      ProblemFromText("units { commitment {} } units { commitment {} } units {}");
  EXPECT_THAT(ScheduleText("[[5, 0, 0]]", problem),
              HasSubstr("online: true online: false online: true"));
}

TEST(Schedule, ALongTableIsReadInBatches) {
  constexpr int kPeriods = 30'000;
  std::string csv = "period,unit,output_mw" + std::string(20, ',') + "note\n";
  for (int t = 1; t <= kPeriods; ++t) {
    for (const char* unit : {",A,", ",B,"}) {
      absl::StrAppend(&csv, t, unit, t, std::string(20, ','), "\n");
    }
  }
  Warnings warnings;
  const auto schedule = ReadSchedule({"s", csv}, ProblemFromText(kTwoUnits), {}, warnings);
  ASSERT_TRUE(schedule.ok()) << schedule.status();
  ASSERT_EQ(schedule->periods_size(), kPeriods);
  EXPECT_THAT(schedule->periods(kPeriods - 1).output_mw(), ElementsAre(kPeriods, kPeriods));
}

}  // namespace
}  // namespace merit
