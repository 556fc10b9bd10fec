#include "core/audit/system.h"

#include <numbers>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/numbers.h"
#include "absl/strings/string_view.h"
#include "core/model/wording.h"

namespace merit::audit {
namespace {

// Looks items up by name, or by "#" and their position. It reads them only when first asked.
template <typename Item>
class Directory {
 public:
  explicit Directory(const google::protobuf::RepeatedPtrField<Item>& items) : items_(items) {}

  // −1 if no item has that name and it is not a position.
  int Find(const std::string& name) {
    if (!is_read_) {
      is_read_ = true;
      index_.reserve(items_.size());
      for (int i = 0; i < items_.size(); ++i) index_.emplace(items_[i].name(), i);
    }
    if (const auto found = index_.find(name); found != index_.end()) return found->second;
    int number = 0;
    const bool is_position = absl::SimpleAtoi(name.substr(1), &number) && number >= 1 &&
                             number <= items_.size() &&
                             NameOrPosition(items_[number - 1].name(), number - 1) == name;
    return is_position ? number - 1 : -1;
  }

 private:
  const google::protobuf::RepeatedPtrField<Item>& items_;
  absl::flat_hash_map<absl::string_view, int> index_;
  bool is_read_ = false;
};

struct Directories {
  Directory<v1::Unit> units;
  Directory<v1::Storage> storage;
  Directory<v1::Branch> branches;
  Directory<v1::Link> links;
};

void ReadNetwork(Directories& names, System& system) {
  const v1::Problem& problem = system.problem;
  const v1::Network& network = problem.network();
  Directory buses(network.buses());
  for (const v1::Bus& bus : network.buses()) {
    system.periods = std::max(system.periods, bus.load_mw_size());
    system.load_shares += bus.load_share();
    system.has_loss_factors |= bus.loss_factor() != 0 || bus.loss_offset_mw() != 0;
  }
  system.bus_of_resource.reserve(system.resources());
  for (const v1::Unit& unit : problem.units())
    system.bus_of_resource.push_back(buses.Find(unit.bus()));
  for (const v1::Storage& store : problem.storage()) {
    system.bus_of_resource.push_back(buses.Find(store.bus()));
  }
  Circuit& circuit = system.circuit;
  circuit.buses = network.buses_size();
  const double base_mva = network.base_mva() == 0 ? 100 : network.base_mva();
  for (const v1::Branch& branch : network.branches()) {
    const double reactance = branch.reactance_pu();
    circuit.ends.push_back({buses.Find(branch.from_bus()), buses.Find(branch.to_bus())});
    circuit.mw_per_radian.push_back(reactance == 0 ? 0 : base_mva / reactance);
    circuit.shift_radians.push_back(branch.phase_shift_degrees() * std::numbers::pi / 180);
  }
  for (const v1::Link& link : network.links()) {
    system.link_ends.push_back({buses.Find(link.from_bus()), buses.Find(link.to_bus())});
  }
  for (const v1::Contingency& contingency : network.contingencies()) {
    std::vector<int>& tripped = system.listed_contingencies.emplace_back();
    for (const std::string& name : contingency.branches()) {
      tripped.push_back(names.branches.Find(name));
    }
  }
}

void ReadProducts(Directories& names, System& system) {
  const auto& products = system.problem.reserves();
  Directory product_names(products);
  for (int p = 0; p < products.size(); ++p) {
    System::Product& product = system.products.emplace_back();
    if (!products[p].offers().empty()) product.offer_of_resource.assign(system.resources(), -1);
    for (int k = 0; k < products[p].offers_size(); ++k) {
      const std::string& name = products[p].offers(k).resource();
      const int unit = names.units.Find(name);
      product.offer_of_resource[unit >= 0 ? unit : system.units() + names.storage.Find(name)] = k;
    }
    for (const std::string& name : products[p].also_met_by()) {
      product.also_met_by.push_back(product_names.Find(name));
    }
    if (products[p].has_response_minutes()) system.timed_products.push_back(p);
  }
  std::ranges::stable_sort(system.timed_products, {},
                           [&](int p) { return products[p].response_minutes(); });
}

int SubjectOf(const v1::ConstraintTerm& term, Directories& names) {
  if (term.has_unit()) return names.units.Find(term.unit());
  if (term.has_storage()) return names.storage.Find(term.storage());
  return term.has_branch() ? names.branches.Find(term.branch()) : names.links.Find(term.link());
}

void ReadEmissions(System& system) {
  const v1::Problem& problem = system.problem;
  absl::flat_hash_map<absl::string_view, int> index;
  const auto place = [&](const std::string& name) {
    const auto [at, is_new] = index.emplace(name, system.pollutants.size());
    if (is_new) system.pollutants.push_back({name});
    return at->second;
  };
  for (const v1::Pollutant& pollutant : problem.pollutants()) place(pollutant.name());
  for (int i = 0; i < system.units(); ++i) {
    for (const v1::Emission& emission : problem.units(i).emissions()) {
      const int p = place(emission.pollutant());
      system.pollutants[p].sources.push_back({i, emission.tonnes_per_mwh()});
      if (p >= problem.pollutants_size()) continue;
      system.emission_price.resize(system.units());
      system.emission_price[i] += problem.pollutants(p).price() * emission.tonnes_per_mwh();
    }
  }
}

}  // namespace

System::System(const v1::Problem& source)
    : problem(source),
      periods(source.demand().mw_size()),
      hours(source.demand().period_minutes() == 0 ? 1 : source.demand().period_minutes() / 60),
      has_commitment(std::ranges::any_of(source.units(), &v1::Unit::has_commitment)) {
  Directories names{Directory(problem.units()), Directory(problem.storage()),
                    Directory(problem.network().branches()), Directory(problem.network().links())};
  if (problem.has_network()) ReadNetwork(names, *this);
  ReadProducts(names, *this);
  for (const v1::Constraint& constraint : problem.constraints()) {
    std::vector<int>& subjects = term_subjects.emplace_back();
    for (const v1::ConstraintTerm& term : constraint.terms()) {
      subjects.push_back(SubjectOf(term, names));
    }
  }
  ReadEmissions(*this);
}

int System::contingencies() const {
  const v1::Network& network = problem.network();
  return network.contingencies_size() + (network.all_branch_outages() ? circuit.branches() : 0);
}

std::string System::ContingencyName(int contingency) const {
  const v1::Network& network = problem.network();
  const int branch = contingency - network.contingencies_size();
  return branch < 0 ? NameOrPosition(network.contingencies(contingency).name(), contingency)
                    : NameOrPosition(network.branches(branch).name(), branch);
}

double System::Loads(int t, std::vector<double>& load_mw) const {
  const auto& buses = problem.network().buses();
  load_mw.resize(buses.size());
  long double total_mw = 0;
  for (int b = 0; b < buses.size(); ++b) total_mw += load_mw[b] = InPeriod(buses[b].load_mw(), t);
  const auto own_mw = static_cast<double>(total_mw);
  if (load_shares <= 0) return own_mw;
  const double demand_mw = problem.demand().mw(t);
  for (int b = 0; b < buses.size(); ++b) {
    load_mw[b] += buses[b].load_share() / load_shares * (demand_mw - own_mw);
  }
  return demand_mw;
}

}  // namespace merit::audit
