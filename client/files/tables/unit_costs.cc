#include "client/files/tables/unit_costs.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "absl/strings/str_cat.h"
#include "client/files/tables/unit_offers.h"

namespace merit::files {
namespace {

using enum UnitField;

constexpr double kMmbtuInMwh = 3.412141633;

class CostReader {
 public:
  CostReader(const UnitCells& cells, const std::vector<const Row*>& rows)
      : cells_(cells),
        rows_(rows),
        linear_(cells.columns.Find(kLinear)),
        variable_(cells.columns.Find(kVariableCost)),
        fuel_(cells.columns.Find(kFuelPrice)),
        heat_(FirstOf({kHeatRate, kOfferHeat, kEfficiency, kHeatConstant, kHeatQuadratic})) {}

  void Read(v1::Problem& problem) {
    SettleFuel();
    if (linear_ != nullptr) {
      SettleLinear();
    } else if (variable_ != nullptr) {
      SettleVariable();
    }
    const OfferReader offers(cells_, rows_, problem);
    for (int i = 0; i < problem.units_size(); ++i) {
      const Row& row = *rows_[i];
      v1::Unit& unit = *problem.mutable_units(i);
      if (offers.HasOffers(row)) {
        offers.Read(row, Polynomial(row, /*may_be_blank=*/true), HeatPrice(row) * heat_scale_,
                    unit);
      } else {
        *unit.mutable_polynomial() = Polynomial(row, /*may_be_blank=*/false);
      }
    }
  }

 private:
  const UnitColumn* FirstOf(std::initializer_list<UnitField> fields) const {
    for (const UnitField field : fields) {
      if (const UnitColumn* column = cells_.columns.Find(field)) return column;
    }
    return nullptr;
  }

  bool IsFuelPricedByMwh() const { return fuel_ != nullptr && IsCostOfOneMwh(fuel_->unit); }

  void LeaveOut(const UnitColumn*& column, const std::string& why) {
    if (column == nullptr) return;
    cells_.warnings.push_back(cells_.HeadingOf(*column).Located("it is left out, since " + why));
    column = nullptr;
  }

  // A heat rate and a fuel price mean something only together.
  void SettleFuel() {
    const bool has_whole_cost = linear_ != nullptr || cells_.Has(kOfferMw);
    if (heat_ != nullptr && fuel_ == nullptr) {
      if (!has_whole_cost || cells_.Has(kOfferHeat)) {
        cells_.HeadingOf(*heat_).Refuse(absl::StrCat(
            "no column gives the price of this fuel; name one with --column fuel_price=HEADING, or "
            "if the other costs include the fuel, give ",
            heat_->Flag("ignore"), ". The headings are ", cells_.columns.headings));
      }
      LeaveOut(heat_, "no column gives a fuel price");
    } else if (heat_ == nullptr && fuel_ != nullptr && !IsFuelPricedByMwh()) {
      if (!has_whole_cost && variable_ == nullptr) {
        cells_.HeadingOf(*fuel_).Refuse(absl::StrCat(
            "no column gives a cost, since a fuel price needs a heat rate; name one with --column "
            "heat_rate=HEADING, or if this is the cost of a MWh of output, give ",
            fuel_->Flag("linear ($/MWh)"), ". The headings are ", cells_.columns.headings));
      }
      // Coefficients without a unit may be those of a heat curve.
      if (!has_whole_cost || (linear_ != nullptr && linear_->unit.empty() &&
                              cells_.Has(kQuadratic) && !linear_->is_chosen)) {
        cells_.HeadingOf(*fuel_).Refuse(absl::StrCat(
            "no column gives the heat that this prices; name it with --column heat_rate=HEADING "
            "(and heat_constant, heat_quadratic), or if the other costs include the fuel, give ",
            fuel_->Flag("ignore"), ". The headings are ", cells_.columns.headings));
      }
      LeaveOut(fuel_, "no column gives a heat rate");
    } else if (heat_ != nullptr) {
      SettleHeatUnit();
    }
  }

