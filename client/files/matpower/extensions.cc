#include "client/files/matpower/extensions.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/files/csv_text.h"
#include "client/files/refusal.h"
#include "client/files/text.h"

namespace merit::files::matpower {
namespace {

using matlab::Value;

// A link's cost is a price on the size of its flow, so nothing else can be carried over.
void SetLinkPrice(const Row& cost, v1::Link& link) {
  constexpr Column kModel{1, "model"}, kCount{4, "n"};
  const double count = cost[kCount];
  if (cost[kModel] != 2) cost.Fail(kModel, "only a linear cost, of model 2, is modelled");
  if (count < 0 || count > static_cast<double>(cost.matrix.columns - kCount.number)) {
    cost.Fail(kCount, "the row has no room for so many coefficients");
  }
  for (size_t power = 0; power < static_cast<size_t>(count); ++power) {
    const Column column{kCount.number + static_cast<size_t>(count) - power, "a coefficient"};
    if (cost[column] == 0) continue;
    if (power != 1 || cost[column] < 0 || link.min_mw() < 0) {
      cost.Fail(column, "only a positive linear cost on a line that flows one way is modelled");
    }
    link.set_price(cost[column]);
  }
}

void ReadDcLines(const Case& mpc, v1::Problem& problem) {
  constexpr Column kFrom{1, "fbus"}, kTo{2, "tbus"}, kStatus{3, "status"}, kMin{10, "Pmin"},
      kMax{11, "Pmax"}, kFixedLoss{16, "loss0"}, kLossShare{17, "loss1"};
  const Value& lines = mpc.Matrix("dcline", kLossShare.number);
  const Value* costs = mpc.Has("dclinecost") ? &mpc.Matrix("dclinecost", 4) : nullptr;
  if (costs != nullptr && costs->rows != lines.rows) {
    Refuse(mpc.file, costs->line, "dclinecost needs one row for each row of dcline");
  }
  std::map<std::string, v1::Bus*> buses;
  for (v1::Bus& bus : *problem.mutable_network()->mutable_buses()) buses[bus.name()] = &bus;
  for (size_t i = 0; i < lines.rows; ++i) {
    const Row row{mpc.file, "dcline", lines, i};
    if (row[kStatus] <= 0 || !mpc.BusInService(row, kFrom) || !mpc.BusInService(row, kTo)) continue;
    v1::Link& link = *problem.mutable_network()->add_links();
    link.set_name(absl::StrCat("dcline", i + 1));
    link.set_from_bus(ExactNumber(row[kFrom]));
    link.set_to_bus(ExactNumber(row[kTo]));
    link.set_min_mw(mpc.FiniteMw(row, kMin, -kUnlimitedMw));
    link.set_max_mw(mpc.FiniteMw(row, kMax, kUnlimitedMw));
    link.set_loss_fraction(row[kLossShare]);
    v1::Bus& receiver = *buses.at(link.to_bus());
    receiver.set_load_mw(0, receiver.load_mw(0) + row[kFixedLoss]);
    if (costs != nullptr) SetLinkPrice({mpc.file, "dclinecost", *costs, i}, link);
    if (link.min_mw() < 0 && link.loss_fraction() > 0) {
      mpc.Warn(row, "it loses power in both directions, where MATPOWER would gain it in reverse");
    }
  }
}

// The row of `branch`, counted from 0, that a number counted from 1 names.
size_t BranchRow(const Case& mpc, double number, const Value& source, const std::string& field) {
  const size_t rows = mpc.Matrix("branch", 0).rows;
  if (!(number >= 1 && number <= static_cast<double>(rows) && number == std::floor(number))) {
    Refuse(mpc.file, source.line,
           absl::StrCat(mpc.FullName(field), " names branch ", ExactNumber(number),
                        ", but the case has ", Counted(rows, "row"), " of branches"));
  }
  return static_cast<size_t>(number) - 1;
}

void AddFlow(size_t branch_row, double weight, v1::Constraint& constraint) {
  v1::ConstraintTerm& term = *constraint.add_terms();
  term.set_weight(weight);
  term.set_branch(BranchName(branch_row));
}

void ReadInterfaces(const Case& mpc, v1::Problem& problem) {
  constexpr Column kNumber{1, "interface"}, kBranch{2, "branch"}, kMin{2, "lower"},
      kMax{3, "upper"};
  const Value& map = mpc.Matrix("if.map", kBranch.number);
  std::map<double, v1::Constraint> interfaces;
  for (size_t i = 0; i < map.rows; ++i) {
    const Row row{mpc.file, "if.map", map, i};
    v1::Constraint& interface = interfaces[row[kNumber]];
    const size_t branch = BranchRow(mpc, std::abs(row[kBranch]), map, "if.map");
    if (mpc.branch_of_row.contains(branch)) AddFlow(branch, row[kBranch] < 0 ? -1 : 1, interface);
  }
  const Value& limits = mpc.Matrix("if.lims", kMax.number);
  for (size_t i = 0; i < limits.rows; ++i) {
    const Row row{mpc.file, "if.lims", limits, i};
    auto entry = interfaces.extract(row[kNumber]);
    if (entry.empty()) row.Fail(kNumber, "if.map must list it, and if.lims only once");
    v1::Constraint& interface = entry.mapped();
    if (interface.terms().empty() && (row.Limit(kMin) > 0 || row.Limit(kMax) < 0)) {
      row.Fail("it needs a flow, but none of its branches is in service");
    }
    interface.set_name("interface" + ExactNumber(row[kNumber]));
    if (std::isfinite(row.Limit(kMin))) interface.add_min(row[kMin]);
    if (std::isfinite(row.Limit(kMax))) interface.add_max(row[kMax]);
    if (interface.terms().empty() || (interface.min().empty() && interface.max().empty())) continue;
    *problem.add_constraints() = std::move(interface);
  }
}

// MATPOWER's default: twice the highest marginal cost at full output, and at least 1,000 $/MWh.
double DefaultOverloadPrice(const v1::Problem& problem) {
  double highest = 0;
  for (const v1::Unit& unit : problem.units()) {
    const v1::Polynomial& cost = unit.polynomial();
    const double mw = unit.max_mw();
    highest =
        std::max(highest, cost.linear() + 2 * cost.quadratic() * mw + 3 * cost.cubic() * mw * mw);
    const auto& points = unit.piecewise_linear().points();
    for (int i = 1; i < points.size(); ++i) {
      highest = std::max(highest, (points[i].cost() - points[i - 1].cost()) /
                                      (points[i].mw() - points[i - 1].mw()));
    }
  }
  return std::max(1000.0, 2 * highest);
}

class SoftRatings {
 public:
  explicit SoftRatings(const Case& mpc) : mpc_(mpc) {
    const Value* mode = mpc.Find("softlims.RATE_A.hl_mod");
    if (mode == nullptr) return;
    mode_ = mode->text;
    if (!IsOneOf(mode_, "none remove replace scale shift")) {
      Refuse(mpc.file, mode->line, "hl_mod must be none, remove, replace, scale or shift");
    }
    if (mode_ == "replace") mpc.Matrix("softlims.RATE_A.hl_val", 1);
  }

