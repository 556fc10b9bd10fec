#include "client/files/matpower/case.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/files/csv_text.h"
#include "client/files/matpower/extensions.h"
#include "client/files/matpower/matrices.h"
#include "client/files/offer_curve.h"
#include "client/files/refusal.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

using matlab::Value;
using matpower::Column;
using matpower::kUnlimitedMw;
using matpower::Row;

constexpr Column kBusNumber{1, "bus_i"}, kBusType{2, "type"}, kLoad{3, "Pd"}, kShunt{5, "Gs"};
constexpr Column kGenBus{1, "bus"}, kGenStatus{8, "status"}, kMax{9, "Pmax"}, kMin{10, "Pmin"},
    kRampPerMinute{17, "ramp_agc"}, kRampPer10{18, "ramp_10"}, kRampPer30{19, "ramp_30"};
constexpr Column kFromBus{1, "fbus"}, kToBus{2, "tbus"}, kResistance{3, "r"}, kReactance{4, "x"},
    kRateA{6, "rateA"}, kRateB{7, "rateB"}, kRateC{8, "rateC"}, kTap{9, "ratio"},
    kShift{10, "angle"}, kBranchStatus{11, "status"}, kMinAngle{12, "angmin"},
    kMaxAngle{13, "angmax"};
constexpr Column kCostModel{1, "model"}, kCostCount{4, "n"};

constexpr double kReferenceBusType = 3;
constexpr double kIsolatedBusType = 4;
// A case that names no version is of version 2 if `gen` has this many columns.
constexpr size_t kVersion2GenColumns = 21;
// Loads that sum to less cannot be scaled to a demand.
constexpr double kLeastLoadMw = 1e-6;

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

// Nothing for 0, which means no limit.
std::optional<double> RatingMw(const Row& row, Column column) {
  const double mw = row.Limit(column);
  if (mw < 0) row.Fail(column, "it must not be negative");
  return mw > 0 ? std::optional(mw) : std::nullopt;
}

void SetReactance(const Row& row, DcModel model, v1::Branch& branch) {
  const double x = row[kReactance];
  if (model == DcModel::kMatpower) {
    branch.set_reactance_pu(x * (row[kTap] == 0 ? 1 : row[kTap]));
    branch.set_phase_shift_degrees(row[kShift]);
  } else if (x != 0) {
    branch.set_reactance_pu((row[kResistance] * row[kResistance] + x * x) / x);
  }
}

void SetAngleLimits(double least, double most, DcModel model, v1::Branch& branch) {
  const bool none = least == 0 && most == 0;
  if (model == DcModel::kMatpower) {
    if (!none && least > -360) branch.set_min_angle_degrees(least);
    if (!none && most < 360) branch.set_max_angle_degrees(most);
  } else {
    branch.set_min_angle_degrees(none || least <= -90 ? -60 : least);
    branch.set_max_angle_degrees(none || most >= 90 ? 60 : most);
  }
}

// The buses' islands, as a disjoint-set forest.
class Islands {
 public:
  double RootOf(double bus) {
    while (parents_.contains(bus)) {
      double& parent = parents_[bus];
      if (parents_.contains(parent)) parent = parents_[parent];
      bus = parent;
    }
    return bus;
  }

  void Join(double a, double b) {
    const double root = RootOf(a);
    const double other = RootOf(b);
    if (root != other) parents_[root] = other;
  }

 private:
  std::map<double, double> parents_;
};

class CaseReader {
 public:
  CaseReader(const std::string& file, const matlab::Workspace& workspace,
             const ReadOptions& options, Warnings& warnings)
      : file_(file),
        options_(options),
        model_(options.dc_model.value_or(DcModel::kMatpower)),
        case_{file, workspace, warnings} {}

  v1::Problem Read() {
    problem_.set_name(case_.workspace.case_name);
    ReadBuses();
    ReadUnits();
    if (model_ != DcModel::kNone) ReadBranches();
    matpower::ReadExtensions(case_, options_, problem_);
    SetDemand();
    return std::move(problem_);
  }

