#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/files/csv_text.h"
#include "client/files/text.h"
#include "client/files/write.h"

namespace merit {
namespace {

using Numbers = google::protobuf::RepeatedField<double>;
using Names = google::protobuf::RepeatedPtrField<std::string>;

std::string CellAt(const Numbers& numbers, int index) {
  return index < numbers.size() ? ExactNumber(numbers[index]) : "";
}

// The result's own name if it has one, or else the problem's.
template <typename Messages>
std::string NameAt(const Names& names, const Messages& messages, int index) {
  const std::string& name = index < names.size()      ? names[index]
                            : index < messages.size() ? messages[index].name()
                                                      : std::string();
  return files::NameOrPosition(name, index);
}

// Only these get the columns on prices' parts and on branches, which plain networks never had.
bool HasSecurityOrLosses(const v1::Result& result, const v1::Problem& problem) {
  const v1::Network& network = problem.network();
  const auto is_soft = [](const v1::Branch& branch) { return branch.has_overload_price(); };
  const auto loses = [](const v1::Bus& bus) { return bus.loss_factor() != 0; };
  for (const v1::Period& period : result.periods()) {
    for (const v1::BindingBranch& branch : period.binding_branches()) {
      if (!branch.contingency().empty() || branch.overload_mw() > 0) return true;
    }
  }
  return network.all_branch_outages() || !network.contingencies().empty() ||
         !network.links().empty() || problem.shortage_prices().has_overload() ||
         std::any_of(network.branches().begin(), network.branches().end(), is_soft) ||
         std::any_of(network.buses().begin(), network.buses().end(), loses);
}

struct Row {
  std::string period, unit, output_mw, cost, binding, price, reserve_mw, bus, unserved_mw,
      surplus_mw, time, online, transition_cost, storage, charge_mw, discharge_mw, spill_mw,
      energy_mwh, link, link_mw, energy_price, loss_price, congestion_price, branch, contingency,
      flow_mw, overload_mw, shadow_price;
  int resource = -1;  // Its position among the awards.
};

class CsvWriter {
 public:
  CsvWriter(const v1::Result& result, const v1::Problem& problem)
      : result_(result),
        problem_(problem),
        labels_(result.period_labels().empty() ? problem.demand().period_labels()
                                               : result.period_labels()),
        has_branches_(HasSecurityOrLosses(result, problem)) {
    for (int i = 0; i < problem.network().buses_size(); ++i) {
      bus_index_.emplace(problem.network().buses(i).name(), i);
    }
  }

  std::string Write() {
    WriteHeader();
    for (t_ = 0; t_ < result_.periods_size(); ++t_) {
      for (int i = 0; i < period().output_mw_size(); ++i) AddUnit(i);
      for (int i = 0; i < period().storage_size(); ++i) AddStorage(i);
      for (int i = 0; i < period().link_mw_size(); ++i) {
        AddRow({.link = CsvText(NameAt(result_.link_names(), problem_.network().links(), i)),
                .link_mw = CellAt(period().link_mw(), i)});
      }
      const int buses = std::max(period().bus_unserved_mw_size(), period().bus_surplus_mw_size());
      for (int i = 0; i < buses; ++i) AddBus(i);
      for (const v1::BindingBranch& branch : period().binding_branches()) AddBranch(branch);
    }
    return std::move(csv_);
  }

 private:
  const v1::Period& period() const { return result_.periods(t_); }

  bool AnyPeriodHas(int (v1::Period::*size)() const) const {
    return std::any_of(result_.periods().begin(), result_.periods().end(),
                       [size](const v1::Period& period) { return (period.*size)() > 0; });
  }

  void WriteHeader() {
    using Column = std::pair<const char*, std::string Row::*>;
    const auto add = [&](bool applies, std::initializer_list<Column> columns) {
      for (const auto& [heading, cell] : columns) {
        if (!applies) return;
        absl::StrAppend(&csv_, cells_.empty() ? "" : ",", heading);
        cells_.push_back(cell);
      }
    };
    const bool has_shortage = AnyPeriodHas(&v1::Period::bus_unserved_mw_size) ||
                              AnyPeriodHas(&v1::Period::bus_surplus_mw_size);
    add(true, {{"period", &Row::period},
               {"unit", &Row::unit},
               {"output_mw", &Row::output_mw},
               {"cost", &Row::cost},
               {"binding", &Row::binding},
               {"price", &Row::price}});
    add(AnyPeriodHas(&v1::Period::reserve_mw_size), {{"reserve_mw", &Row::reserve_mw}});
    add(has_shortage || problem_.has_network(), {{"bus", &Row::bus}});
    add(has_shortage, {{"unserved_mw", &Row::unserved_mw}, {"surplus_mw", &Row::surplus_mw}});
    add(!labels_.empty(), {{"time", &Row::time}});
    add(AnyPeriodHas(&v1::Period::online_size),
        {{"online", &Row::online}, {"transition_cost", &Row::transition_cost}});
    add(AnyPeriodHas(&v1::Period::storage_size), {{"storage", &Row::storage},
                                                  {"charge_mw", &Row::charge_mw},
                                                  {"discharge_mw", &Row::discharge_mw},
                                                  {"spill_mw", &Row::spill_mw},
                                                  {"energy_mwh", &Row::energy_mwh}});
    add(AnyPeriodHas(&v1::Period::link_mw_size),
        {{"link", &Row::link}, {"link_mw", &Row::link_mw}});
    add(has_branches_, {{"energy_price", &Row::energy_price},
                        {"loss_price", &Row::loss_price},
                        {"congestion_price", &Row::congestion_price},
                        {"branch", &Row::branch},
                        {"contingency", &Row::contingency},
                        {"flow_mw", &Row::flow_mw},
                        {"overload_mw", &Row::overload_mw},
                        {"shadow_price", &Row::shadow_price}});
    for (int k = 0; !result_.periods().empty() && k < period().reserves_size(); ++k) {
      absl::StrAppend(&csv_, ",",
                      CsvText(std::string(files::kAwardPrefix) +
                              NameAt(result_.reserve_names(), problem_.reserves(), k)));
    }
    csv_ += '\n';
  }

