#include <algorithm>
#include <functional>
#include <map>
#include <numeric>

#include "absl/strings/str_join.h"
#include "client/files/csv_text.h"
#include "client/files/refusal.h"
#include "client/files/system/cell_text.h"
#include "client/files/system/system.h"
#include "client/files/system/table_writer.h"
#include "client/files/text.h"

namespace merit {
namespace files {
namespace {

using Headings = std::vector<std::string>;

template <typename List>
Value At(const List& list, int index) {
  return index < list.size() ? Value(list[index]) : Value();
}

// A list that may hold one value for all periods.
Value InPeriod(const google::protobuf::RepeatedField<double>& list, int period) {
  return At(list, list.size() == 1 ? 0 : period);
}

Value If(bool is_present, const Value& value) { return is_present ? value : Value(); }

Value Name(const std::string& text) { return text.empty() ? Value() : CellOf(text); }

// Text that nothing reads back, cut to what a cell holds.
Value Prose(std::string_view text) {
  constexpr size_t kMaxBytes = 8000;
  return Name(Printable(Trim(text.substr(0, kMaxBytes))));
}

Value Word(std::string_view enum_name, std::string_view prefix) {
  return Lower(enum_name.substr(std::min(prefix.size(), enum_name.size())));
}

template <typename Elements>
std::vector<Value> NamesOf(const Elements& elements) {
  std::vector<Value> names;
  for (const auto& element : elements) {
    names.push_back(Name(NameOrPosition(element.name(), names.size())));
  }
  return names;
}

class ResultWriter {
 public:
  ResultWriter(const v1::Result& result, const v1::Problem& problem, TableWriter& out)
      : result_(result), problem_(problem), network_(problem.network()), out_(out) {
    for (const std::string& label : problem.demand().period_labels()) times_.push_back(Name(label));
    for (int i = 0; i < network_.buses_size(); ++i) bus_index_[network_.buses(i).name()] = i;
  }

  void Write() {
    WriteSummary();
    WriteWarnings();
    WritePeriods();
    WriteUnits();
    WriteStorage();
    WriteReserves();
    WriteAwards();
    WriteBuses();
    WriteBranches();
    WriteLinks();
    WriteConstraints();
    WritePollutants();
    WriteSettlement();
  }

 private:
  void BeginByPeriod(std::string_view name, Headings headings) {
    if (!times_.empty()) headings.insert(headings.begin(), "time");
    headings.insert(headings.begin(), "period");
    out_.Begin(name, headings);
  }

  // A negative `t` stands for the whole horizon.
  void AddInPeriod(int t, Values row) {
    if (!times_.empty())
      row.insert(row.begin(), t >= 0 && t < std::ssize(times_) ? times_[t] : Value());
    row.insert(row.begin(), If(t >= 0, t + 1.0));
    out_.Add(row);
  }

  // A row for each period and name.
  void WriteEach(std::string_view table, const Headings& headings, const Values& names,
                 const std::function<Values(const v1::Period&, int t, int i)>& cells) {
    BeginByPeriod(table, headings);
    for (int t = 0; t < result_.periods_size(); ++t) {
      for (int i = 0; i < std::ssize(names); ++i) {
        Values row = cells(result_.periods(t), t, i);
        row.insert(row.begin(), names[i]);
        AddInPeriod(t, std::move(row));
      }
    }
  }

  Value PriceAt(const v1::Period& period, const std::string& bus) const {
    const auto found = bus_index_.find(bus);
    if (found == bus_index_.end() || found->second >= period.bus_prices_size()) {
      return If(period.has_price(), period.price());
    }
    const v1::BusPrice& price = period.bus_prices(found->second);
    return If(!price.no_price(), price.price());
  }

  void WriteSummary() {
    out_.Begin("summary", {"item", "value"});
    const auto add = [&](const std::string& item, const Value& value) {
      if (!std::holds_alternative<std::monostate>(value)) out_.Add({item, value});
    };
    const bool solved = !result_.periods().empty();
    const double minutes = problem_.demand().period_minutes();
    add("problem", Prose(problem_.name()));
    add("status", Word(v1::Status_Name(result_.status()), "STATUS_"));
    add("explanation", Prose(result_.explanation()));
    add("warnings", 1.0 * result_.warnings_size());
    add("cost", If(solved, result_.cost()));
    add("lower_bound", If(result_.has_lower_bound(), result_.lower_bound()));
    add("gap", If(result_.has_gap(), result_.gap()));
    add("shortage_cost", If(solved, result_.shortage_cost()));
    const v1::CostParts& parts = result_.cost_parts();
    for (int i = 0; i < v1::CostParts::descriptor()->field_count(); ++i) {
      const auto* field = v1::CostParts::descriptor()->field(i);
      const double cost = v1::CostParts::GetReflection()->GetDouble(parts, field);
      add("cost_of_" + std::string(field->name()), If(cost != 0, cost));
    }
    add("periods", If(solved, 1.0 * result_.periods_size()));
    add("period_minutes", minutes == 0 ? 60 : minutes);
    add("worst_violation_mw", If(solved, result_.worst_violation_mw()));
    add("algorithm", Word(v1::Algorithm_Name(result_.options().algorithm()), "ALGORITHM_"));
    add("stop_reason", Word(v1::StopReason_Name(result_.stop_reason()), "STOP_REASON_"));
    add("solve_seconds", result_.solve_seconds());
  }

