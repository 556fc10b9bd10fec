// What the features share while they write a program.

#ifndef MERIT_CORE_PROBLEM_BUILDER_H_
#define MERIT_CORE_PROBLEM_BUILDER_H_

#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/model/wording.h"
#include "core/problem/compile.h"
#include "core/problem/unit_costs.h"

namespace merit {

// A weighted sum of variables, and a constant.
struct Sum {
  std::vector<Term> terms;
  // In doubles, the rounding of thousands of equal terms reaches the audit's tolerance.
  long double constant = 0;

  // What `range` leaves for the terms.
  Interval LessConstant(Interval range) const {
    return {static_cast<double>(range.low - constant), static_cast<double>(range.high - constant)};
  }

  Sum& Clear() {
    terms.clear();
    constant = 0;
    return *this;
  }
  // `kNone` adds nothing.
  Sum& Add(int variable, double weight = 1) {
    if (variable != kNone && weight != 0) terms.push_back({variable, weight});
    return *this;
  }
  Sum& Add(const Sum& other, double factor = 1) {
    for (const Term& term : other.terms) Add(term.variable, factor * term.weight);
    return AddConstant(factor * other.constant);
  }
  Sum& AddConstant(long double value) {
    constant += value;
    return *this;
  }
};

// One resource's offer of one reserve product.
struct Offer {
  const v1::ReserveProduct* product = nullptr;
  int index = 0;  // The product's.
  double price = 0;
  double max_mw = kInfinity;

  bool is_down() const { return product->direction() == v1::DIRECTION_DOWN; }
};

using Positions = absl::flat_hash_map<std::string, int>;

// Adds each item's name, or the one that it goes by, with its position plus `offset`.
template <typename Items>
Positions PositionsOf(const Items& items, int offset = 0, Positions positions = {}) {
  for (int k = 0; k < items.size(); ++k)
    positions.emplace(NameOrPosition(items[k].name(), k), offset + k);
  return positions;
}

class Builder {
 public:
  Builder(const v1::Problem& source, const Topology& buses, const UnitCosts& unit_costs,
          const Control& control, Compiled& into)
      : problem(source),
        topology(buses),
        costs(unit_costs),
        compiled(into),
        model(into.model),
        layout(into.layout),
        control_(control) {}

  // Starts the program with the units, unless that is done. False if told to stop.
  bool Open();
  // Ends a program that was opened with the balance.
  void Close();
  // Whether to go on. Ask it every few thousand variables.
  bool GoesOn();

  Program& program() { return *compiled.program; }
  int AddVariable(const Variable& variable) { return program().AddVariable(variable); }
  void Inject(int period, int variable, int bus, double weight = 1);

  // The values that the variables' ranges allow a sum.
  Interval Reach(const Sum& sum) const;
  // Leaves out a constraint that those ranges meet anyway.
  void Constrain(const Sum& sum, Interval range);
  // With a price, the range may be missed at that price.
  void Require(Requirement::Kind kind, int subject, int period, Sum& sum, Interval range,
               std::optional<double> price = std::nullopt);

  // Units, then storage.
  std::span<const Offer> OffersOf(int resource) const;
  // `kNone` if there is no room for any.
  int AddAward(int period, int resource, const Offer& offer, double most_mw);

  const v1::Problem& problem;
  const Topology& topology;
  const UnitCosts& costs;
  Compiled& compiled;
  const Model& model;
  Layout& layout;
  std::vector<std::vector<Grid::Injection>> injections;  // By period.
  std::vector<Sum> spinning_reserve;                     // By period.
  std::shared_ptr<Grid> grid;

 private:
  void ListOffers();

  const Control& control_;
  std::vector<std::vector<Offer>> offers_;
};

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_BUILDER_H_
