#include "client/files/system/system.h"

#include <map>
#include <set>
#include <string>
#include <vector>

#include "google/protobuf/text_format.h"
#include "tests/files/support.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Files = std::map<std::string, std::string>;

Source Folder(const Files& files) {
  Source folder{.name = "f"};
  for (const auto& [name, bytes] : files) folder.files.push_back({name, bytes});
  return folder;
}

// Two hours and one unit, unless `files` replaces those tables.
Reading ReadFolder(Files files) {
  files.emplace("units.csv", "name,max_mw,cost_linear\nG,10,5\n");
  files.emplace("profiles.csv", "demand_mw\n3\n4\n");
  Warnings warnings;
  const absl::StatusOr<v1::Problem> problem = ReadProblem(Folder(files), {}, warnings);
  return {problem.value_or(v1::Problem()), std::string{problem.status().message()},
          absl::StrJoin(warnings, "\n")};
}

void ExpectComesBack(const v1::Problem& problem) {
  for (const TableFormat format : {TableFormat::kWorkbook, TableFormat::kFolder}) {
    const absl::StatusOr<Source> tables = ProblemTables(problem, format);
    ASSERT_TRUE(tables.ok()) << tables.status() << problem.ShortDebugString();
    Warnings warnings;
    EXPECT_EQ(ReadProblem(*tables, {}, warnings).value_or(v1::Problem()).SerializeAsString(),
              problem.SerializeAsString());
  }
}

void AddPaths(const Descriptor& type, const std::string& prefix, std::set<std::string>& paths) {
  for (int i = 0; i < type.field_count(); ++i) {
    const std::string path = prefix + "." + std::string(type.field(i)->name());
    paths.insert(path);
    if (const Descriptor* inner = type.field(i)->message_type()) AddPaths(*inner, path, paths);
  }
}

void RemoveSetPaths(const Message& message, const std::string& prefix,
                    std::set<std::string>& paths) {
  const auto& reflection = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    const std::string path = prefix + "." + std::string(field->name());
    paths.erase(path);
    if (field->message_type() == nullptr) continue;
    if (!field->is_repeated()) RemoveSetPaths(reflection.GetMessage(message, field), path, paths);
    for (int i = 0; field->is_repeated() && i < reflection.FieldSize(message, field); ++i) {
      RemoveSetPaths(reflection.GetRepeatedMessage(message, field, i), path, paths);
    }
  }
}

v1::Problem WithEveryField() {
  return ProblemFromText(LoadSource("tests/files/systems/every-field.txtpb")->bytes);
}

TEST(SystemTables, CarryEveryFieldOfAProblem) {
  std::set<std::string> unset;
  AddPaths(*v1::Problem::descriptor(), "", unset);
  RemoveSetPaths(WithEveryField(), "", unset);
  EXPECT_THAT(unset, IsEmpty()) << "set these in every-field.txtpb, and list them in layout.cc";
  ExpectComesBack(WithEveryField());
}

TEST(SystemTables, KeepZeroApartFromUnsetAndAnEmptyMessageFromNone) {
  for (const char* text :
       {"units { initial_mw: 0 ramp_up_mw_per_hour: 0 initially_online: false } units {}",
        "units { polynomial {} commitment {} availability {} } demand {} shortage_prices {}",
        "units { polynomial { valve_point {} } } losses {} network {}",
        "units { added_price: 0 commitment { must_run: false } } demand { mw: [1, 2] }",
        "units { added_price: [7, 7] } demand { mw: [1, 2] } shortage_prices { surplus: 0 }",
        "units { availability { max_mw: 0 online: false } } demand { mw: 1 }",
        "units {} units {} losses { b0: [1, 2] }",
        "units {} demand { period_labels: ['00:00', '00:15'] }",
        "units {} demand { period_labels: ['03:00', '02:00', '02:00'] }",
        "reserves { name: 'r' } reserves { name: 's' direction: DIRECTION_UP }",
        "constraints { name: 'c' min: -inf max: [inf, 2] }",
        "network { contingencies { branches: 'a' } contingencies { branches: ['a', 'b'] } }"}) {
    ExpectComesBack(ProblemFromText(text));
  }
}

TEST(SystemTables, KeepTheLastBitOfEveryNumber) {
  v1::Problem problem = ProblemFromText("units { max_mw: 0.30000000000000004 }");
  for (double mw = 1e-300; mw < 1e300; mw *= -1.7e7) problem.mutable_demand()->add_mw(mw);
  for (const double mw : {5e-324, 1.7976931348623157e308, 1.234, 1234.567, 9007199254740993.0}) {
    problem.mutable_demand()->add_mw(mw);
  }
  ExpectComesBack(problem);
}