  void WriteWarnings() {
    out_.Begin("warnings", {"kind", "periods", "names", "text"});
    for (const v1::Warning& warning : result_.warnings()) {
      out_.Add({Word(v1::WarningKind_Name(warning.kind()), "WARNING_KIND_"),
                Prose(absl::StrJoin(warning.periods(), " ")),
                Prose(absl::StrJoin(warning.names(), ", ")), Prose(warning.text())});
    }
    out_.Begin("infeasibility",
               {"kind", "period", "shortfall_mw", "surplus_mw", "overload_mw", "text"});
    for (const v1::InfeasibilityCause& cause : result_.infeasibility()) {
      out_.Add({Word(v1::CauseKind_Name(cause.kind()), "CAUSE_KIND_"),
                If(cause.period() > 0, 1.0 * cause.period()), cause.shortfall_mw(),
                cause.surplus_mw(), cause.overload_mw(), Prose(cause.text())});
    }
  }

  void WritePeriods() {
    BeginByPeriod("periods",
                  {"demand_mw", "price", "price_not_unique", "convex_hull_price", "reserve_price",
                   "loss_mw", "unserved_mw", "surplus_mw", "missing_reserve_mw", "overload_mw"});
    for (int t = 0; t < result_.periods_size(); ++t) {
      const v1::Period& period = result_.periods(t);
      AddInPeriod(t, {period.demand_mw(), If(period.has_price(), period.price()),
                      If(period.price_not_unique(), true),
                      If(period.has_convex_hull(), period.convex_hull().price()),
                      If(period.has_reserve_price(), period.reserve_price()), period.loss_mw(),
                      period.unserved_mw(), period.surplus_mw(), period.missing_reserve_mw(),
                      period.overload_mw()});
    }
  }

  void WriteUnits() {
    WriteEach("units",
              {"unit", "output_mw", "online", "cost", "transition_cost", "price", "binding",
               "reserve_mw", "participation", "bus"},
              NamesOf(problem_.units()), [&](const v1::Period& period, int /*t*/, int i) -> Values {
                const std::string& bus = problem_.units(i).bus();
                return {At(period.output_mw(), i),
                        At(period.online(), i),
                        At(period.unit_cost(), i),
                        At(period.transition_cost(), i),
                        PriceAt(period, bus),
                        i < period.binding_size()
                            ? Word(v1::Binding_Name(period.binding(i)), "BINDING_")
                            : Value(),
                        At(period.reserve_mw(), i),
                        At(period.participation(), i),
                        Name(bus)};
              });
  }

  void WriteStorage() {
    WriteEach(
        "storage",
        {"storage", "charge_mw", "discharge_mw", "spill_mw", "energy_mwh", "value", "price", "bus"},
        NamesOf(problem_.storage()), [&](const v1::Period& period, int /*t*/, int i) -> Values {
          if (i >= period.storage_size()) return Values(7);
          const v1::StorageState& state = period.storage(i);
          const std::string& bus = problem_.storage(i).bus();
          return {state.charge_mw(),
                  state.discharge_mw(),
                  state.spill_mw(),
                  state.energy_mwh(),
                  If(state.has_value(), state.value()),
                  PriceAt(period, bus),
                  Name(bus)};
        });
  }

  void WriteReserves() {
    WriteEach("reserves",
              {"reserve", "required_mw", "awarded_mw", "missing_mw", "price", "award_price",
               "convex_hull_price"},
              NamesOf(problem_.reserves()), [&](const v1::Period& period, int t, int i) -> Values {
                if (i >= period.reserves_size()) return Values(6);
                const v1::ReserveState& state = period.reserves(i);
                return {InPeriod(problem_.reserves(i).required_mw(), t),
                        std::reduce(state.award_mw().begin(), state.award_mw().end()),
                        state.missing_mw(),
                        If(state.has_price(), state.price()),
                        If(state.has_award_price(), state.award_price()),
                        At(period.convex_hull().reserve_price(), i)};
              });
  }

  // Most awards are zero, and have no row.
  void WriteAwards() {
    BeginByPeriod("awards", {"reserve", "resource", "award_mw"});
    const Values products = NamesOf(problem_.reserves());
    Values resources = NamesOf(problem_.units());
    for (const Value& name : NamesOf(problem_.storage())) resources.push_back(name);
    for (int t = 0; t < result_.periods_size(); ++t) {
      const auto& states = result_.periods(t).reserves();
      for (int k = 0; k < std::min(states.size(), problem_.reserves_size()); ++k) {
        const auto& awards = states[k].award_mw();
        for (int i = 0; i < std::min<int>(awards.size(), std::ssize(resources)); ++i) {
          if (awards[i] != 0) AddInPeriod(t, {products[k], resources[i], awards[i]});
        }
      }
    }
  }

