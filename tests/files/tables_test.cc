#include <string>
#include <vector>

#include "client/files/tables/losses.h"
#include "client/files/write.h"
#include "tests/files/support.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

using testing::HasSubstr;

// The first unit, or the error.
std::string FirstUnit(const std::string& table, ReadOptions options = {}) {
  options.demand = "1";
  const Reading reading = Read("u.csv", table, options);
  return reading.error.empty() ? OneLine(reading.problem.units(0)) : reading.error;
}

std::string Losses(const std::string& text) try {
  Warnings warnings;
  const v1::Problem problem = ProblemFromText(R"(units { name: "A" } units { name: "B" })");
  return OneLine(files::ReadLossTable(TableOf(text), problem, {}, warnings));
} catch (const files::Refusal& refusal) {
  return refusal.what();
}

TEST(UnitTable, ReadsTheSameHoweverItWasSaved) {
  for (const char* table : {
           "name,min_mw,max_mw,constant,linear,quadratic\nSüd,10,1200,561,7.925,0.0015\n",
           "\xEF\xBB\xBFsep=;\r\nUnit;Pmin;Pmax;c0;c1;c2\r\nSüd;10;1.200;561;7,925;1,5E-03\r\n;;;;;"
           "\r\n",
           "Fleet, 2026\r\r\tNAME\tP min [MW]\tP_max (MW)\tConstant\tLinear\tQuadratic\r"
           "\tS\xFC"
           "d\t10\t1 200\t561\t7,925\t0,0015",
           "\"Quadratic\", \"Linear\", \"Constant\", \"Max MW\", \"Min MW\", \"Name\"\n"
           "\"0.0015\", \"$7.925\", \"561.0\", \"1,200\", \"10 MW\", \"Süd\"",
           ",Limits,,Cost,,\nUnit,Pmin,Pmax,a,b,c\n,kW,GW,$/MW²h,$/MWh,$/h\n"
           "Süd,10000,1.2,0.0015,7.925,561\nTotal,10000,1.2,,,\nSource: planning",
           "Unit,Pmin,Pmax,a (constant),b,c\n,-,-,-,-,-\nSüd,10,1'200,561,7.925,15e-4",
           "| Unit | Pmin | Pmax | Fixed cost | Marginal cost (€/MWh) | Quad |\n|---|---|\n"
           "| Süd | 10 | 1200 | 561 | 7.925 | 0.0015 |",
           "Unit  Pmin (MW)  Pmax  c0  c1  c2\nSüd   10  1200  561  7.925  0.0015",
       }) {
    const Reading reading = Read("-", table);
    EXPECT_THAT(ProblemJson(reading.problem),
                HasSubstr(R"({"name":"Süd","min_mw":10,"max_mw":1200,"polynomial":{"constant":561,)"
                          R"("linear":7.925,"quadratic":0.0015}})"
                          "\n ]"))
        << table << reading.error;
  }
}

TEST(UnitTable, CarriesEveryKindOfColumn) {
  for (const auto& [columns, unit] : std::vector<Example>{
           {"cubic\n1e-6", "cubic: 1e-06"},
           {"e;f (rad/MW)\n300;0,035", "valve_point { amplitude: 300 frequency: 0.035 }"},
           {"d;e\n300;0,035", "valve_point { amplitude: 300 frequency: 0.035 }"},
           {"P0;UR;DR\n0;0;-", "} initial_mw: 0 ramp_up_mw_per_hour: 0"},
           {"Ramp up (MW/min);ramp_down_mw_per_10min\n2;5",
            "ramp_up_mw_per_hour: 120 ramp_down_mw_per_hour: 30"},
           {"Ramp rate [%/min]\n2", "ramp_up_mw_per_hour: 240 ramp_down_mw_per_hour: 240"},
           {"Reserve cap\n25", "max_reserve_mw: 25"},
           {"POZ\n[10, 20] [30,40]", "{ from_mw: 10 to_mw: 20 } prohibited_zones { from_mw: 30"},
           {"zones\n10-20,30-40", "{ from_mw: 10 to_mw: 20 } prohibited_zones { from_mw: 30"},
           {"Prohibited zones\n5,5 – 7,5", "{ from_mw: 5.5 to_mw: 7.5 }"},
           {"zones\n-50 to -20", "{ from_mw: -50 to_mw: -20 }"},
           {"Zone 1;Zone 2\n;30-40", "{ from_mw: 30 to_mw: 40 }"},
           {"Zone 1 from;Zone 1 to\n30;40", "{ from_mw: 30 to_mw: 40 }"}}) {
    const size_t line = columns.find('\n');
    EXPECT_THAT(
        FirstUnit("Pmax;linear;" + columns.substr(0, line) + "\n200;9;" + columns.substr(line + 1)),
        HasSubstr(unit));
  }
  EXPECT_THAT(FirstUnit("Pmax,linear ($/kWh),UR (MW/period)\n9,0.05,5", {.period_minutes = 15}),
              HasSubstr("linear: 50 } ramp_up_mw_per_hour: 20"));
}