  void Apply(v1::Problem& problem) const {
    if (mode_ == "none") return;
    const std::vector<size_t> rows = Rows(problem);
    const double default_price = DefaultOverloadPrice(problem);
    for (size_t k = 0; k < rows.size(); ++k) {
      const auto position = mpc_.branch_of_row.find(rows[k]);
      if (position == mpc_.branch_of_row.end()) continue;
      v1::Branch& branch = *problem.mutable_network()->mutable_branches(position->second);
      if (!branch.has_limit_mw()) continue;
      branch.set_overload_price(Entry("cost", k, rows.size(), default_price));
      if (mode_ == "remove") continue;
      const double value = Entry("hl_val", k, rows.size(), mode_ == "scale" ? 2 : 10);
      const double hard_mw = mode_ == "replace" ? value
                             : mode_ == "scale" ? value * branch.limit_mw()
                                                : value + branch.limit_mw();
      if (std::isinf(hard_mw)) continue;
      v1::Constraint& limit = *problem.add_constraints();
      limit.set_name(branch.name() + " hard limit");
      AddFlow(rows[k], 1, limit);
      limit.add_min(-hard_mw);
      limit.add_max(hard_mw);
    }
  }

 private:
  // MATPOWER 6 kept `idx` and `cost` directly in `softlims`.
  std::string Field(const char* name) const {
    const std::string old = absl::StrCat("softlims.", name);
    return mpc_.Has(old) ? old : absl::StrCat("softlims.RATE_A.", name);
  }

