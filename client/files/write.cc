#include "client/files/write.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <map>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/files/csv_text.h"
#include "client/files/text.h"
#include "google/protobuf/util/json_util.h"

namespace merit {
namespace {

using Numbers = google::protobuf::RepeatedField<double>;

std::string OneLine(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string json;
  // It fails only for types that the API does not use.
  static_cast<void>(google::protobuf::util::MessageToJsonString(message, &json, options));
  return json;
}

// Collects an object's members, each on lines of its own.
class JsonObject {
 public:
  explicit JsonObject(int depth) : indent_(depth, ' ') {}

  void AddFieldsOf(const google::protobuf::Message& message) {
    const std::string json = OneLine(message);
    if (json.size() > 2) members_.push_back(json.substr(1, json.size() - 2));
  }

  void Add(const char* key, const std::string& json) {
    members_.push_back(absl::StrCat("\"", key, "\":", json));
  }

  template <typename Messages>
  void AddList(const char* key, const Messages& messages) {
    if (messages.empty()) return;
    std::string json = "[";
    for (const auto& message : messages) {
      absl::StrAppend(&json, json.size() > 1 ? ",\n" : "\n", indent_, "  ", OneLine(message));
    }
    Add(key, absl::StrCat(json, "\n", indent_, " ]"));
  }

  std::string Json() const {
    const std::string line = "\n" + indent_ + " ";
    return absl::StrCat("{", line, absl::StrJoin(members_, "," + line), "\n", indent_, "}");
  }

 private:
  std::string indent_;
  std::vector<std::string> members_;
};

std::string LossesJson(const v1::Losses& losses) {
  JsonObject object(1);
  object.AddList("b", losses.b());
  v1::Losses rest;
  *rest.mutable_b0() = losses.b0();
  rest.set_b00(losses.b00());
  rest.set_base_mva(losses.base_mva());
  object.AddFieldsOf(rest);
  return object.Json();
}

std::string NetworkJson(const v1::Network& network) {
  JsonObject object(1);
  v1::Network rest;
  rest.set_base_mva(network.base_mva());
  object.AddFieldsOf(rest);
  object.AddList("buses", network.buses());
  object.AddList("branches", network.branches());
  return object.Json();
}

std::string CellAt(const Numbers& numbers, int index) {
  return index < numbers.size() ? ExactNumber(numbers[index]) : "";
}

class CsvWriter {
 public:
  CsvWriter(const v1::Result& result, const v1::Problem& problem)
      : result_(result), problem_(problem) {
    for (const v1::Period& period : result.periods()) {
      has_reserve_ = has_reserve_ || !period.reserve_mw().empty();
      has_bus_shortage_ = has_bus_shortage_ || !period.bus_unserved_mw().empty() ||
                          !period.bus_surplus_mw().empty();
    }
    has_buses_ = has_bus_shortage_ || problem.has_network();
    for (int i = 0; i < problem.network().buses_size(); ++i) {
      bus_index_.emplace(problem.network().buses(i).name(), i);
    }
  }

  std::string Write() {
    AddRow({"period", "unit", "output_mw", "cost", "binding", "price", "reserve_mw", "bus",
            "unserved_mw", "surplus_mw"});
    for (int t = 0; t < result_.periods_size(); ++t) {
      const v1::Period& period = result_.periods(t);
      const std::string number = absl::StrCat(t + 1);
      for (int i = 0; i < period.output_mw_size(); ++i) AddUnit(number, period, i);
      const int buses = std::max(period.bus_unserved_mw_size(), period.bus_surplus_mw_size());
      for (int i = 0; i < buses; ++i) AddBus(number, period, i);
    }
    return std::move(csv_);
  }

 private:
  struct Row {
    std::string period, unit, output_mw, cost, binding, price, reserve_mw, bus, unserved_mw,
        surplus_mw;
  };