TEST(UnitTable, NamesTheFlagThatSettlesAnAmbiguity) {
  const std::string abc = "Pmax,a,b,c\n9,1,2,3";
  EXPECT_THAT(FirstUnit(abc), HasSubstr("--a-is"));
  EXPECT_THAT(FirstUnit(abc, {.a_is = CostTerm::kQuadratic}), HasSubstr("constant: 3 linear: 2"));
  const std::string mark = "Pmax;linear\n1.200;9";
  EXPECT_THAT(FirstUnit(mark), HasSubstr("1.2 with --decimal point, or 1200 with --decimal comma"));
  EXPECT_THAT(FirstUnit(mark, {.decimal = DecimalMark::kComma}), HasSubstr("max_mw: 1200"));
  const std::string russian = "name,Pmax,linear\n\xC1\xEB\xEE\xEA,9,1";
  EXPECT_THAT(FirstUnit(russian), HasSubstr("--encoding"));
  EXPECT_EQ(Read("-", russian, {.encoding = "cp1251"}).problem.units(0).name(), "Блок");
}

TEST(UnitTable, AFaultIsRefusedByLineColumnAndValue) {
  for (const auto& [table, error] : std::vector<Example>{
           {"Pmax,linear\n\n9,1o", "u.csv, line 3, column 2 (\"linear\"): \"1o\" is not a finite"},
           {"name,Pmax,linear\n\"a\nb\",9,1\nc,,1", "line 4, column 2 (\"Pmax\"): the empty cell"},
           {"Pmax,linear\n9,NaN", "\"NaN\" is not a finite number"},
           {"Pmax,linear\n9,7,92", "line 2, column 3: \"92\" lies past the table's 2 columns"},
           {"Pmax;linear\n1.20.0;7", "\"1.20.0\" is not"},
           {"name,Pmax,linear\nG,9,1\nG,9,1", "\"G\" already names the unit on line 2"},
           {"Pmin,Pmax,linear\n10,9,1", "\"9\" is below the minimum, 10 MW"},
           {"Pmax,max_mw,linear\n9,9,1", "column 1 (\"Pmax\") means the same"},
           {"Pmax (pu),linear\n9,1", "its unit is not known"},
           {"Pmax,linear (MBtu/MWh)\n9,1", "its unit is not known"},
           {"Pmax,constant ($/MWh)\n9,1", "its unit does not fit"},
           {"Pmax,c1,c2,c3\n9,1,2,3", "numbered from 1 to 3"},
           {"Pmax,linear,e\n9,1,2", "needs both columns"},
           {"Pmax,linear,zones\n9,1,2-3 4", "is not a list of zones"},
           {"Pmax,linear,DR\n9,1,-2", "must not be negative"},
           {"Pmin,linear\n9,1", "no column gives the maximum"},
           {"name,Pmax,linear\n\"G,9,1\nH,9,1", "line 2: a quote is never closed"},
           {"Dear all,\nhello", "no row is the header of a unit table"},
           {" \n", "it is empty"}}) {
    EXPECT_THAT(FirstUnit(table), HasSubstr(error));
  }
}