  void SettleHeatUnit() {
    if (cells_.Has(kEfficiency)) {
      if (!fuel_->unit.empty()) return;
      cells_.HeadingOf(*fuel_).Refuse("it needs its unit, as in " +
                                      fuel_->Flag("fuel_price ($/GJ)"));
    }
    if (IsFuelPricedByMwh()) {
      if (!fuel_->is_chosen) return LeaveOut(heat_, "the fuel's cost is given by the MWh");
      if (heat_->mmbtu != 0) return;
    } else if (!heat_->unit.empty()) {
      return;
    }
    double highest = 0;
    for (const Row* row : rows_) {
      if (!SaysNothing((*row)[heat_->index])) {
        highest = std::max(highest, cells_.Number(*row, *heat_));
      }
    }
    // No plant burns under 3.4 MMBtu or 3.6 GJ for a MWh, and none over a hundred.
    if (!IsFuelPricedByMwh() && (highest == 0 || (highest >= 3 && highest < 100))) return;
    if (highest >= 3000 && highest < 100'000 && fuel_->mmbtu != 0) {
      heat_scale_ = 1e-3;
      cells_.warnings.push_back(cells_.HeadingOf(*heat_).Located(
          fuel_->mmbtu == 1 ? "heat rates are read as Btu/kWh" : "heat rates are read as kJ/kWh"));
      return;
    }
    cells_.HeadingOf(*heat_).Refuse(absl::StrCat("its unit is not clear; give it, as in ",
                                                 heat_->Flag("heat_rate (Btu/kWh)"),
                                                 ". MMBtu/MWh, GJ/MWh and kJ/kWh are known too"));
  }

  // The price of one unit of the heat columns.
  double HeatPrice(const Row& row) const {
    if (heat_ == nullptr || fuel_ == nullptr) return 0;
    const bool burns_nothing = SaysNothing(row[heat_->index]) || cells_.Number(row, *heat_) == 0;
    if (burns_nothing && SaysNothing(row[fuel_->index])) return 0;
    const double price = cells_.Number(row, *fuel_);
    const double heat_mmbtu = cells_.Has(kEfficiency) ? kMmbtuInMwh : heat_->mmbtu;
    const double fuel_mmbtu = IsFuelPricedByMwh() ? kMmbtuInMwh : fuel_->mmbtu;
    return heat_mmbtu == 0 || fuel_mmbtu == 0 ? price : price * (heat_mmbtu / fuel_mmbtu);
  }

  // In $/MWh.
  double FuelCost(const Row& row) const {
    if (fuel_ == nullptr) return 0;
    if (heat_ == nullptr) return cells_.Optional(row, kFuelPrice).value_or(0);
    const double price = HeatPrice(row);
    if (price == 0) return 0;
    if (!cells_.Has(kEfficiency)) return cells_.Required(row, kHeatRate) * heat_scale_ * price;
    const double efficiency = cells_.Required(row, kEfficiency);
    if (!(efficiency > 0 && efficiency <= 1)) {
      cells_.At(row, *heat_).RefuseValue("is not an efficiency above 0 and up to 1, or 100%");
    }
    return price / efficiency;
  }

  bool CoversOnEveryRow(UnitField field, bool with_variable_cost) const {
    return std::all_of(rows_.begin(), rows_.end(), [&](const Row* row) {
      const double parts =
          FuelCost(*row) +
          (with_variable_cost ? cells_.Optional(*row, kVariableCost).value_or(0) : 0);
      return cells_.Optional(*row, field).value_or(0) >= 0.99 * parts;
    });
  }

  [[noreturn]] void AskWhetherWhole(const UnitColumn& column, const UnitColumn& part) const {
    cells_.HeadingOf(column).Refuse(absl::StrCat(
        "it may or may not include the cost in ", Quoted(part.heading), "; if it does, give ",
        column.Flag("linear"), ", and if they add up, give ", column.Flag("variable_cost"),
        &part == variable_ ? " " + part.Flag("variable_cost") : ""));
  }