 private:
  // In version 1, columns 12 and 13 of `branch` hold a solved case's flows.
  bool HasAngleLimits(const Value& branches) const {
    if (const Value* version = case_.Find("version")) {
      if (version->text == "1" || version->cells == std::vector{1.0}) return false;
      if (version->text == "2" || version->cells == std::vector{2.0}) return true;
      Refuse(file_, version->line, "only cases of versions 1 and 2 are read");
    }
    if (case_.Matrix("gen", 0).columns >= kVersion2GenColumns) return true;
    // MATPOWER takes this for version 1, but cases typed by hand often only omit the version.
    bool could_be_limits = branches.columns <= kMaxAngle.number;
    bool matters = false;
    for (size_t i = 0; i < branches.rows; ++i) {
      const Row row{file_, "branch", branches, i};
      const double least = row.Limit(kMinAngle);
      const double most = row.Limit(kMaxAngle);
      could_be_limits = could_be_limits && least <= most;
      matters = matters || ((least != 0 || most != 0) && (least > -360 || most < 360));
    }
    if (matters) {
      case_.Warn("branch",
                 absl::StrCat("is read ", could_be_limits ? "with" : "without",
                              " angle limits, which version 1 lacks, but the case names no "
                              "version; set ",
                              case_.FullName("version"), " to '1' or '2'"));
    }
    return could_be_limits;
  }

  void ReadBuses() {
    const Value& matrix = case_.Matrix("bus", kShunt.number);
    v1::Network& network = *problem_.mutable_network();
    for (size_t i = 0; i < matrix.rows; ++i) {
      const Row row{file_, "bus", matrix, i};
      if (row[kBusType] < 1 || row[kBusType] > 4) row.Fail(kBusType, "it must be 1, 2, 3 or 4");
      const bool in_service = row[kBusType] != kIsolatedBusType;
      if (!case_.bus_in_service.emplace(row[kBusNumber], in_service).second) {
        row.Fail(kBusNumber, "an earlier bus has that number");
      }
      if (!in_service) continue;
      v1::Bus& bus = *network.add_buses();
      bus.set_name(ExactNumber(row[kBusNumber]));
      bus.add_load_mw(row[kLoad] + row[kShunt]);
      bus.set_load_share(row[kLoad]);
    }
    if (network.buses().empty()) Refuse(file_, matrix.line, "the case has no bus in service");
  }

  void SetDemand() {
    v1::Network& network = *problem_.mutable_network();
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

  void ReadUnits() {
    const Value& gens = case_.Matrix("gen", kMin.number);
    const Value& costs = case_.Matrix("gencost", kCostCount.number);
    if (costs.rows != gens.rows && costs.rows != 2 * gens.rows) {
      Refuse(file_, costs.line,
             absl::StrCat("gencost has ", Counted(costs.rows, "row"), ", but gen has ", gens.rows,
                          "; it needs as many, or twice as many with reactive costs"));
    }
    for (size_t i = 0; i < gens.rows; ++i) {
      const Row gen{file_, "gen", gens, i};
      if (gen[kGenStatus] <= 0 || !case_.BusInService(gen, kGenBus)) continue;
      v1::Unit& unit = *problem_.add_units();
      unit.set_name(matpower::UnitName(i));
      case_.unit_rows.push_back(i);
      unit.set_bus(ExactNumber(gen[kGenBus]));
      unit.set_min_mw(case_.FiniteMw(gen, kMin, -kUnlimitedMw));
      unit.set_max_mw(case_.FiniteMw(gen, kMax, kUnlimitedMw));
      if (unit.min_mw() > unit.max_mw()) {
        gen.Fail(kMin, "it must not exceed Pmax, " + ExactNumber(unit.max_mw()));
      }
      SetRamp(gen, unit);
      SetCost({file_, "gencost", costs, i}, unit);
    }
    if (problem_.units().empty()) Refuse(file_, gens.line, "the case has no generator in service");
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
      case_.Warn(cost,
                 "its curve is not convex; it is costed as written, where MATPOWER would take the "
                 "highest of its segments' lines");
    }
  }