TEST(UnitTable, WarnsOfWhatItLeavesOutOrAssumes) {
  const Reading reading =
      Read("u.csv", "Pmin,Pmax,linear,alpha,UR\n0,9,1,2,3", {.period_minutes = 5});
  EXPECT_THAT(reading.warnings, HasSubstr("line 1, column 4 (\"alpha\"): unknown column"));
  EXPECT_THAT(reading.warnings, HasSubstr("a ramp per hour, though a period has 5 minutes"));
}

TEST(UnitTable, KeepsAUnitCalledTotal) {
  EXPECT_EQ(Read("-", "name,Pmax,linear\nShell,9,1\nTotal,5,2").problem.units_size(), 2);
}

TEST(DemandTable, ReadsEveryLayout) {
  for (const auto& [table, demand] : std::vector<Example>{
           {"700\n750\n820", "700 750 820"},
           {"700,750,820", "700 750 820"},
           {"Forecast of Monday\n\nLoad (GW)\n0.7\n0.75", "700 750"},
           {"700,5\n750\n820,25", "700.5 750 820.25"},
           {"MW\n1,036.5\n1,110", "1036.5 1110"},
           {"1 036\n1 110", "1036 1110"},
           {"1,700\n2,750\n3,820", "700 750 820"},
           {"1 700\n2 750\n3 820", "700 750 820"},
           {"hour,load,reserve\n23,700,70\n24,750,75\n1,820,82", "700 750 820 + 70 75 82 / 60"},
           {"Hour;MW\n0;700\n0,25;750\n0,5;820\nTotal;2270", "700 750 820 / 15"},
           {"time,mw\n,-\n00:00,\"1,036\"\n00:30,\"1,110\"", "1036 1110 / 30"},
           {"Time,Demand\n,kW\n00:00,700000\n00:30,750000", "700 750 / 30"},
           {"time,energy (MWh)\n00:00,175\n00:15,200", "700 800 / 15"},
           {"MW;Date;Time\n700;31.03.2026;23:45\n750;01.04.2026;00:00", "700 750 / 15"},
           {"date,hour,north\n2026-03-02,24,700\n2026-03-03,1,750", "700 750 / 60"}}) {
    EXPECT_EQ(Demand(table), demand) << table;
  }
}

TEST(DemandTable, TakesThePeriodFromEverySpellingOfTime) {
  for (const auto& [first, second] :
       std::vector<Example>{{"23:45", "0:00"},
                            {"23:45:00", "24:00:00"},
                            {"11:45 PM", "12:00 AM"},
                            {"12:45 p.m.", "1 pm"},
                            {"13h45", "14h"},
                            {"00:00 - 00:15", "00:15 - 00:30"},
                            {"2026-03-02 01:00-01:15", "2026-03-02 01:15-01:30"},
                            {"2026-03-02T23:45:00.000Z", "2026-03-03T00:00:00.000Z"},
                            {"20260302T2345", "20260303T0000"},
                            {"2026/03/02 23:45", "2026/03/03"},
                            {"02/03/2026 23:45", "03/03/2026 00:00"},
                            {"3/2/26 11:45 PM", "3/3/26 12:00 AM"},
                            {"Mon 2 Mar 2026 23:45", "Tue 3 Mar 2026 00:00"},
                            {"\"March 2, 2026 23:45\"", "\"March 3, 2026 00:00\""},
                            {"02-Mar-26 23:45", "03-Mar-26 00:00"},
                            {"46083.98958", "46084"},
                            {"1772495100", "1772496000"}}) {
    EXPECT_EQ(Demand("time,mw\n" + first + ",700\n" + second + ",750"), "700 750 / 15") << first;
  }
  EXPECT_EQ(Demand("2026-03-29T01:00+01:00,1\n2026-03-29T03:00+02:00,2\n2026-03-29T04:00+02:00,3"),
            "1 2 3 / 60");
}

