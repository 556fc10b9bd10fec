// Storage and reserve products.

#include "core/problem/topology.h"
#include "core/problem/validate_parts.h"

namespace merit {
namespace {

constexpr double kLongestMinutes = 1e7;

bool CheckEfficiency(const Field& field, double value, FieldCheck& check) {
  return (value >= 1e-6 && value <= 1) ||
         check.Refuse(field, value, "must be a share from 1e-6 to 1, such as 0.9 for 90%");
}

bool CheckLevels(const Field& field, const v1::Storage& store, FieldCheck& check) {
  return check.Mw(field / "min_mwh", store.min_mwh()) &&
         check.Mw(field / "max_mwh", store.max_mwh()) &&
         check.AtLeast(field / "max_mwh", store.max_mwh(), "min_mwh", store.min_mwh()) &&
         check.Mw(field / "initial_mwh", store.initial_mwh()) &&
         check.Mw(field / "final_mwh", store.final_mwh()) &&
         (!store.has_final_mwh() ||
          check.AtLeast(field / "max_mwh", store.max_mwh(), "final_mwh", store.final_mwh()));
}

bool CheckStore(const Field& field, const v1::Storage& store, int periods, FieldCheck& check) {
  return check.Known(field, store) && CheckNamed(field / "name", store.name(), check) &&
         check.Capacity(field / "max_charge_mw", store.max_charge_mw()) &&
         check.Capacity(field / "max_discharge_mw", store.max_discharge_mw()) &&
         CheckLevels(field, store, check) &&
         (!store.has_charge_efficiency() ||
          CheckEfficiency(field / "charge_efficiency", store.charge_efficiency(), check)) &&
         (!store.has_discharge_efficiency() ||
          CheckEfficiency(field / "discharge_efficiency", store.discharge_efficiency(), check)) &&
         check.Within(field / "self_discharge_per_hour", store.self_discharge_per_hour(), 0, 1) &&
         check.ByPeriod(field / "inflow_mw", store.inflow_mw(), periods, 0, kLargestMw) &&
         check.Price(field / "final_value", store.final_value()) &&
         check.Price(field / "charge_price", store.charge_price()) &&
         check.Price(field / "discharge_price", store.discharge_price());
}

bool CheckSteps(const Field& field, const v1::ReserveProduct& product, FieldCheck& check) {
  for (int k = 0; k < product.shortage_steps_size(); ++k) {
    const v1::ShortageStep& step = product.shortage_steps(k);
    const Field at = field[k];
    const bool valid =
        check.Known(at, step) && check.NotNegative(at / "mw", step.mw()) &&
        check.Penalty(at / "price", step.price()) &&
        (k == 0 || check.AtLeast(at / "price", step.price(), "the one before, in rising order",
                                 product.shortage_steps(k - 1).price())) &&
        (step.has_mw() || k + 1 == product.shortage_steps_size() ||
         check.Refuse(at / "mw", "is missing, but only the last step may be unlimited"));
    if (!valid) return false;
  }
  return true;
}

bool CheckProduct(const Field& field, const v1::ReserveProduct& product, int periods,
                  FieldCheck& check) {
  return check.Known(field, product) && CheckNamed(field / "name", product.name(), check) &&
         (v1::Direction_IsValid(product.direction()) ||
          check.Refuse(field / "direction", product.direction(),
                       "must be DIRECTION_UP or DIRECTION_DOWN")) &&
         check.ByPeriod(field / "required_mw", product.required_mw(), periods, 0, kLargestMw) &&
         check.Within(field / "response_minutes", product.response_minutes(), 0, kLongestMinutes) &&
         check.Within(field / "sustain_minutes", product.sustain_minutes(), 0, kLongestMinutes) &&
         CheckSteps(field / "shortage_steps", product, check);
}

bool CheckOffers(const Field& field, const v1::Problem& problem, const v1::ReserveProduct& product,
                 const ProblemNames& names, FieldCheck& check) {
  NameIndex seen;
  for (int k = 0; k < product.offers_size(); ++k) {
    const v1::ReserveOffer& offer = product.offers(k);
    const std::string& name = offer.resource();
    const Field at = field[k];
    const bool valid =
        check.Known(at, offer) &&
        (PositionOf(name, problem.units(), names.units) >= 0 || names.storage.contains(name) ||
         RefuseReference(at / "resource", name, "unit or storage", check)) &&
        (seen.emplace(name, k).second || RefuseRepeat(at / "resource", name, check)) &&
        check.Price(at / "price", offer.price()) &&
        check.NotNegative(at / "max_mw", offer.max_mw());
    if (!valid) return false;
  }
  return true;
}

int OfferCount(const v1::Problem& problem, const v1::ReserveProduct& product) {
  return product.offers().empty() ? problem.units_size() : product.offers_size();
}

bool CheckNesting(const Field& field, const v1::Problem& problem, const v1::ReserveProduct& product,
                  const NameIndex& products, FieldCheck& check, double& terms) {
  NameIndex seen;
  for (int k = 0; k < product.also_met_by_size(); ++k) {
    const std::string& name = product.also_met_by(k);
    const auto found = products.find(name);
    if (found == products.end()) return RefuseReference(field[k], name, "reserve product", check);
    if (name == product.name()) {
      return check.Refuse(field[k], "names the product itself, whose awards count already");
    }
    if (!seen.emplace(name, k).second) return RefuseRepeat(field[k], name, check);
    const v1::ReserveProduct& other = problem.reserves(found->second);
    if ((other.direction() == v1::DIRECTION_DOWN) != (product.direction() == v1::DIRECTION_DOWN)) {
      return check.Refuse(field[k], absl::StrCat("is ", Quoted(name),
                                                 ", but that product has the other direction"));
    }
    terms += OfferCount(problem, other);
  }
  return true;
}

}  // namespace

bool CheckStorage(const v1::Problem& problem, ProblemNames& names, FieldCheck& check) {
  const Field field("storage");
  const int periods = PeriodCount(problem);
  for (int k = 0; k < problem.storage_size(); ++k) {
    const v1::Storage& store = problem.storage(k);
    const Field at = field[k].Of("storage", store.name());
    if (!CheckStore(at, store, periods, check)) return false;
    if (const int unit = PositionOf(store.name(), problem.units(), names.units); unit >= 0) {
      return check.Refuse(
          at / "name",
          absl::StrCat("must be unique, but is a duplicate of the name of units[", unit, "]"));
    }
    const bool is_placed =
        problem.has_network()
            ? CheckBusName(at / "bus", store.bus(), names.buses, check)
            : store.bus().empty() ||
                  check.Refuse(at / "bus", "is set, but the problem has no network");
    if (!is_placed) return false;
  }
  return CheckUniqueNames(field, "storage", problem.storage(), names.storage, check);
}

bool CheckReserves(const v1::Problem& problem, const ProblemNames& names, FieldCheck& check,
                   double& terms) {
  if (problem.reserves().empty()) return true;
  const Field field("reserves");
  if (!problem.demand().reserve_mw().empty()) {
    return check.Refuse(field,
                        "cannot be combined with demand.reserve_mw: give that as one more product");
  }
  NameIndex products;
  bool valid = CheckUniqueNames(field, "reserve product", problem.reserves(), products, check);
  const int periods = PeriodCount(problem);
  for (int p = 0; valid && p < problem.reserves_size(); ++p) {
    const v1::ReserveProduct& product = problem.reserves(p);
    const Field at = field[p].Of("reserve product", product.name());
    valid = CheckProduct(at, product, periods, check) &&
            CheckOffers(at / "offers", problem, product, names, check) &&
            CheckNesting(at / "also_met_by", problem, product, products, check, terms);
    terms += OfferCount(problem, product) + product.shortage_steps_size();
  }
  return valid;
}

}  // namespace merit