  std::vector<size_t> Rows(const v1::Problem& problem) const {
    std::vector<size_t> rows;
    if (const std::string field = Field("idx"); mpc_.Has(field)) {
      const Value& numbers = mpc_.Matrix(field, 1);
      for (const double number : numbers.cells) {
        rows.push_back(BranchRow(mpc_, number, numbers, field));
      }
      return rows;
    }
    for (const auto& [row, position] : mpc_.branch_of_row) {
      if (problem.network().branches(position).has_limit_mw()) rows.push_back(row);
    }
    return rows;
  }

  double Entry(const char* name, size_t index, size_t count, double fallback) const {
    const std::string field = Field(name);
    if (!mpc_.Has(field)) return fallback;
    const Value& values = mpc_.Matrix(field, 1);
    if (values.cells.size() == 1) return values.cells[0];
    if (values.cells.size() == count) return values.cells[index];
    Refuse(mpc_.file, values.line,
           absl::StrCat(mpc_.FullName(field), " needs one value, or one for each of the ", count,
                        " soft limits"));
  }

  const Case& mpc_;
  std::string mode_ = "remove";
};

void ReadSoftLimits(const Case& mpc, v1::Problem& problem) {
  SoftRatings(mpc).Apply(problem);
  for (const char* limit : {"PMIN", "PMAX", "ANGMIN", "ANGMAX"}) {
    const std::string field = absl::StrCat("softlims.", limit);
    const Value* mode = mpc.Find(field + ".hl_mod");
    if (mpc.Has(field) && (mode == nullptr || mode->text != "none")) {
      mpc.Warn(field, "is not modelled, so those limits stay hard");
    }
  }
}

// Names that the case repeats are told apart by their row.
void ReadUnitNames(const Case& mpc, v1::Problem& problem) {
  const Value* list = mpc.Find("gen_name");
  const size_t rows = mpc.Matrix("gen", 0).rows;
  if (list == nullptr || (rows == 1 ? list->labels.empty() : list->labels.size() != rows)) {
    Refuse(mpc.file, list != nullptr ? list->line : 0,
           "gen_name must be a list in braces, with one name for each row of gen");
  }
  std::map<std::string_view, int> uses;
  for (const size_t row : mpc.unit_rows) ++uses[Trim(list->labels[row])];
  for (int i = 0; i < problem.units_size(); ++i) {
    const std::string_view label = Trim(list->labels[mpc.unit_rows[i]]);
    if (label.empty()) continue;
    v1::Unit& unit = *problem.mutable_units(i);
    unit.set_name(Printable(label) + (uses[label] > 1 ? " (" + unit.name() + ")" : ""));
  }
}

struct Extension {
  const char* field;
  const char* what;
  const char* flag = nullptr;
  bool ReadOptions::*is_wanted = nullptr;
  void (*read)(const Case&, v1::Problem&) = nullptr;
  bool needs_network = true;
};

constexpr Extension kExtensions[] = {
    {"dcline", "HVDC lines", "--dclines", &ReadOptions::dclines, ReadDcLines},
    {"if.map", "interface limits", "--interface-limits", &ReadOptions::interface_limits,
     ReadInterfaces},
    {"softlims", "soft limits", "--soft-limits", &ReadOptions::soft_limits, ReadSoftLimits},
    {"gen_name", "the units' names", "--gen-names", &ReadOptions::gen_names, ReadUnitNames, false},
    {"branchdc", "HVDC grids"},
    {"A", "user constraints"},
    {"N", "user costs"},
    {"reserves.req", "zonal reserve"},
    {"storage", "storage"},
    {"switch", "switches"}};

}  // namespace

void ReadExtensions(const Case& mpc, const ReadOptions& options, v1::Problem& problem) {
  for (const Extension& part : kExtensions) {
    const bool is_wanted = part.flag != nullptr && options.*part.is_wanted;
    const auto warn = [&](const std::string& why) {
      mpc.Warn(part.field, absl::StrCat("(", part.what, ") ", why));
    };
    if (!mpc.Has(part.field)) {
      if (is_wanted) warn(absl::StrCat("is not in the case, so ", part.flag, " does nothing"));
    } else if (part.flag == nullptr) {
      warn("is not modelled and is left out");
    } else if (part.needs_network && options.dc_model == DcModel::kNone) {
      warn("is left out with the network");
    } else if (is_wanted) {
      part.read(mpc, problem);
    } else {
      warn(absl::StrCat("is left out; ", part.flag, " reads it"));
    }
  }
}

}  // namespace merit::files::matpower
