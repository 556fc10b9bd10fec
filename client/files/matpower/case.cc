#include "client/files/matpower/case.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/files/offer_curve.h"
#include "client/files/refusal.h"
#include "client/files/text.h"
#include "client/files/write.h"

namespace merit::files {
namespace {

using matlab::Value;

struct Column {
  size_t number;  // From 1, as in MATPOWER's manual.
  const char* name;
};

constexpr Column kBusNumber{1, "bus_i"}, kBusType{2, "type"}, kLoad{3, "Pd"}, kShunt{5, "Gs"};
constexpr Column kGenBus{1, "bus"}, kGenStatus{8, "status"}, kMax{9, "Pmax"}, kMin{10, "Pmin"},
    kRampPerMinute{17, "ramp_agc"}, kRampPer10{18, "ramp_10"}, kRampPer30{19, "ramp_30"};
constexpr Column kFromBus{1, "fbus"}, kToBus{2, "tbus"}, kResistance{3, "r"}, kReactance{4, "x"},
    kRating{6, "rateA"}, kTap{9, "ratio"}, kShift{10, "angle"}, kBranchStatus{11, "status"},
    kMinAngle{12, "angmin"}, kMaxAngle{13, "angmax"};
constexpr Column kCostModel{1, "model"}, kCostCount{4, "n"};

constexpr double kIsolatedBusType = 4;
// Stands in for an infinite output limit, which the model does not have.
constexpr double kUnlimitedMw = 1e6;
// Loads that sum to less cannot be scaled to a demand.
constexpr double kLeastLoadMw = 1e-6;

// One row of a matrix, which can say where it stands.
struct Row {
  [[noreturn]] void Fail(const std::string& what) const {
    Refuse(file, matrix.LineOf(index), absl::StrCat(matrix_name, " row ", index + 1, ": ", what));
  }

  [[noreturn]] void Fail(Column column, const std::string& rule) const {
    Fail(absl::StrCat("column ", column.number, " (", column.name, ") is ",
                      ExactNumber(matrix.at(index, column.number - 1)), "; ", rule));
  }

  // It may be infinite. A column that the matrix lacks is 0.
  double Limit(Column column) const {
    const double value = column.number <= matrix.columns ? matrix.at(index, column.number - 1) : 0;
    if (std::isnan(value)) Fail(column, "it must be a number");
    return value;
  }

  double operator[](Column column) const {
    if (std::isinf(Limit(column))) Fail(column, "it must be finite");
    return Limit(column);
  }

  const std::string& file;
  const char* matrix_name;
  const Value& matrix;
  size_t index;
};

void SetPolynomial(const Row& cost, size_t count, v1::Polynomial& polynomial) {
  for (size_t power = 0; power < count; ++power) {
    const Column column{kCostCount.number + count - power, "a coefficient"};
    const double coefficient = cost[column];
    if (power == 0) polynomial.set_constant(coefficient);
    if (power == 1) polynomial.set_linear(coefficient);
    if (power == 2) polynomial.set_quadratic(coefficient);
    if (power == 3) polynomial.set_cubic(coefficient);
    if (power > 3 && coefficient != 0) cost.Fail(column, "powers above the cube are not modelled");
  }
}

// Returns whether the curve is convex.
bool SetPoints(const Row& cost, size_t count, v1::PiecewiseLinear& points) {
  OfferCurve curve(points);
  for (size_t i = 0; i < count; ++i) {
    const Column mw{kCostCount.number + 2 * i + 1, "a point's MW"};
    if (!curve.Add(cost[mw], cost[{mw.number + 1, "a point's cost"}])) {
      cost.Fail(mw, "it must be above the point before");
    }
  }
  return curve.is_convex();
}

void SetRamp(const Row& gen, v1::Unit& unit) {
  for (const auto& [column, per_hour] :
       {std::pair{kRampPerMinute, 60}, {kRampPer10, 6}, {kRampPer30, 2}}) {
    if (column.number > gen.matrix.columns) return;
    const double mw = gen.matrix.at(gen.index, column.number - 1);
    if (mw == 0 || std::isnan(mw)) continue;
    if (mw < 0) gen.Fail(column, "it must not be negative");
    if (std::isinf(mw)) return;
    unit.set_ramp_up_mw_per_hour(mw * per_hour);
    unit.set_ramp_down_mw_per_hour(mw * per_hour);
    return;
  }
}

void SetMatpowerPhysics(const Row& row, v1::Branch& branch) {
  branch.set_reactance_pu(row[kReactance] * (row[kTap] == 0 ? 1 : row[kTap]));
  branch.set_phase_shift_degrees(row[kShift]);
  const double least = row.Limit(kMinAngle);
  const double most = row.Limit(kMaxAngle);
  if (least == 0 && most == 0) return;
  if (least > -360) branch.set_min_angle_degrees(least);
  if (most < 360) branch.set_max_angle_degrees(most);
}

void SetPowerModelsPhysics(const Row& row, v1::Branch& branch) {
  const double r = row[kResistance];
  const double x = row[kReactance];
  branch.set_reactance_pu((r * r + x * x) / x);
  const double least = row.Limit(kMinAngle);
  const double most = row.Limit(kMaxAngle);
  const bool none = least == 0 && most == 0;
  branch.set_min_angle_degrees(none || least <= -90 ? -60 : least);
  branch.set_max_angle_degrees(none || most >= 90 ? 60 : most);
}

class CaseReader {
 public:
  CaseReader(const std::string& file, const matlab::Workspace& workspace, Warnings& warnings)
      : file_(file), workspace_(workspace), warnings_(warnings) {}