  void AddRow(const Row& row) {
    absl::StrAppend(&csv_, row.period, ",", row.unit, ",", row.output_mw, ",", row.cost, ",",
                    row.binding, ",", row.price);
    if (has_reserve_) absl::StrAppend(&csv_, ",", row.reserve_mw);
    if (has_buses_) absl::StrAppend(&csv_, ",", row.bus);
    if (has_bus_shortage_) absl::StrAppend(&csv_, ",", row.unserved_mw, ",", row.surplus_mw);
    csv_ += '\n';
  }

  static std::string Price(const v1::Period& period, int bus) {
    if (bus >= 0 && bus < period.bus_prices_size()) {
      return ExactNumber(period.bus_prices(bus).price());
    }
    return period.has_price() ? ExactNumber(period.price()) : "";
  }

  void AddUnit(const std::string& number, const v1::Period& period, int index) {
    const v1::Unit& unit =
        index < problem_.units_size() ? problem_.units(index) : v1::Unit::default_instance();
    const std::string& name =
        index < result_.unit_names_size() ? result_.unit_names(index) : unit.name();
    const std::string binding =
        index < period.binding_size() ? v1::Binding_Name(period.binding(index)) : "";
    const auto bus = bus_index_.find(unit.bus());
    AddRow({.period = number,
            .unit = CsvText(files::NameOrPosition(name, index)),
            .output_mw = CellAt(period.output_mw(), index),
            .cost = CellAt(period.unit_cost(), index),
            .binding = files::Lower(absl::StrReplaceAll(binding, {{"BINDING_", ""}})),
            .price = Price(period, bus != bus_index_.end() ? bus->second : -1),
            .reserve_mw = CellAt(period.reserve_mw(), index),
            .bus = CsvText(unit.bus())});
  }

  void AddBus(const std::string& number, const v1::Period& period, int index) {
    const auto is_zero = [index](const Numbers& mw) {
      return index >= mw.size() || mw[index] == 0;
    };
    if (is_zero(period.bus_unserved_mw()) && is_zero(period.bus_surplus_mw())) return;
    const auto& buses = problem_.network().buses();
    AddRow({.period = number,
            .price = Price(period, index),
            .bus = CsvText(
                files::NameOrPosition(index < buses.size() ? buses[index].name() : "", index)),
            .unserved_mw = CellAt(period.bus_unserved_mw(), index),
            .surplus_mw = CellAt(period.bus_surplus_mw(), index)});
  }

  const v1::Result& result_;
  const v1::Problem& problem_;
  std::map<std::string, int> bus_index_;
  bool has_reserve_ = false;
  bool has_buses_ = false;
  bool has_bus_shortage_ = false;
  std::string csv_;
};

}  // namespace

std::string ProblemJson(const v1::Problem& problem) {
  JsonObject object(0);
  v1::Problem name;
  name.set_name(problem.name());
  object.AddFieldsOf(name);
  object.AddList("units", problem.units());
  if (problem.has_demand()) object.Add("demand", OneLine(problem.demand()));
  if (problem.has_losses()) object.Add("losses", LossesJson(problem.losses()));
  if (problem.has_network()) object.Add("network", NetworkJson(problem.network()));
  if (problem.has_shortage_prices()) {
    object.Add("shortage_prices", OneLine(problem.shortage_prices()));
  }
  return object.Json() + "\n";
}

std::string ResultCsv(const v1::Result& result, const v1::Problem& problem) {
  return CsvWriter(result, problem).Write();
}

std::string CsvText(std::string_view text) {
  std::string cell = files::SpreadsheetText(text);
  // A spreadsheet set to split at semicolons would begin a new cell, and maybe a formula, there.
  if (cell.find_first_of(",;|\"") == std::string::npos && files::Trim(cell) == cell) return cell;
  return absl::StrCat("\"", absl::StrReplaceAll(cell, {{"\"", "\"\""}}), "\"");
}

std::string ExactNumber(double value) {
  if (value == 0) return "0";
  const bool plain = std::abs(value) >= 1e-4 && std::abs(value) < 1e15;
  std::array<char, 48> buffer;
  const std::to_chars_result end =
      std::to_chars(buffer.data(), buffer.data() + buffer.size(), value,
                    plain ? std::chars_format::fixed : std::chars_format::scientific);
  return {buffer.data(), end.ptr};
}

}  // namespace merit