  void WriteBuses() {
    WriteEach("buses",
              {"bus", "price", "energy", "congestion", "loss", "price_not_unique",
               "convex_hull_price", "unserved_mw", "surplus_mw"},
              NamesOf(network_.buses()), [&](const v1::Period& period, int /*t*/, int i) -> Values {
                const bool priced =
                    i < period.bus_prices_size() && !period.bus_prices(i).no_price();
                const v1::BusPrice& price =
                    priced ? period.bus_prices(i) : v1::BusPrice::default_instance();
                return {If(priced, price.price()),       If(priced, price.energy()),
                        If(priced, price.congestion()),  If(priced, price.loss()),
                        If(price.not_unique(), true),    At(period.convex_hull().bus_price(), i),
                        At(period.bus_unserved_mw(), i), At(period.bus_surplus_mw(), i)};
              });
  }

  static Values BranchCells(const v1::Branch& branch, const v1::Period& period, int t, int index) {
    const Value limit = branch.limit_by_period_mw().empty()
                            ? If(branch.has_limit_mw(), branch.limit_mw())
                            : InPeriod(branch.limit_by_period_mw(), t);
    Values intact(3);
    Values after_outage(6);
    for (const v1::BindingBranch& binding : period.binding_branches()) {
      if (binding.index() != index) continue;
      const Values figures = {If(binding.has_shadow_price(), binding.shadow_price()),
                              If(binding.has_joint_shadow_price(), binding.joint_shadow_price()),
                              binding.overload_mw()};
      if (binding.contingency().empty()) {
        intact = figures;
        continue;
      }
      after_outage = {Name(binding.contingency()), binding.flow_mw(),
                      branch.has_emergency_limit_mw() ? branch.emergency_limit_mw() : limit};
      after_outage.insert(after_outage.end(), figures.begin(), figures.end());
    }
    Values cells = {Name(branch.from_bus()), Name(branch.to_bus()), At(period.flow_mw(), index),
                    limit};
    cells.insert(cells.end(), intact.begin(), intact.end());
    cells.insert(cells.end(), after_outage.begin(), after_outage.end());
    return cells;
  }

  void WriteBranches() {
    WriteEach("branches",
              {"branch", "from_bus", "to_bus", "flow_mw", "limit_mw", "shadow_price",
               "joint_shadow_price", "overload_mw", "contingency", "contingency_flow_mw",
               "contingency_limit_mw", "contingency_shadow_price", "contingency_joint_shadow_price",
               "contingency_overload_mw"},
              NamesOf(network_.branches()), [&](const v1::Period& period, int t, int i) {
                return BranchCells(network_.branches(i), period, t, i);
              });
  }

  void WriteLinks() {
    WriteEach("links", {"link", "from_bus", "to_bus", "flow_mw"}, NamesOf(network_.links()),
              [&](const v1::Period& period, int /*t*/, int i) -> Values {
                const v1::Link& link = network_.links(i);
                return {Name(link.from_bus()), Name(link.to_bus()), At(period.link_mw(), i)};
              });
  }

  void WriteConstraints() {
    BeginByPeriod("constraints",
                  {"constraint", "value", "min", "max", "violation", "shadow_price"});
    for (int k = 0; k < std::min(result_.constraints_size(), problem_.constraints_size()); ++k) {
      const v1::ConstraintResult& found = result_.constraints(k);
      const v1::Constraint& given = problem_.constraints(k);
      for (int t = 0; t < found.value_size(); ++t) {
        AddInPeriod(
            given.over_horizon() ? -1 : t,
            {Name(found.name()), found.value(t), InPeriod(given.min(), t), InPeriod(given.max(), t),
             At(found.violation(), t), At(found.shadow_price(), t)});
      }
    }
  }

  void WritePollutants() {
    out_.Begin("pollutants", {"pollutant", "tonnes", "price", "shadow_price"});
    for (const v1::PollutantResult& found : result_.pollutants()) {
      out_.Add({Name(found.name()), found.tonnes(), If(found.has_price(), found.price()),
                If(found.has_shadow_price(), found.shadow_price())});
    }
  }

  void WriteSettlement() {
    out_.Begin("settlement", {"unit", "revenue", "cost", "make_whole", "starts"});
    for (const v1::Settlement& account : result_.settlements()) {
      out_.Add({Name(account.unit()), account.revenue(), account.cost(), account.make_whole(),
                1.0 * account.starts()});
    }
  }

  const v1::Result& result_;
  const v1::Problem& problem_;
  const v1::Network& network_;
  TableWriter& out_;
  Values times_;
  std::map<std::string, int> bus_index_;
};

}  // namespace
}  // namespace files

absl::StatusOr<Source> ResultTables(const v1::Result& result, const v1::Problem& problem,
                                    TableFormat format) try {
  const std::unique_ptr<files::TableWriter> writer =
      format == TableFormat::kFolder
          ? files::NewFolderWriter()
          : files::NewWorkbookWriter({.keeps_empty_tables = false, .keeps_last_bit = false});
  files::ResultWriter(result, problem, *writer).Write();
  return writer->Finish();
} catch (const files::Refusal& refusal) {
  return absl::InvalidArgumentError(refusal.what());
}

}  // namespace merit
