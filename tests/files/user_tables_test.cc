// Tables as people keep them: with totals, remarks, their own headings and their own clocks.

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "tests/files/support.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// The units' names, or the error.
std::string Names(const std::string& table) {
  const Reading reading = Read("u.csv", table);
  std::vector<std::string> names;
  for (const v1::Unit& unit : reading.problem.units()) names.push_back(unit.name());
  return absl::StrJoin(names, " ") + reading.error;
}

TEST(UnitTable, LeavesOutTotalsWhereverTheyStand) {
  for (const char* rows : {"A,10,1\nB,30,2\nTotal (MW),40,3", "A,10,1\nB,30,2\n,40,3",
                           "System total,40,3\nA,10,1\nB,30,2", "A,10,1\nB,30,2\nSum,99,",
                           "A,10,1\nSubtotal coal,10,1\nB,30,2\nSubtotal gas,30,2\nTotal,40,3",
                           "A,10,1\nB,30,2\nTotal,40,3\nAverage,20,1.5"}) {
    const std::string table = absl::StrCat("name,Pmax,linear\n", rows);
    EXPECT_EQ(Names(table), "A B") << rows;
    EXPECT_THAT(Read("u.csv", table).warnings, HasSubstr("the row of totals is left out"));
  }
}

TEST(UnitTable, KeepsUnitsThatOnlyLookLikeTotals) {
  EXPECT_EQ(Names("name,Pmax,linear\nBase,10,1\nTotal Gas 1,30,2\nPeak,40,3"),
            "Base Total Gas 1 Peak");
  EXPECT_EQ(Names("name,Pmax,linear,owner\nA,10,1,Shell\nB,10,2,Total"), "A B");
  EXPECT_EQ(Read("u.csv", "Pmax,linear\n10,1\n10,1\n20,2").problem.units_size(), 3);
}

TEST(UnitTable, DoesNotTakeASecondFuelForAUnit) {
  EXPECT_THAT(Names("unit,Pmin,Pmax,linear\nG1,100,196,1\n,196,250,2"),
              HasSubstr("line 3, column 1 (\"unit\"): this row seems to continue unit \"G1\""));
}

TEST(UnitTable, TakesNamesFromTheColumnThatTellsUnitsApart) {
  EXPECT_EQ(Names("Plant,Unit,Pmax,linear\nMill,M1,9,1\nMill,M2,9,1"), "M1 M2");
}

TEST(UnitTable, MayHaveAColumnForEachUnit) {
  const std::string table = "Fleet\nUnit,A,B\nPmin (MW),1,2\nPmax (MW),10,20\nlinear,7.5,";
  EXPECT_EQ(Read("u.csv", table + "8").problem.DebugString(),
            Read("u.csv", "name,Pmin,Pmax,linear\nA,1,10,7.5\nB,2,20,8").problem.DebugString());
  EXPECT_THAT(Names(table + "x"), HasSubstr("line 5, column 3 (\"linear\"): \"x\""));
}

TEST(UnitTable, ConvertsTheUnitsInItsHeadings) {
  for (const auto& [table, unit] : std::vector<Example>{
           {"Capacity (kW),Cost (€/kWh)\n500,0.25", "max_mw: 0.5 polynomial { linear: 250 }"},
           {"Pmax,No-load cost,Offer (R$/MWh)\n9,5,7", "constant: 5 linear: 7"},
           {"Pmax,b ($/h/MW),c ($/h/MW^2)\n9,5,7", "linear: 5 quadratic: 7"},
           {"Pmax,Min stable level (%),Price\n200,40%,7", "min_mw: 80 max_mw: 200"},
           {"Pmax,linear,Max ramp (% of Pmax/min)\n200,7,1 %", "ramp_up_mw_per_hour: 120"},
           {"Pmax,linear,Ramp rates\n200,7,50", "ramp_up_mw_per_hour: 50 "},
           {"Pmax,linear,Ramp (MW/s)\n200,7,1", "ramp_up_mw_per_hour: 3600 "},
           {"Pmax,linear,Ramp (MW/0.5h)\n200,7,30", "ramp_up_mw_per_hour: 60 "},
           {"Pmax,b,c x 10^-3\n200,7,3", "a factor in a heading is not applied"},
           {"Pmax,linear,Pmin\n200,7,(5)", "write a negative one with its sign in front"},
           {"Pmax,linear,Ramp (min)\n200,7,30", "its unit is not known"},
           {"Pmax,linear,Pmin\n200,7,40%", "\"40%\" is not a finite number"},
           {"Pmax,Fuel cost\n200,7", "no column gives a cost"},
           {"Pmax,Price ($/MMBtu)\n200,7", "no column gives a cost"}}) {
    const Reading reading = Read("u.csv", table);
    EXPECT_THAT(reading.problem.ShortDebugString() + reading.error, HasSubstr(unit)) << table;
  }
}