TEST(SystemTables, KeepAnyName) {
  // The last two are U+FEFF and U+FFFF.
  const std::vector<std::string> names = {"G",
                                          "G ",
                                          " G",
                                          "g",
                                          "a,b",
                                          "a;1;2;3",
                                          "a|b",
                                          "say \"hi\"",
                                          "\"q\"",
                                          "'",
                                          "'=1",
                                          "'s-Hert",
                                          "=1+1",
                                          "-x",
                                          "@x",
                                          "007",
                                          "7",
                                          "1E5",
                                          "1.50",
                                          "MAR1",
                                          "TRUE",
                                          "2026-01-02",
                                          "a\nb",
                                          "a\r\nb",
                                          "a\tb",
                                          std::string("a\0b", 3),
                                          "\x01",
                                          "a\\n",
                                          "_x0041_",
                                          "---",
                                          "# note",
                                          "#1",
                                          "#99",
                                          "Total",
                                          "name",
                                          "unit",
                                          "b0",
                                          "default",
                                          "notes",
                                          "demand_mw",
                                          "<a>&amp;",
                                          "Süd 東京",
                                          "\xC2\xA0",
                                          "a  b",
                                          "a\xE2\x80\xA8z",
                                          "\xEF\xBB\xBFx",
                                          "x\xEF\xBF\xBF"};
  v1::Problem problem;
  for (const std::string& name : names) {
    v1::Unit& unit = *problem.add_units();
    unit.set_name(name);
    unit.set_bus(name);
    unit.add_emissions()->set_pollutant(name);
    for (size_t t = 0; t < names.size(); ++t) unit.add_added_price(problem.units_size());
    problem.mutable_demand()->add_period_labels(name);
    problem.mutable_network()->add_contingencies()->set_name(name);
    problem.mutable_network()->mutable_contingencies()->rbegin()->add_branches(name);
    problem.mutable_losses()->add_b()->mutable_row()->Resize(static_cast<int>(names.size()), 1);

    v1::Problem alone;
    alone.set_name(name);
    alone.add_units()->set_name(name);
    alone.add_pollutants()->set_name(name);
    ExpectComesBack(alone);
  }
  ExpectComesBack(problem);
}

TEST(SystemTables, AreNotWrittenForAProblemThatTheyWouldChange) {
  for (const char* text : {"units { added_price: [1, 2] } demand { mw: [1, 2, 3] }",
                           "units { availability { max_mw: 1 } } demand { mw: [1, 2] }",
                           "units { name: 'a' emissions { pollutant: 'x' } } units { name: 'a' }",
                           "units { piecewise_linear {} }"}) {
    EXPECT_THAT(ProblemTables(ProblemFromText(text), TableFormat::kFolder).status().ToString(),
                HasSubstr("would not read back the same"));
  }
}

TEST(SystemTables, AreReadAsPeopleTypeThem) {
  const Reading reading = ReadFolder(
      {{"units.csv",
        "My fleet\n\nName;Max (MW);Cost linear;Available MW;Online;# owner;Notes\n"
        "sun;10;0;pv;;x;new in 2026\nwind;8;1,5;pv;;y;\ndiesel;4;200;3;yes;;\n"},
       {"profiles.csv", "Time,Demand (MW),PV\n02/03/2026 23:45,3,2\n03/03/2026 00:00,4,0\n"},
       {"Storage.csv",
        "name\tmax_charge_mw\tmax_discharge_mw\tmax_mwh\tcharge_efficiency\n"
        "B\t1\t1\t2\t95%\n"},
       {"notes.csv", "name,max_mw\n"}});
  ASSERT_EQ(reading.error + reading.warnings, "");
  const v1::Problem& problem = reading.problem;
  EXPECT_EQ(problem.units(1).polynomial().linear(), 1.5);
  EXPECT_THAT(problem.units(1).availability().max_mw(), ElementsAre(2, 0));
  EXPECT_THAT(problem.units(2).availability().max_mw(), ElementsAre(3, 3));
  EXPECT_THAT(problem.units(2).availability().online(), ElementsAre(true, true));
  EXPECT_EQ(problem.demand().period_minutes(), 15);
  EXPECT_EQ(problem.storage(0).charge_efficiency(), 0.95);
}

struct Fault {
  Files files;
  std::string said;
};