  void AddRow(Row row) {
    row.period = absl::StrCat(t_ + 1);
    if (t_ < labels_.size()) row.time = files::CsvLabel(labels_[t_]);
    for (std::string Row::*cell : cells_) {
      if (cell != &Row::period) csv_ += ',';
      csv_ += row.*cell;
    }
    for (const v1::ReserveState& reserve : period().reserves()) {
      absl::StrAppend(&csv_, ",", row.resource < 0 ? "" : CellAt(reserve.award_mw(), row.resource));
    }
    csv_ += '\n';
  }

  void SetPrices(int bus, Row& row) const {
    if (bus < 0 || bus >= period().bus_prices_size()) {
      if (period().has_price()) row.price = ExactNumber(period().price());
      return;
    }
    const v1::BusPrice& price = period().bus_prices(bus);
    if (price.no_price()) return;
    row.price = ExactNumber(price.price());
    if (!has_branches_) return;
    row.energy_price = ExactNumber(price.energy());
    row.loss_price = ExactNumber(price.loss());
    row.congestion_price = ExactNumber(price.congestion());
  }

  void AddAtBus(const std::string& name, Row row) {
    const auto bus = bus_index_.find(name);
    row.bus = CsvText(name);
    SetPrices(bus != bus_index_.end() ? bus->second : -1, row);
    AddRow(std::move(row));
  }

  void AddUnit(int i) {
    const std::string binding =
        i < period().binding_size() ? v1::Binding_Name(period().binding(i)) : "";
    AddAtBus(i < problem_.units_size() ? problem_.units(i).bus() : "",
             {.unit = CsvText(NameAt(result_.unit_names(), problem_.units(), i)),
              .output_mw = CellAt(period().output_mw(), i),
              .cost = CellAt(period().unit_cost(), i),
              .binding = files::Lower(absl::StrReplaceAll(binding, {{"BINDING_", ""}})),
              .reserve_mw = CellAt(period().reserve_mw(), i),
              .online = i >= period().online_size() ? ""
                        : period().online(i)        ? "1"
                                                    : "0",
              .transition_cost = CellAt(period().transition_cost(), i),
              .resource = i});
  }

  void AddStorage(int i) {
    const v1::StorageState& state = period().storage(i);
    AddAtBus(i < problem_.storage_size() ? problem_.storage(i).bus() : "",
             {.storage = CsvText(NameAt(result_.storage_names(), problem_.storage(), i)),
              .charge_mw = ExactNumber(state.charge_mw()),
              .discharge_mw = ExactNumber(state.discharge_mw()),
              .spill_mw = ExactNumber(state.spill_mw()),
              .energy_mwh = ExactNumber(state.energy_mwh()),
              .resource = period().output_mw_size() + i});
  }

  void AddBus(int i) {
    const auto is_zero = [i](const Numbers& mw) { return i >= mw.size() || mw[i] == 0; };
    if (is_zero(period().bus_unserved_mw()) && is_zero(period().bus_surplus_mw())) return;
    Row row{.bus = CsvText(NameAt(result_.bus_names(), problem_.network().buses(), i)),
            .unserved_mw = CellAt(period().bus_unserved_mw(), i),
            .surplus_mw = CellAt(period().bus_surplus_mw(), i)};
    SetPrices(i, row);
    AddRow(std::move(row));
  }

  void AddBranch(const v1::BindingBranch& branch) {
    if (!has_branches_) return;
    AddRow({.branch = CsvText(files::NameOrPosition(branch.branch(), branch.index())),
            .contingency = CsvText(branch.contingency()),
            .flow_mw = ExactNumber(branch.flow_mw()),
            .overload_mw = ExactNumber(branch.overload_mw()),
            .shadow_price = branch.has_shadow_price() ? ExactNumber(branch.shadow_price()) : ""});
  }

  const v1::Result& result_;
  const v1::Problem& problem_;
  const Names& labels_;
  bool has_branches_;
  std::map<std::string, int> bus_index_;
  std::vector<std::string Row::*> cells_;
  int t_ = 0;
  std::string csv_;
};

}  // namespace

std::string ResultCsv(const v1::Result& result, const v1::Problem& problem) {
  return CsvWriter(result, problem).Write();
}

}  // namespace merit