TEST(UnitTable, AStatusColumnTakesUnitsOffline) {
  const Reading reading =
      Read("u.csv", "Pmax,linear,In service\n9,1,Yes\n9,2,No", {.demand = "5,6"});
  ASSERT_EQ(reading.error, "");
  EXPECT_FALSE(reading.problem.units(0).has_availability());
  EXPECT_THAT(reading.problem.units(1).availability().online(), ElementsAre(false, false));
  EXPECT_THAT(Read("u.csv", "Pmax,linear,status\n9,1,0\n9,2,-5").warnings,
              HasSubstr("(\"status\"): unknown column"));
}

TEST(UnitTable, LeavesNothingOutInSilence) {
  for (const auto& [table, warning] : std::vector<Example>{
           {"Pmax,POZ,,linear\n90,10-20,30-40,1", "column 3: column without a heading"},
           {"Pmax,linear\n9,1,,ask operations", "\"ask operations\" stands beside the table"},
           {"name,Pmax,linear\n# G2,9,1", "is read as a unit, not as a comment"},
           {"All limits in kW\nPmax,linear\n9,1", "so the values are read as MW"}}) {
    EXPECT_THAT(Read("u.csv", table).warnings, HasSubstr(warning));
  }
  EXPECT_THAT(Names("name,Pmax,linear\nG1,900,10.5\nG2;30;5"), HasSubstr("line 3"));
  EXPECT_THAT(Read("u.xls", "<html><table>").error, HasSubstr("this is HTML or XML"));
}

TEST(DemandTable, ReadsPeriodsAcrossThePage) {
  EXPECT_EQ(Demand("Hour,1,2,3,Total\nLoad (GW),0.7,0.75,0.82,2.27"), "700 750 820 / 60");
  EXPECT_EQ(Demand("Time;00:00;00:30\nDemand;700,5;750\nReserve;70;75"), "700.5 750 + 70 75 / 30");
  EXPECT_EQ(Demand("Demand,850"), "850");
  EXPECT_EQ(Demand("Load (kW)\n700000,750000,820000"), "700 750 820");
  EXPECT_THAT(Demand("Load,700,,820"), HasSubstr("line 1, column 3: the column is empty"));
}

TEST(DemandTable, TakesThePeriodFromNumbersAndLabels) {
  for (const auto& [table, minutes] :
       std::vector<Example>{{"Hour ending,MW\n100,700\n200,750", " / 60"},
                            {"hour,MW\n0000,700\n0015,750", " / 15"},
                            {"time,MW\n2330,700\n0,750", " / 30"},
                            {"hour,MW\n100,700\n101,750", " / 60"},
                            {"time,MW\n2026030223,700\n2026030300,750", " / 60"},
                            {"time,MW\n202603022345,700\n202603030000,750", " / 15"},
                            {"date,MW\n20260331,700\n20260401,750", " / 1440"},
                            {"date,hour,MW\n20260331,24,700\n20260401,1,750", " / 60"},
                            {"hour,MW\nHE01,700\nHE02,750", " / 60"},
                            {"hour,MW\nHour 1,700\nHour 2,750", " / 60"},
                            {"Hours,MW\n00 - 04,700\n04 - 08,750", " / 240"},
                            {"Times,MW\n1,700\n2,750", ""}}) {
    EXPECT_EQ(Demand(table), "700 750" + minutes) << table;
  }
}

TEST(DemandTable, ADayOfNumberedHalfHoursNeedsItsLength) {
  std::string dated = "date,period,MW\n";
  std::string undated = "period,MW\n";
  for (int period = 1; period <= 48; ++period) {
    absl::StrAppend(&dated, "2026-03-02,", period, ",7\n");
    absl::StrAppend(&undated, period, ",7\n");
  }
  for (const std::string& table : {dated, undated + "1,7"}) {
    EXPECT_THAT(Demand(table), HasSubstr("than a day has hours; give --period-minutes"));
    EXPECT_THAT(Demand(table, {.period_minutes = 30}), testing::StartsWith("7 7 7"));
  }
}