TEST(SystemTables, AreRefusedRatherThanGuessedAt) {
  const std::string units = "name,max_mw,cost_linear";
  for (const Fault& fault : std::vector<Fault>{
           {{{"units.csv", units + ",min_kw\nG,10,5,900\n"}},
            "f/units.csv, line 1, column 4: \"min_kw\" is not a heading"},
           {{{"units.csv", units + ",availble_mw\nG,10,5,pv\n"},
             {"profiles.csv", "demand_mw,pv\n1,2\n"}},
            "\"availble_mw\" is not a heading"},
           {{{"units.csv", units + ",Max MW\nG,10,5,9\n"}}, "heading of two columns"},
           {{{"units.csv", units + "\nG,,5\n"}}, "line 2, column 2 (\"max_mw\"): the empty cell"},
           {{{"units.csv", units + "\nG,10,5\nTotal,10,5\n"}}, "a row of sums"},
           {{{"units.csv", units + "\nG,10,5\n,10,5\n"}}, "needs a name"},
           {{{"units.csv", "A,9,1\n" + units + "\nG,10,5\n"}}, "stands above the headings"},
           {{{"units.csv", units + "\nG,1,000,5\n"}}, "lies past the table"},
           {{{"units.csv", units + ",available_mw\nG,10,5,pv\n"}}, "\"pv\" is neither a value"},
           {{{"units.csv", units + ",online\nG,10,5,2\n"}}, "\"2\" is neither a value"},
           {{{"profiles.csv", "demand_mw,pv\n1,2\n"}}, "\"pv\" is a profile that no other table"},
           {{{"profiles.csv", "period,demand_mw\n1,3\n2,\n3,4\n"}}, "line 3, column 2"},
           {{{"profiles.csv", "period,demand_mw\n2,3\n1,4\n"}}, "\"2\" should be 1"},
           {{{"profiles.csv", "3\n4\n"}}, "\"3\" is a profile that no other table"},
           {{{"profiles.csv", "time,demand_mw\n1:00,3\n0:00,4\n"}}, "run backward"},
           {{{"profiles.csv", "time,demand_mw\n0:00,3\n1:00,4\n3:00,4\n"}}, "not evenly spaced"},
           {{{"profiles.csv", "time,demand_mw\n46188.25,3\n46188.5,4\n"}}, "set period_minutes"},
           {{{"units.csv", units + ",cost_constant\nG,10,,0\n"}}, "0 if energy is free"},
           {{{"units.csv", units + "\n,kW,$/MWh\nG,10,5\n"}}, "remove this row of units"},
           {{{"profiles 2.csv", "pv\n1\n"}}, "periods, but the profiles before it have 1"},
           {{{"start_costs.csv", "unit,cost\nG,50\n"}}, "say TRUE under \"commitment\""},
           {{{"start_costs.csv", "unit,cost\nH,50\n"}}, "\"H\" names no row of the table units"},
           {{{"cost_points.csv", "unit,mw,cost\nG,0,0\n"}}, "a second kind of cost"},
           {{{"period_costs.csv", "unit,period,cost_linear\nG,3,1\n"}}, "not a period from 1 to 2"},
           {{{"branches.csv", "from_bus,to_bus\na,b\n"}}, "needs a column \"reactance_pu\""},
           {{{"batteries.csv", "name,max_mwh\nB,4\n"}}, "f/batteries.csv: it has the headings"},
           {{{"storage.xlsx", ""}}, "must be CSV"},
           {{{"unit.csv", units + "\nH,1,1\n"}}, "is the table units too"},
           {{{"system.csv", "setting,value\nvoll,9000\n"}}, "\"voll\" is not a setting"},
           {{{"system.csv", "setting,value\nname,a\nName,b\n"}}, "is set twice"},
           {{{"reserves.csv", "name,direction\nr,both\n"}}, "must be up or down"},
           {{{"losses.csv", "unit,b0,H\nG,0,1\n"}}, "\"H\" names no row"}}) {
    EXPECT_THAT(ReadFolder(fault.files).error, HasSubstr(fault.said));
  }
}

TEST(SystemTables, WarnOfWhatTheyLeaveOut) {
  for (const Fault& fault : std::vector<Fault>{
           {{{"units.csv", "name,max_mw,owner\nG,10,Acme\n"}}, "\"owner\" is left out"},
           {{{"budget.csv", "year,dollars\n2026,5\n"}}, "f/budget.csv: this is none of"},
           {{{"units.csv", "name,max_mw,commitment,min_up_hours\nG,10,no,4\n"}},
            "its commitment is FALSE"},
           {{{"units.csv", "name,max_mw,available_mw\nG,10,0.5\n"}}, "a share of max_mw"},
           {{{"system.csv", "setting,value\nperiod_minutes,60\n"},
             {"profiles.csv", "time,demand_mw\n0:00,3\n0:15,4\n"}},
            "15 minutes apart"}}) {
    const Reading reading = ReadFolder(fault.files);
    EXPECT_EQ(reading.error, "");
    EXPECT_THAT(reading.warnings, HasSubstr(fault.said));
  }
}