  v1::Problem Read(DcModel model) {
    CheckVersion();
    problem_.set_name(workspace_.case_name);
    ReadBuses();
    ReadUnits();
    if (model != DcModel::kNone) ReadBranches(model);
    WarnOfUnmodelledFields();
    return std::move(problem_);
  }

 private:
  std::string FullName(const char* field) const {
    return workspace_.result.empty() ? field : workspace_.result + "." + field;
  }

  const Value* Find(const char* field) const {
    const auto found = workspace_.variables.find(FullName(field));
    return found != workspace_.variables.end() ? &found->second : nullptr;
  }

  const Value& Matrix(const char* field, size_t least_columns) const {
    const Value* value = Find(field);
    if (value == nullptr) {
      Refuse(file_, 0, "the case has no " + FullName(field) + ", which a dispatch needs");
    }
    if (!value->is_numeric()) Refuse(file_, value->line, FullName(field) + " must hold numbers");
    if (value->rows > 0 && value->columns < least_columns) {
      Refuse(file_, value->line,
             absl::StrCat(FullName(field), " has ", Counted(value->columns, "column"),
                          ", but needs at least ", least_columns));
    }
    return *value;
  }

  void CheckVersion() const {
    const Value* version = Find("version");
    if (version == nullptr || version->text == "2" || version->cells == std::vector{2.0}) return;
    Refuse(file_, version->line,
           "only version 2 cases are read; convert this one in MATPOWER with "
           "savecase('new.m', loadcase('old.m'))");
  }

  void ReadBuses() {
    const Value& matrix = Matrix("bus", kShunt.number);
    v1::Network& network = *problem_.mutable_network();
    for (size_t i = 0; i < matrix.rows; ++i) {
      const Row row{file_, "bus", matrix, i};
      if (row[kBusType] < 1 || row[kBusType] > 4) row.Fail(kBusType, "it must be 1, 2, 3 or 4");
      const bool in_service = row[kBusType] != kIsolatedBusType;
      if (!bus_in_service_.emplace(row[kBusNumber], in_service).second) {
        row.Fail(kBusNumber, "an earlier bus has that number");
      }
      if (!in_service) continue;
      v1::Bus& bus = *network.add_buses();
      bus.set_name(ExactNumber(row[kBusNumber]));
      bus.add_load_mw(row[kLoad] + row[kShunt]);
      bus.set_load_share(row[kLoad]);
    }
    if (network.buses().empty()) Refuse(file_, matrix.line, "the case has no bus in service");
    double total_mw = 0;
    double total_share = 0;
    for (const v1::Bus& bus : network.buses()) {
      total_mw += bus.load_mw(0);
      total_share += bus.load_share();
    }
    if (total_share > kLeastLoadMw) {
      problem_.mutable_demand()->add_mw(total_mw);
    } else {
      for (v1::Bus& bus : *network.mutable_buses()) bus.clear_load_share();
    }
  }

  bool BusInService(const Row& row, Column column) const {
    const auto found = bus_in_service_.find(row[column]);
    if (found == bus_in_service_.end()) row.Fail(column, "no bus has that number");
    return found->second;
  }

  void ReadUnits() {
    const Value& gens = Matrix("gen", kMin.number);
    const Value& costs = Matrix("gencost", kCostCount.number);
    if (costs.rows != gens.rows && costs.rows != 2 * gens.rows) {
      Refuse(file_, costs.line,
             absl::StrCat("gencost has ", Counted(costs.rows, "row"), ", but gen has ", gens.rows,
                          "; it needs as many, or twice as many with reactive costs"));
    }
    for (size_t i = 0; i < gens.rows; ++i) {
      const Row gen{file_, "gen", gens, i};
      if (gen[kGenStatus] <= 0 || !BusInService(gen, kGenBus)) continue;
      v1::Unit& unit = *problem_.add_units();
      unit.set_name(absl::StrCat("gen", i + 1));
      unit.set_bus(ExactNumber(gen[kGenBus]));
      unit.set_min_mw(OutputLimit(gen, kMin, -kUnlimitedMw));
      unit.set_max_mw(OutputLimit(gen, kMax, kUnlimitedMw));
      if (unit.min_mw() > unit.max_mw()) {
        gen.Fail(kMin, "it must not exceed Pmax, " + ExactNumber(unit.max_mw()));
      }
      SetRamp(gen, unit);
      SetCost({file_, "gencost", costs, i}, unit);
    }
    if (problem_.units().empty()) Refuse(file_, gens.line, "the case has no generator in service");
  }

