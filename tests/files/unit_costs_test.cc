// Unit tables with fuel, offers, starts and emissions, and the doubts that stop a reading.

#include <string>
#include <vector>

#include "tests/files/support.h"

namespace merit {
namespace {

using testing::HasSubstr;

struct Case {
  std::string table;
  std::string expected;  // Part of the units, or of the error.
  std::vector<std::string> flags = {};
};

void ExpectAll(const std::vector<Case>& cases) {
  for (const auto& [table, expected, flags] : cases) {
    const Reading reading = Read("u.csv", table, Flags(flags));
    EXPECT_THAT(reading.problem.ShortDebugString() + reading.error, HasSubstr(expected)) << table;
  }
}

TEST(UnitCosts, FuelAndVariableCostsAddUpInAnyUnits) {
  for (const char* table : {
           "Pmax,Heat rate,Fuel price,VOM\n90,8,2.5,3",
           "Pmax,Heat rate (Btu/kWh),Fuel price ($/MMBtu),Variable O&M ($/MWh)\n90,8000,2.5,3",
           "Pmax,Heat rate,Fuel price ($/MMBtu),VOM\n90,8000,2.5,3",
           "Pmax,Heat rate,Fuel price,VOM\nMW,kJ/kWh,€/GJ,€/MWh\n90,8000,2.5,3",
           "Pmax,Heat rate (GJ/MWh),Fuel price ($/MMBtu),VOM\n90,8.44044682,2.5,3",
           "Pmax,Fuel cost ($/MWh),VOM\n90,20,3",
           "Pmax,Heat rate,Fuel price,VOM,Marginal cost\n90,8,2.5,3,23",
           "Pmax,Heat rate,Marginal cost\n90,8,23",
           "Pmax,Heat rate,Fuel price,VOM\n90,,,23",
       }) {
    const Reading reading = Read("u.csv", table);
    ASSERT_EQ(reading.error, "") << table;
    EXPECT_NEAR(reading.problem.units(0).polynomial().linear(), 23, 1e-6) << table;
  }
}

TEST(UnitCosts, ADoubtOverWhatACostIncludesIsAskedAbout) {
  const std::string marginal = "Pmax,Heat rate,Fuel price,Marginal cost\n90,8,2.5,3";
  const std::string variable = "Pmax,Heat rate,Fuel price,Variable cost\n90,8,2.5,23";
  const std::string thermal = "Pmax,Fuel cost ($/MWh),Efficiency\n90,20,0.4";
  ExpectAll({{marginal, "--column 'variable_cost=Marginal cost'"},
             {marginal, "linear: 23 ", {"--column=variable_cost=Marginal cost"}},
             {marginal, "linear: 3 ", {"--column=linear=Marginal cost"}},
             {variable, "may or may not include"},
             {variable, "linear: 23 ", {"--column=linear=Variable cost"}},
             {variable, "linear: 43 ", {"--column=variable_cost=Variable cost"}},
             {thermal, "such as efficiency"},
             {thermal, "linear: 50 ", {"--column=efficiency=Efficiency"}},
             {"Pmax,Heat rate,VOM\n90,8,3", "no column gives the price of this fuel"},
             {"Pmax,Fuel price,VOM\n90,8,3", "no column gives the heat"},
             {"Pmax,c0,c1,c2,Fuel price\n90,5,8,1,2", "no column gives the heat"},
             {"Pmax,Heat rate,Fuel price\n90,8000,3", "heat_rate (Btu/kWh)=Heat rate"}});
}

TEST(UnitCosts, OffersGiveOneCurveHoweverTheyAreWritten) {
  for (const char* table : {
           "Pmin,Pmax,MW1,Price1,MW2,Price2,MW3,Price3\n10,100,40,20,100,30,,",
           "Pmin,Pmax,MW 1,MW 2,Price 1,Price 2\n10,100,40,60,20,30",
           "Pmin,Pmax,Block 1 MW,Block 1 price,Block 2 MW,Block 2 price\n10,100,30,20,60,30",
           "Pmax,MW0,Cost0,MW1,Cost1,MW2,Cost2\n100,0,0,40,800,100,2600",
           ("Pmax,Output_pct_0,Output_pct_1,HR_avg_0,HR_incr_1,Fuel Price $/MMBTU,VOM\n"
            "100,0.4,1,8000,13000,2,4"),
       }) {
    ExpectAll({{table, "points { mw: 40 cost: 800 } points { mw: 100 cost: 2600 } }"}});
  }
  const std::string open = "MW1,Price1,MW2,Price2\n40,20,100,30";
  ExpectAll({{open, "where each block ends or how wide"},
             {open, "max_mw: 100 ", {"--column=offer_mw=MW*"}},
             {open, "max_mw: 140 ", {"--column=offer_width=MW*"}},
             {"Pmax,MW1,Cost1,MW2,Cost2\n100,40,20,100,30", "prices in $/MWh or total costs"},
             {"Pmax,MW1,Price1,MW2\n100,40,20,100", "2 columns of MW and 1 of prices"}});
}

TEST(UnitCommitment, StartsAndMinimumTimesAreRead) {
  const std::string papers =
      "Pmax,linear,Min up (h),Min down (h),Hot start cost,Cold start cost,Cold start hours,"
      "Initial status (h)\n90,7,5,4,550,1100,3,-6";
  ExpectAll(
      {{"Pmax,linear,Start-up cost ($),Shutdown cost,Min up time (min),MDT,Must run,P0\n"
        "90,7,400,50,90,2,yes,30",
        "commitment { min_up_hours: 1.5 min_down_hours: 2 start_costs { cost: 400 } stop_cost: 50 "
        "must_run: true }"},
       {"Pmax,linear,Startup limit (MW),Shutdown limit (%),Initial status\n90,7,40,50,off",
        "initially_online: false startup_limit_mw: 40 shutdown_limit_mw: 45 }"},
       {papers, "cold_after_hours or hot_hours_past_min_down"},
       {papers,
        "initially_online: false commitment { min_up_hours: 5 min_down_hours: 4 "
        "hours_in_initial_state: 6 start_costs { cost: 550 } start_costs { after_hours_off: 8 "
        "cost: 1100 } }",
        {"--column=hot_hours_past_min_down=Cold start hours"}},
       {"Pmax,linear,Hot start cost,Cold start cost\n90,7,5,9", "--column cold_after_hours="},
       {"p_nom,marginal_cost,committable,min_up_time,ramp_limit_up,ramp_limit_start_up\n"
        "80,7,True,4,0.25,0.5",
        "ramp_up_mw_per_hour: 40 initially_online: true startup_limit_mw: 40 commitment { "
        "min_up_hours: 2 }",
        {"--period-minutes=30"}},
       {"p_nom,marginal_cost,committable,start_up_cost\n80,7,False,9", "linear: 7 } }"}});
  EXPECT_THAT(Read("u.csv", "Pmax,linear,Start cost\n90,7,9").warnings,
              HasSubstr("takes 1 unit to be off at first"));
}

TEST(UnitEmissions, AreReadByTheirUnit) {
  ExpectAll({{"Pmax,linear,CO₂ (kg/MWh),NOx_g_per_kWh\n90,7,400,2",
              R"(emissions { pollutant: "CO2" tonnes_per_mwh: 0.4 } )"
              R"(emissions { pollutant: "NOx" tonnes_per_mwh: 0.002 })"},
             {"Pmax,linear,EF\n90,7,0.5", "0.5 }", {"--column=co2_t_per_mwh=EF"}}});
}

TEST(UnitDoubts, AnUnreadColumnThatCouldBeAMissingCostOrLimitStopsTheReading) {
  ExpectAll({{"Pmax,No-load cost,Brennstoff\n90,5,40", "could hold a cost"},
             {"Pmax,VOM,Gas cost\n90,5,40", "could hold a cost"},
             {"Pmax,linear,Mindestlast\n90,5,40", "could hold the minimum output"},
             {"Pmax,linear,Ramping capability\n90,5,40", "could hold a ramp"},
             {"Pmax,linear,Availability factor\n90,5,0.4", "the available share"},
             {"Pmax,linear,Start fuel\n90,5,40", "starting and stopping"},
             {"Pmax,linear,Start fuel\n90,5,40", "linear: 5", {"--column=ignore=start*"}},
             {"Pmax,linear,Qmin,Start year,Capital cost,Bus\n90,5,-9,1990,700,3", "linear: 5"}});
}

TEST(ColumnFlag, OverridesHeadingsAndKeepsTheirUnits) {
  ExpectAll({{"Pmax,Summer_kW,linear\n90,80000,5", "max_mw: 80 ", {"--column=max_mw=summer kw"}},
             {"Pmax,linear,R\n90,5,2", "down_mw_per_hour: 120", {"--column=ramp (MW/min)=R"}},
             {"Pmax,linear,,x\n90,5,20,0", "min_mw: 20", {"--column=min_mw=#3"}},
             {"Pmax,linear,Pmin\n90,5,0.5", "min_mw: 0.5", {"--column=min_mw=Pmin"}},
             {"Pmax,max_mw,linear\n90,80,5", "max_mw: 80", {"--column=ignore=Pmax"}},
             {"Pmax,linear,X,X\n90,5,1,2", "'min_mw=#3'", {"--column=min_mw=X"}}});
}

}  // namespace
}  // namespace merit