TEST(DemandTable, ADayOnWhichTheClocksChangeKeepsEveryRow) {
  EXPECT_EQ(Demand("2026-10-25 02:00 CEST,1\n2026-10-25 02:00 CET,2\n2026-10-25 03:00 CET,3"),
            "1 2 3 / 60");
  EXPECT_EQ(Demand("2026-11-01T01:00-04:00,1\n2026-11-01T01:00-05:00,2\n2026-11-01T02:00-05:00,3"),
            "1 2 3 / 60");
  for (const char* local : {"25.10.2026 01:00;1\n25.10.2026 02:00;2\n25.10.2026 02:00;3",
                            "29.03.2026 00:00;1\n29.03.2026 01:00;2\n29.03.2026 03:00;3"}) {
    EXPECT_EQ(Demand(local), "1 2 3 / 60");
  }
  for (const char* hours : {"2026-03-08,1,1\n2026-03-08,2,2\n2026-03-08,4,3",
                            "2026-11-01,24,1\n2026-11-01,25,2\n2026-11-02,1,3"}) {
    EXPECT_EQ(Demand(absl::StrCat("date,hour,MW\n", hours)), "1 2 3 / 60");
  }
  EXPECT_EQ(Demand("25.10.2026 02:30;1\n25.10.2026 02:45;2\n25.10.2026 02:00;3"), "1 2 3 / 15");
  for (const char* lost : {"28.03.2026 00:00;1\n28.03.2026 01:00;2\n28.03.2026 03:00;3",
                           "29.03.2026 10:00;1\n29.03.2026 11:00;2\n29.03.2026 13:00;3"}) {
    EXPECT_THAT(Demand(lost), HasSubstr("Only if the clocks changed here, give --period-minutes"));
    EXPECT_EQ(Demand(lost, {.period_minutes = 60}), "1 2 3");
  }
}

TEST(DemandTable, IsTurnedRoundIfTheNewestStandsFirst) {
  for (const char* table :
       {"date,hour,MW\n2026-02-04,1,3\n2026-02-03,24,2\n2026-02-03,23,1",
        "date,hour,MW\n2026-02-04,1,3\n2026-02-03,23,1\n2026-02-03,24,2",
        "date,hour,MW\n2026-02-03,3,3\n2026-02-03,2,2\n2026-02-03,1,1",
        "time,MW\n1772503200,3\n1772499600,2\n1772496000,1",
        "time,MW\n02/04/2026 00:00,3\n02/03/2026 23:00,2\n02/03/2026 22:00,1"}) {
    EXPECT_EQ(Demand(table), "1 2 3 / 60") << table;
  }
}

TEST(DemandTable, SumsZonesAndAreasOnlyWhenAskedTo) {
  const std::string zones = "Year,Month,Day,Period,1,2\n2026,2,3,1,60,70\n2026,2,3,2,65,75";
  EXPECT_THAT(Demand(zones), HasSubstr("--column demand=1 or --column demand=2"));
  EXPECT_EQ(Demand(zones, Flags({"--column=demand=*"})), "130 140");
  EXPECT_EQ(Demand("Hour,1,2\nNorth,60,65\nSouth,70,75",
                   Flags({"--column=demand=North", "--column=demand=South"})),
            "130 140 / 60");
  EXPECT_THAT(Demand("hour,N,S,Total\n1,1,2,3\n2,1,2,3", Flags({"--column=demand=*"})),
              HasSubstr("seems to be a sum already"));
  const std::string areas = "zone,hour,MW\nN,1,60\nN,2,65\nS,1,70\nS,2,75";
  const ReadOptions by_zone = Flags({"--column=area=zone"});
  EXPECT_THAT(Demand(areas), HasSubstr("--column area=zone sums them"));
  EXPECT_EQ(Demand(areas, by_zone), "130 140 / 60");
  EXPECT_THAT(Demand(areas + "\nS,3,1", by_zone), HasSubstr("rows for 1 of the 2 areas"));
  EXPECT_THAT(Demand(areas + "\nTotal,1,130", by_zone), HasSubstr("the sum of the other areas"));
  EXPECT_THAT(Demand("hour,who,MW\n1,N,6\n1,S,7\n2,N,6\n2,S,7"), HasSubstr("--column area=who"));
}