  double OutputLimit(const Row& gen, Column column, double stand_in_mw) {
    if (gen.Limit(column) != stand_in_mw * std::numeric_limits<double>::infinity()) {
      return gen[column];
    }
    Warn(gen, absl::StrCat("its infinite ", column.name, " is taken as ", ExactNumber(stand_in_mw),
                           " MW"));
    return stand_in_mw;
  }

  void SetCost(const Row& cost, v1::Unit& unit) {
    const double model = cost[kCostModel];
    if (model != 1 && model != 2) {
      cost.Fail(kCostModel, "it must be 1 (piecewise linear) or 2 (polynomial)");
    }
    const size_t room = (cost.matrix.columns - kCostCount.number) / (model == 1 ? 2 : 1);
    const double count = cost[kCostCount];
    if (count < 0 || count != std::floor(count) || count > static_cast<double>(room)) {
      cost.Fail(kCostCount,
                "the row has room for " + Counted(room, model == 1 ? "point" : "coefficient"));
    }
    if (model == 2) {
      SetPolynomial(cost, static_cast<size_t>(count), *unit.mutable_polynomial());
    } else if (!SetPoints(cost, static_cast<size_t>(count), *unit.mutable_piecewise_linear())) {
      Warn(cost,
           "its curve is not convex; it is costed as written, where MATPOWER would take the "
           "highest of its segments' lines");
    }
  }

  void ReadBranches(DcModel model) {
    const Value& base = Matrix("baseMVA", 1);
    if (!(base.cells.size() == 1 && base.cells[0] > 0 && std::isfinite(base.cells[0]))) {
      Refuse(file_, base.line, "baseMVA must be one positive number");
    }
    problem_.mutable_network()->set_base_mva(base.cells[0]);
    const Value& matrix = Matrix("branch", kBranchStatus.number);
    for (size_t i = 0; i < matrix.rows; ++i) {
      const Row row{file_, "branch", matrix, i};
      if (row[kBranchStatus] <= 0 || !BusInService(row, kFromBus) || !BusInService(row, kToBus)) {
        continue;
      }
      v1::Branch& branch = *problem_.mutable_network()->add_branches();
      branch.set_name(absl::StrCat("branch", i + 1));
      branch.set_from_bus(ExactNumber(row[kFromBus]));
      branch.set_to_bus(ExactNumber(row[kToBus]));
      if (row[kReactance] == 0) {
        row.Fail(kReactance, absl::StrCat(branch.name(), ", from bus ", branch.from_bus(),
                                          " to bus ", branch.to_bus(),
                                          ", needs a reactance other than zero for a DC flow"));
      }
      const double rating_mw = row.Limit(kRating);
      if (rating_mw < 0) row.Fail(kRating, "it must not be negative");
      if (rating_mw > 0 && std::isfinite(rating_mw)) branch.set_limit_mw(rating_mw);
      (model == DcModel::kMatpower ? SetMatpowerPhysics : SetPowerModelsPhysics)(row, branch);
    }
  }

  void Warn(const Row& row, const std::string& what) {
    warnings_.push_back(Located(file_, row.matrix.LineOf(row.index),
                                absl::StrCat(row.matrix_name, " row ", row.index + 1, ": ", what)));
  }

  void WarnOfUnmodelledFields() {
    static constexpr std::pair<const char*, const char*> kFields[] = {
        {"dcline", "HVDC lines"},
        {"branchdc", "HVDC lines"},
        {"A", "user constraints"},
        {"N", "user costs"},
        {"reserves.req", "zonal reserve"},
        {"if.map", "interface limits"},
        {"storage", "storage"},
        {"switch", "switches"}};
    for (const auto& [field, what] : kFields) {
      const Value* value = Find(field);
      if (value == nullptr || (value->is_numeric() && value->cells.empty())) continue;
      warnings_.push_back(
          Located(file_, value->line,
                  absl::StrCat(FullName(field), " (", what, ") is not modelled and is left out")));
    }
  }

  const std::string& file_;
  const matlab::Workspace& workspace_;
  Warnings& warnings_;
  std::map<double, bool> bus_in_service_;
  v1::Problem problem_;
};

}  // namespace

v1::Problem ProblemFromCase(const std::string& file, const matlab::Workspace& workspace,
                            DcModel model, Warnings& warnings) {
  return CaseReader(file, workspace, warnings).Read(model);
}

}  // namespace merit::files
