#include "client/files/write.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <map>
#include <memory>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/files/csv_text.h"
#include "client/files/text.h"
#include "google/protobuf/util/json_util.h"

namespace merit {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using Numbers = google::protobuf::RepeatedField<double>;

std::string OneLine(const Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string json;
  // It fails only for types that the API does not use.
  static_cast<void>(google::protobuf::util::MessageToJsonString(message, &json, options));
  return json;
}

// The members of the message's JSON, for these fields alone.
std::string Members(Message& message, const std::vector<const FieldDescriptor*>& fields) {
  const std::unique_ptr<Message> part(message.New());
  message.GetReflection()->SwapFields(&message, part.get(), fields);
  const std::string json = OneLine(*part);
  return json.substr(1, json.size() - 2);
}

bool HoldsMessages(const FieldDescriptor* field) {
  return field->is_repeated() && field->message_type() != nullptr;
}

// Gives each entry of a list of messages a line of its own, at any depth above the entries. It
// empties the message.
std::string JsonByLines(Message& message, const std::string& indent) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  if (!indent.empty() && std::none_of(fields.begin(), fields.end(), HoldsMessages)) {
    return OneLine(message);
  }
  std::vector<std::string> members;
  for (const FieldDescriptor* field : fields) {
    if (field->message_type() == nullptr) {
      members.push_back(Members(message, {field}));
      continue;
    }
    std::string& json = members.emplace_back(absl::StrCat("\"", field->name(), "\":"));
    if (!field->is_repeated()) {
      json += JsonByLines(*reflection.MutableMessage(&message, field), indent + " ");
      continue;
    }
    for (int i = 0; i < reflection.FieldSize(message, field); ++i) {
      absl::StrAppend(&json, i > 0 ? ",\n" : "[\n", indent, "  ",
                      OneLine(reflection.GetRepeatedMessage(message, field, i)));
    }
    absl::StrAppend(&json, "\n", indent, " ]");
  }
  const std::string line = "\n" + indent + " ";
  return absl::StrCat("{", line, absl::StrJoin(members, "," + line), "\n", indent, "}");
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
  v1::Problem copy = problem;
  return JsonByLines(copy, "") + "\n";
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
