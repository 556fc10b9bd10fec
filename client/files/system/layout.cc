#include "client/files/system/layout.h"

#include "client/files/csv_text.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

using Columns = std::vector<FieldColumn>;

// A column whose heading is its field's name.
FieldColumn Same(std::string_view name, Rule rule = Rule::kNone) { return {name, name, rule}; }

FieldColumn Needed(std::string_view name) { return Same(name, Rule::kRequired); }

Columns WithPolynomial(Columns before, const Columns& after = {}) {
  before.insert(before.end(), {{"cost_constant", "polynomial.constant"},
                               {"cost_linear", "polynomial.linear"},
                               {"cost_quadratic", "polynomial.quadratic"}});
  before.insert(before.end(), after.begin(), after.end());
  before.insert(before.end(), {{"cost_cubic", "polynomial.cubic"},
                               {"valve_amplitude", "polynomial.valve_point.amplitude"},
                               {"valve_frequency", "polynomial.valve_point.frequency"}});
  return before;
}

Columns UnitColumns() {
  return WithPolynomial({Same("name"), Same("bus"), Same("min_mw"), Needed("max_mw")},
                        {Same("added_price"),
                         {"available_mw", "availability.max_mw", Rule::kEveryPeriod},
                         {"must_take_mw", "availability.min_mw", Rule::kEveryPeriod},
                         {"online", "availability.online", Rule::kEveryPeriod},
                         Same("commitment"),
                         {"min_up_hours", "commitment.min_up_hours"},
                         {"min_down_hours", "commitment.min_down_hours"},
                         {"stop_cost", "commitment.stop_cost"},
                         {"must_run", "commitment.must_run"},
                         Same("initial_mw"),
                         Same("initially_online"),
                         {"hours_in_initial_state", "commitment.hours_in_initial_state"},
                         Same("ramp_up_mw_per_hour"),
                         Same("ramp_down_mw_per_hour"),
                         Same("startup_limit_mw"),
                         Same("shutdown_limit_mw"),
                         Same("max_reserve_mw")});
}

std::vector<ListTable> MainTables() {
  return {
      {"units", "units", UnitColumns()},
      {"storage",
       "storage",
       {Same("name"), Same("bus"), Needed("max_charge_mw"), Needed("max_discharge_mw"),
        Same("min_mwh"), Needed("max_mwh"), Same("initial_mwh"), Same("final_mwh"),
        Same("final_value"), Same("charge_efficiency", Rule::kShare),
        Same("discharge_efficiency", Rule::kShare), Same("self_discharge_per_hour", Rule::kShare),
        Same("inflow_mw"), Same("charge_price"), Same("discharge_price")}},
      {"reserves",
       "reserves",
       {Same("name"), Same("direction"), Same("required_mw"), Same("response_minutes"),
        Same("shares_ramp"), Same("sustain_minutes")}},
      {"buses",
       "network.buses",
       {Same("name"), Same("load_mw"), Same("load_share", Rule::kShare),
        Same("loss_factor", Rule::kShare), Same("loss_offset_mw")}},
      {"branches",
       "network.branches",
       {Same("name"), Same("from_bus"), Same("to_bus"), Needed("reactance_pu"), Same("limit_mw"),
        Same("emergency_limit_mw"), Same("limit_by_period_mw"), Same("online"),
        Same("overload_price"), Same("phase_shift_degrees"), Same("min_angle_degrees"),
        Same("max_angle_degrees")}},
      {"links",
       "network.links",
       {Same("name"), Same("from_bus"), Same("to_bus"), Same("min_mw"), Needed("max_mw"),
        Same("loss_fraction", Rule::kShare), Same("price")}},
      {"contingencies",
       "branches",
       {{"branch", "", Rule::kRequired}},
       "name",
       "network.contingencies",
       PeriodColumn::kNone,
       true},
      {"constraints",
       "constraints",
       {Same("name"), Same("min"), Same("max"), Same("over_horizon"), Same("violation_price")}},
      {"pollutants", "pollutants", {Same("name"), Same("price"), Same("max_tonnes")}},
  };
}