  // A marginal cost that is at least its parts is their sum.
  void SettleLinear() {
    if (fuel_ == nullptr && variable_ == nullptr) return;
    const auto is_chosen = [](const UnitColumn* column) {
      return column != nullptr && column->is_chosen;
    };
    if (is_chosen(variable_) && fuel_ == nullptr) return;
    if (!linear_->is_chosen && (fuel_ == nullptr || !CoversOnEveryRow(kLinear, true))) {
      AskWhetherWhole(*linear_, fuel_ != nullptr ? *fuel_ : *variable_);
    }
    const std::string why = Quoted(linear_->heading) + " is taken for the whole cost of a MWh";
    if (!is_chosen(variable_)) LeaveOut(variable_, why);
    if (is_chosen(fuel_) || is_chosen(heat_)) return;
    LeaveOut(fuel_, why);
    LeaveOut(heat_, why);
  }

  // "Variable cost" is the whole cost in some tables, and all but fuel in others.
  void SettleVariable() const {
    const auto burns_fuel = [&](const Row* row) { return FuelCost(*row) > 0; };
    if (!variable_->is_chosen && HeadingKey(variable_->heading).find("cost") != std::string::npos &&
        HeadingKey(variable_->heading).find("om") == std::string::npos &&
        std::any_of(rows_.begin(), rows_.end(), burns_fuel) &&
        CoversOnEveryRow(kVariableCost, false)) {
      AskWhetherWhole(*variable_, *fuel_);
    }
  }

  v1::Polynomial Polynomial(const Row& row, bool may_be_blank) const {
    const auto term = [&](UnitField field) {
      return may_be_blank ? cells_.Optional(row, field).value_or(0) : cells_.Required(row, field);
    };
    const auto heat_term = [&](UnitField field) {
      const double price = HeatPrice(row);
      return price != 0 ? price * term(field) : 0;
    };
    if (!may_be_blank && cells_.Has(kOfferMw) && !cells_.Has(kLinear) && variable_ == nullptr) {
      cells_.At(row, *cells_.columns.Find(kOfferMw)).Refuse("this unit has no offer and no cost");
    }
    double linear = term(kLinear) + FuelCost(row);
    for (const UnitColumn* column : cells_.columns.All(kVariableCost)) {
      // Beside another cost, a blank is nothing to add.
      const bool is_alone = linear_ == nullptr && fuel_ == nullptr && !may_be_blank;
      if (variable_ == nullptr || (!is_alone && SaysNothing(row[column->index]))) continue;
      linear += cells_.Number(row, *column);
    }
    v1::Polynomial cost;
    cost.set_constant(term(kConstant) + heat_term(kHeatConstant));
    cost.set_linear(linear);
    cost.set_quadratic(term(kQuadratic) + heat_term(kHeatQuadratic));
    cost.set_cubic(cells_.Optional(row, kCubic).value_or(0) + heat_term(kHeatCubic));
    if (cells_.Optional(row, kAmplitude).value_or(0) != 0 ||
        cells_.Optional(row, kFrequency).value_or(0) != 0) {
      cost.mutable_valve_point()->set_amplitude(cells_.Required(row, kAmplitude));
      cost.mutable_valve_point()->set_frequency(cells_.Required(row, kFrequency));
    }
    return cost;
  }

  const UnitCells& cells_;
  const std::vector<const Row*>& rows_;
  // Each is null if the table lacks it, or once it is left out.
  const UnitColumn* linear_;
  const UnitColumn* variable_;
  const UnitColumn* fuel_;
  const UnitColumn* heat_;
  double heat_scale_ = 1;
};

}  // namespace

void ReadCosts(const UnitCells& cells, const std::vector<const Row*>& rows, v1::Problem& problem) {
  CostReader(cells, rows).Read(problem);
}

}  // namespace merit::files