TEST(DemandTable, NeverLosesAPeriodInSilence) {
  for (const auto& [table, error] : std::vector<Example>{
           {"00:00,1\n01:00,2\n03:00,3", "line 3, column 1: \"03:00\" is 120 minutes after"},
           {"02:00,1\n01:00,2\n00:00,3", "\"01:00\" is not later"},
           {"period,mw\n1,7\n2,7\n4,7", "\"4\" does not count on from 2"},
           {"time,mw\n00:00,\n01:00,2", "line 2, column 2 (\"mw\"): the empty cell"},
           {"00:00,n/a\n01:00,2", "line 1, column 2: \"n/a\""},
           {"mw\n700\n\"\"\n820\n", "line 3"},
           {"#DIV/0!\n750\n820", "line 1"},
           {"about 700\n750\n820", "line 1"},
           {"700\n750\nn/a", "line 3"},
           {"hour,north,south\n1,2,3\n2,3,4", "several columns could hold the demand"},
           {"time\n2026-03-02 00:00\n2026-03-02 01:00", "no row holds a number of MW"},
           {"1,036\n1,110\n990", "--decimal"},
           {"1,800\n2,100", "--decimal"},
           {"01/03/2026,1\n02/03/2026,2", "--date-order"}}) {
    EXPECT_THAT(Demand(table), HasSubstr(error)) << table;
  }
  EXPECT_EQ(Demand("01/03/2026,1\n02/03/2026,2", {.date_order = DateOrder::kDayFirst}),
            "1 2 / 1440");
  EXPECT_EQ(Demand("01:00,1\n03:00,2\n04:00,3", {.period_minutes = 60}), "1 2 3");
}

TEST(LossTable, ReadsEveryLayout) {
  const std::string b = "b { row: 0.1 row: 0.2 } b { row: 0.3 row: 0.4 }";
  for (const char* table :
       {"0.1,0.2\n0.3,0.4", "B matrix\n0,1;0,2\n0,3;0,4", "0.1  0.2\n0.3  0.4",
        ",1,2\n1,0.1,0.2\n2,0.3,0.4", ",0,1\n0,0.1,0.2\n1,0.3,0.4", ",B,A\nB,0.4,0.3\nA,0.2,0.1",
        "B,A\nB,0.4,0.3\nA,0.2,0.1", "B,A,Unit,Note\n0.2,0.1,A,new\n0.4,0.3,B,old"}) {
    EXPECT_EQ(Losses(table), b) << table;
  }
  EXPECT_EQ(Losses("0.1,0.2\n0.3,0.4\n5,6\n7"), b + " b0: 5 b0: 6 b00: 7");
  EXPECT_EQ(Losses("base_mva,100\n0.1,0.2\n0.3,0.4\nB00,7\nB0\n5,6"),
            b + " b0: 5 b0: 6 b00: 7 base_mva: 100");
}

TEST(LossTable, OfAnotherShapeOrScaleIsRefused) {
  for (const auto& [table, error] :
       std::vector<Example>{{"0.1,0.2", "but has 1 row"},
                            {"0.1,0.2,0.3\n0.1,0.2,0.3\n0.1,0.2,0.3", "but has 3 columns"},
                            {"0.1\n0.3,0.4", "line 1, column 2: the empty cell"},
                            {"0.1,0.2\n0.3,0.4\n5,6\n7,8", "line 4: this row is one too many"},
                            {"0.1,0.2\n0.3,0.4\nB0,5", "B0 needs 2 numbers"},
                            {"Values in 1/kW\n14,17\n17,60", "seems to scale the matrix"},
                            {"1.0e-03 *\n1.4 1.7\n1.7 6.0", "seems to scale the matrix"},
                            {"B (x 10^-5)\n14,17\n17,60", "seems to scale the matrix"}}) {
    EXPECT_THAT(Losses(table), HasSubstr(error)) << table;
  }
}

}  // namespace
}  // namespace merit