v1::Problem Grid() {
  return ProblemFromText(R"(
      units { name: "=G" bus: "1" } units { name: "=G " bus: "007" } storage { name: "B" bus: "1" }
      reserves { name: "up" required_mw: 3 } demand { period_labels: "2026-06-15 00:00" }
      network { buses { name: "1" } buses { name: "007" } links {}
                branches { name: "L" from_bus: "1" to_bus: "007" limit_mw: 5
                           emergency_limit_mw: 6 } })");
}

constexpr const char* kDecisions = R"(
    output_mw: [1.5, 0] online: [true, false] link_mw: -2 bus_unserved_mw: [0, 4]
    storage { charge_mw: 1 spill_mw: 2 energy_mwh: 3 } reserves { award_mw: [1, 0, 2] })";

v1::Result GridResult() {
  v1::Result result;
  google::protobuf::TextFormat::ParseFromString(absl::StrCat("periods {", kDecisions, R"(
      flow_mw: 3 bus_prices { price: 9 energy: 7 congestion: 3 loss: -1 } bus_prices { no_price: true }
      binding_branches { branch: "L" contingency: "M" flow_mw: 6 shadow_price: 8 } })"),
                                                &result);
  return result;
}

Files GridFiles() {
  Files files;
  const Source folder = *ResultTables(GridResult(), Grid(), TableFormat::kFolder);
  for (const Source& file : folder.files) files[file.name] = file.bytes;
  return files;
}

TEST(ResultTables, GiveBackEveryDecision) {
  v1::Schedule expected;
  ASSERT_TRUE(google::protobuf::TextFormat::ParseFromString(kDecisions, expected.add_periods()));
  for (const TableFormat format : {TableFormat::kWorkbook, TableFormat::kFolder}) {
    Warnings warnings;
    const absl::StatusOr<v1::Schedule> schedule =
        ReadSchedule(*ResultTables(GridResult(), Grid(), format), Grid(), {}, warnings);
    ASSERT_TRUE(schedule.ok()) << schedule.status();
    EXPECT_EQ(schedule->DebugString(), expected.DebugString());
  }
}

TEST(ResultTables, NameTheOutageSplitThePriceAndKeepNamesAsText) {
  Files files = GridFiles();
  EXPECT_THAT(files["branches.csv"],
              HasSubstr("\n1,2026-06-15 00:00,L,1,'007,3,5,,,,M,6,6,8,,0\n"));
  EXPECT_THAT(files["buses.csv"],
              HasSubstr(",1,9,7,3,-1,,,0,\n1,2026-06-15 00:00,'007,,,,,,,4,\n"));
  EXPECT_THAT(files["units.csv"], HasSubstr(",'=G,1.5,TRUE,,,9,"));
  EXPECT_THAT(files["reserves.csv"], HasSubstr(",up,3,3,0,"));
}

TEST(ResultTables, AreReadBackAtAnyLength) {
  v1::Problem problem = ProblemFromText("units {} units {}");
  v1::Result result;
  for (int t = 0; t < 60'000; ++t) {
    problem.mutable_demand()->add_mw(t);
    result.add_periods()->mutable_output_mw()->Resize(2, t);
  }
  Warnings warnings;
  const absl::StatusOr<v1::Schedule> schedule =
      ReadSchedule(*ResultTables(result, problem, TableFormat::kFolder), problem, {}, warnings);
  ASSERT_TRUE(schedule.ok()) << schedule.status();
  EXPECT_THAT(schedule->periods(59'999).output_mw(), ElementsAre(59'999, 59'999));
}

TEST(ResultTables, AreRefusedWithARowMissingOrRepeated) {
  for (const Example& example :
       std::vector<Example>{{"1,=G,1\n", "no row for \"=G \" in period 1"},
                            {"1,=G,1\n1,=G,2\n", "has two rows for period 1"},
                            {"1,=G,1\n1,H,2\n", "\"H\" names no unit"},
                            {"", "it holds no schedule"}}) {
    Files files = GridFiles();
    files["units.csv"] = "period,unit,output_mw\n" + example.input;
    Warnings warnings;
    EXPECT_THAT(std::string(ReadSchedule(Folder(files), Grid(), {}, warnings).status().message()),
                HasSubstr(example.expected));
  }
  EXPECT_THAT(ReadFolder(GridFiles()).error, HasSubstr("the tables of a result"));
}

}  // namespace
}  // namespace merit