TEST(DemandTable, ARowForEachDayMustLoseNoDayAndNoHour) {
  std::string header = "Date";
  for (int hour = 1; hour <= 24; ++hour) absl::StrAppend(&header, ",HE", hour);
  const auto day = [](const char* date, const char* third) {
    std::string row = absl::StrCat("\n", date, ",1,2,", third);
    for (int hour = 4; hour <= 24; ++hour) row += ",4";
    return row;
  };
  EXPECT_THAT(Demand(header + day("2026-03-08", "") + day("2026-03-07", "3")),
              testing::MatchesRegex("1 2 3( 4){21} 1 2( 4){21} / 60"));
  EXPECT_THAT(Demand(header + day("2026-03-07", "")), HasSubstr("the empty cell needs a number"));
  EXPECT_THAT(Demand(header + day("2026-03-02", "3") + day("2026-03-04", "3")),
              HasSubstr("is not the day after"));
}

TEST(DemandTable, TellsASummaryFromARemark) {
  EXPECT_EQ(Demand("hour,MW\n1,700\n2,750\nAverage,725\nPeak,750"), "700 750 / 60");
  EXPECT_EQ(Demand("hour,MW,note\n1,700,\n2,750,peak"), "700 750 / 60");
  EXPECT_EQ(Demand("zone,hour,MW\nTotal,1,700\nTotal,2,750"), "700 750 / 60");
}

TEST(DemandTable, RefusesOrWarnsWhereAValueCouldMeanTwoThings) {
  EXPECT_THAT(Demand("5,700.5\n6,750.5\n7,820.5"), HasSubstr("add a header such as period,mw"));
  EXPECT_THAT(Demand("time,energy\n00:00,1\n00:15,2"), HasSubstr("needs its unit"));
  EXPECT_THAT(Demand("hour,North (pu)\n1,0.5\n2,0.6"), HasSubstr("its unit is not known"));
  EXPECT_THAT(Demand("hour,load_w\n1,5\n2,6"), HasSubstr("its unit is not known"));
  EXPECT_EQ(Demand("# load in kW\n500\n600"), "0.5 0.6");
  EXPECT_EQ(Demand("hour,North [kW] actual\n1,500\n2,600"), "0.5 0.6 / 60");
  EXPECT_EQ(Demand("1,800", {.decimal = DecimalMark::kPoint}), "1800");
  for (const auto& [table, warning] :
       std::vector<Example>{{"1,800", "is read as two periods"},
                            {"700\n750\n820\n2270", "the sum of the others"},
                            {"MW\n\n750", "line 2: the blank row does not count"},
                            {"MWh\n175\n200", "the energy of one hour"},
                            {"Figures in GW\nhour,load\n1,7\n2,8", "the values are read as MW"},
                            {"day,load\n1,7\n2,8", "if the rows are not hours"}}) {
    Warnings warnings;
    files::ReadSeries(TableOf(table), files::Quantity::kDemand, {}, warnings);
    EXPECT_THAT(warnings, testing::Contains(HasSubstr(warning)));
  }
}

TEST(Schedule, IsReadAsAMatrixEitherWayRound) {
  const v1::Problem problem = ProblemFromText(R"(units { name: "A" } units { name: "B" })");
  for (const char* text :
       {"Unit,1,2\nB,2,4\nA,1,3\nTotal,3,7", "B,2,4\nA,1,3",
        "hour,B (kW),A [GW]\n1,2000,0.001\n2,4000,0.003", "A,B\nkW,MW\n1000,2\n3000,4"}) {
    EXPECT_EQ(ScheduleText(text, problem),
              "periods { output_mw: 1 output_mw: 2 } periods { output_mw: 3 output_mw: 4 }")
        << text;
  }
  EXPECT_THAT(ScheduleText("B,a1\n2,1", problem), HasSubstr("\"B\" is out of the units' order"));
  Warnings warnings;
  EXPECT_TRUE(ReadSchedule({"s", "hour,A,B\n2,3,4\n1,1,2"}, problem, {}, warnings).ok());
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("its times do not rise evenly")));
}

}  // namespace
}  // namespace merit