  void ReadBranches() {
    const Value& base = case_.Matrix("baseMVA", 1);
    if (!(base.cells.size() == 1 && base.cells[0] > 0 && std::isfinite(base.cells[0]))) {
      Refuse(file_, base.line, "baseMVA must be one positive number");
    }
    problem_.mutable_network()->set_base_mva(base.cells[0]);
    const Value& matrix = case_.Matrix("branch", kBranchStatus.number);
    const bool has_angle_limits = HasAngleLimits(matrix);
    Islands islands;
    for (size_t i = 0; i < matrix.rows; ++i) {
      const Row row{file_, "branch", matrix, i};
      if (row[kBranchStatus] <= 0 || !case_.BusInService(row, kFromBus) ||
          !case_.BusInService(row, kToBus)) {
        continue;
      }
      if (row[kFromBus] == row[kToBus]) {
        case_.Warn(row, "it joins a bus to itself, and is left out");
        continue;
      }
      islands.Join(row[kFromBus], row[kToBus]);
      case_.branch_of_row.emplace(i, problem_.network().branches_size());
      v1::Branch& branch = *problem_.mutable_network()->add_branches();
      branch.set_name(matpower::BranchName(i));
      branch.set_from_bus(ExactNumber(row[kFromBus]));
      branch.set_to_bus(ExactNumber(row[kToBus]));
      SetReactance(row, model_, branch);
      SetRatings(row, branch);
      SetAngleLimits(has_angle_limits ? row.Limit(kMinAngle) : 0,
                     has_angle_limits ? row.Limit(kMaxAngle) : 0, model_, branch);
    }
    if (model_ == DcModel::kMatpower) WarnOfSecondReference(islands);
  }

  void SetRatings(const Row& row, v1::Branch& branch) {
    const std::optional<double> normal_mw = RatingMw(row, kRateA);
    if (normal_mw && std::isfinite(*normal_mw)) branch.set_limit_mw(*normal_mw);
    if (options_.emergency_rating.value_or(Rating::kA) != Rating::kA) {
      // Files that give no such rating hold 0, and the normal one then stays.
      const auto mw = RatingMw(row, options_.emergency_rating == Rating::kB ? kRateB : kRateC);
      if (mw && (std::isfinite(*mw) || branch.has_limit_mw())) {
        branch.set_emergency_limit_mw(std::isfinite(*mw) ? *mw : kUnlimitedMw);
      }
      return;
    }
    const bool has_outages = options_.all_branch_outages || options_.contingencies;
    const auto differs = [&](Column column) {
      return row.Limit(column) > 0 && row.Limit(column) != normal_mw;
    };
    if (has_outages && !options_.emergency_rating && (differs(kRateB) || differs(kRateC)) &&
        !std::exchange(warned_of_ratings_, true)) {
      case_.Warn(row,
                 "rateA is held after an outage too, on every branch; --emergency-rating rateB "
                 "or --emergency-rating rateC takes the case's other ratings");
    }
  }

  void WarnOfSecondReference(Islands& islands) {
    const Value& matrix = case_.Matrix("bus", kShunt.number);
    std::map<double, double> references;
    for (size_t i = 0; i < matrix.rows; ++i) {
      const Row row{file_, "bus", matrix, i};
      if (row[kBusType] != kReferenceBusType) continue;
      const auto [first, is_new] =
          references.emplace(islands.RootOf(row[kBusNumber]), row[kBusNumber]);
      if (is_new) continue;
      case_.Warn(
          row,
          absl::StrCat("buses ", ExactNumber(first->second), " and ", ExactNumber(row[kBusNumber]),
                       " are both references of one island; their angles are left "
                       "free, where MATPOWER would fix both and may find a higher cost"));
    }
  }

  const std::string& file_;
  const ReadOptions& options_;
  DcModel model_;
  matpower::Case case_;
  bool warned_of_ratings_ = false;
  v1::Problem problem_;
};

}  // namespace

v1::Problem ProblemFromCase(const std::string& file, const matlab::Workspace& workspace,
                            const ReadOptions& options, Warnings& warnings) {
  return CaseReader(file, workspace, options, warnings).Read();
}

}  // namespace merit::files