std::vector<ListTable> DetailTables() {
  return {
      {"start_costs",
       "commitment.start_costs",
       {Same("after_hours_off"), Needed("cost")},
       "unit",
       "units"},
      {"cost_points",
       "piecewise_linear.points",
       {Needed("mw"), Needed("cost")},
       "unit",
       "units",
       PeriodColumn::kOptional},
      {"fuels", "multi_fuel.fuels", WithPolynomial({{"fuel", "name"}, Needed("max_mw")}), "unit",
       "units", PeriodColumn::kOptional},
      {"period_costs", "", WithPolynomial({}), "unit", "units", PeriodColumn::kRequired},
      {"prohibited_zones",
       "prohibited_zones",
       {Needed("from_mw"), Needed("to_mw")},
       "unit",
       "units"},
      {"emissions", "emissions", {Same("pollutant"), Needed("tonnes_per_mwh")}, "unit", "units"},
      {"reserve_offers",
       "offers",
       {Same("resource"), Same("price"), Same("max_mw")},
       "reserve",
       "reserves"},
      {"reserve_shortage", "shortage_steps", {Same("mw"), Needed("price")}, "reserve", "reserves"},
      {"reserve_nesting",
       "also_met_by",
       {{"also_met_by", "", Rule::kRequired}},
       "reserve",
       "reserves"},
      {"constraint_terms",
       "terms",
       {Needed("weight"), Same("unit"), Same("storage"), Same("branch"), Same("link")},
       "constraint",
       "constraints"},
  };
}

}  // namespace

const std::vector<ListTable>& ListTables() {
  static const std::vector<ListTable> kTables = [] {
    std::vector<ListTable> tables = MainTables();
    for (ListTable& table : DetailTables()) tables.push_back(std::move(table));
    return tables;
  }();
  return kTables;
}

const std::vector<FieldColumn>& Settings() {
  static const Columns kSettings = {
      {"name", "name", Rule::kNone, "A label for reports"},
      {"period_minutes", "demand.period_minutes", Rule::kZeroIsDefault,
       "Default: the step between the profiles' times, or else 60"},
      {"real_time", "real_time", Rule::kNone, "TRUE lets a unit's ramp win over its limits"},
      {"unserved_price", "shortage_prices.unserved", Rule::kNone,
       "$/MWh. Default: all demand must be served"},
      {"surplus_price", "shortage_prices.surplus", Rule::kNone, "$/MWh. Default: no surplus"},
      {"missing_reserve_price", "shortage_prices.missing_reserve", Rule::kNone,
       "$/MWh. Default: all reserve must be held"},
      {"overload_price", "shortage_prices.overload", Rule::kNone, "$/MWh. Default: no overload"},
      {"base_mva", "network.base_mva", Rule::kZeroIsDefault,
       "The base of the branches' reactances. Default: 100"},
      {"all_branch_outages", "network.all_branch_outages", Rule::kNone,
       "TRUE makes each branch a contingency"},
      {"loss_b00", "losses.b00", Rule::kNone, "The constant of Kron's loss formula"},
      {"loss_base_mva", "losses.base_mva", Rule::kZeroIsDefault,
       "The base of per-unit loss coefficients. Default: 1"},
  };
  return kSettings;
}

const std::vector<FieldColumn>& DemandColumns() {
  static const Columns kColumns = {{"time", "demand.period_labels"},
                                   {"demand_mw", "demand.mw"},
                                   {"reserve_mw", "demand.reserve_mw"}};
  return kColumns;
}

std::vector<std::string> HeadingsOf(const ListTable& table) {
  std::vector<std::string> headings;
  if (!table.owner_heading.empty()) headings.emplace_back(table.owner_heading);
  if (table.period != PeriodColumn::kNone) headings.emplace_back("period");
  for (const FieldColumn& column : table.columns) headings.emplace_back(column.heading);
  return headings;
}

ConstField FindField(const google::protobuf::Message& root, std::string_view path) {
  const google::protobuf::Message* message = &root;
  const google::protobuf::Descriptor* type = root.GetDescriptor();
  while (true) {
    const auto* field = type->FindFieldByName(std::string(TakeUntil(path, '.')));
    if (path.empty()) return {message, field};
    type = field->message_type();
    const bool present = message != nullptr && message->GetReflection()->HasField(*message, field);
    message = present ? &message->GetReflection()->GetMessage(*message, field) : nullptr;
  }
}

std::string NameOrPosition(const google::protobuf::Message& element, size_t index) {
  return NameOrPosition(
      element.GetReflection()->GetString(element, FindField(element, "name").descriptor), index);
}

}  // namespace merit::files
