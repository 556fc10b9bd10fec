#include "client/files/contingencies.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/files/csv_text.h"
#include "client/files/matpower/matrices.h"
#include "client/files/message.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/name_index.h"

namespace merit::files {
namespace {

using Names = std::vector<std::string>;

constexpr char kNoBranch[] = "is not the name of a branch in service";

class OutageList {
 public:
  OutageList(const std::string& file, const v1::Network& network)
      : file_(file), network_(network), index_(network.branches()) {}

  std::string BranchName(int i) const { return NameOrPosition(network_.branches(i).name(), i); }

  std::optional<std::string> FindBranch(const std::string& text) const {
    std::optional<int> found = index_.Find(text);
    if (!found) found = index_.Find("branch" + text);
    return found ? std::optional(BranchName(*found)) : std::nullopt;
  }

  // An outage without a name is named by its branches.
  void Add(std::string name, const Names& branches) {
    if (name.empty()) name = "loss of " + absl::StrJoin(branches, " and ");
    const auto [entry, is_new] = positions_.emplace(name, outages_.size());
    if (is_new) outages_.emplace_back().set_name(name);
    for (const std::string& branch : branches) {
      if (tripped_.emplace(entry->second, branch).second) {
        outages_[entry->second].add_branches(branch);
      }
    }
  }

  Contingencies Finish() {
    if (outages_.empty()) Refuse(file_, 0, "it lists no outage of a branch");
    return std::move(outages_);
  }

 private:
  const std::string& file_;
  const v1::Network& network_;
  NameIndex index_;
  Contingencies outages_;
  std::map<std::string, size_t> positions_;
  std::set<std::pair<size_t, std::string>> tripped_;
};

class TableReader {
 public:
  TableReader(const Table& table, const v1::Network& network, Warnings& warnings)
      : table_(table), list_(table.file, network), rows_(table.rows), warnings_(warnings) {
    for (int i = 0; i < network.branches_size(); ++i) {
      const v1::Branch& branch = network.branches(i);
      between_[std::minmax(branch.from_bus(), branch.to_bus())].push_back(list_.BranchName(i));
    }
  }

  Contingencies Read() {
    if (!FindHeader()) ChooseColumnsWithoutHeader();
    std::string name;
    std::map<std::string, std::string> spellings;
    for (const Row& row : rows_) {
      if (header_ != nullptr) CheckOverflow(table_, row, header_->cells.size(), warnings_);
      Names branches;
      if (branch_columns_.empty()) branches.push_back(BranchBetween(row));
      for (const size_t column : branch_columns_) {
        if (column >= row.cells.size()) break;
        AddBranches({table_, row, column}, branches);
      }
      if (branches.empty()) Refuse(table_.file, row.line, "this row names no branch");
      if (name_ && row[*name_].text.empty() && !name.empty()) {
        Place{table_, row, *name_}.Refuse(
            "this outage has no name; give it one, or repeat the name above if they trip together");
      }
      if (name_) name = row[*name_].text;
      const std::string& first =
          spellings.emplace(Lower(WithoutSuffix(name, ".")), name).first->second;
      if (first != name) {
        Place{table_, row, *name_}.RefuseValue(
            "is nearly " + Quoted(first) + "; spell them alike if they trip together, or apart");
      }
      list_.Add(name, branches);
    }
    return list_.Finish();
  }

 private:
  bool ReadHeader(const Row& row) {
    name_ = from_ = to_ = circuit_ = std::nullopt;
    branch_columns_.clear();
    unknown_.clear();
    bool could_be_data = false;
    for (size_t i = 0; i < row.cells.size(); ++i) {
      const std::string key = HeadingKey(row[i].text);
      const std::string stem = key.substr(0, key.find_last_not_of("0123456789") + 1);
      if (IsOneOf(stem, "branch branches branchname branchid line lines linename element") ||
          (name_ && key == "outage")) {
        branch_columns_.push_back(i);
        could_be_data =
            could_be_data || (stem != key && row[i].text.find(' ') == std::string::npos);
      } else if (!name_ && IsOneOf(key, "name contingency contingencyname outage label id")) {
        name_ = i;
      } else if (IsOneOf(key, "from frombus fbus")) {
        from_ = i;
      } else if (IsOneOf(key, "to tobus tbus")) {
        to_ = i;
      } else if (IsOneOf(key, "circuit ckt")) {
        circuit_ = i;
      } else if (!key.empty()) {
        unknown_.push_back(i);
      }
    }
    if (name_ && row.Filled() == 1) branch_columns_ = {*std::exchange(name_, std::nullopt)};
    // "storm,branch1,branch2" is an outage, but "name,branch1,branch2" is a header.
    if (could_be_data && !name_) return false;
    return !branch_columns_.empty() || (from_ && to_);
  }

  bool FindHeader() {
    for (size_t r = 0; r < std::min(rows_.size(), kMaxTitleRows); ++r) {
      if (!ReadHeader(rows_[r])) {
        if (list_.FindBranch(rows_[r].cells.back().text)) break;
        continue;
      }
      header_ = &rows_[r];
      rows_ = rows_.subspan(r + 1);
      for (const size_t i : unknown_) {
        warnings_.push_back(
            Place{table_, *header_, i, (*header_)[i].text}.Located("unknown column, left out"));
      }
      return true;
    }
    return false;
  }

  void ChooseColumnsWithoutHeader() {
    const bool is_named = std::all_of(rows_.begin(), rows_.end(), [&](const Row& row) {
      return row.cells.size() > 1 && !list_.FindBranch(row[0].text);
    });
    name_ = is_named ? std::optional<size_t>(0) : std::nullopt;
    size_t width = 1;
    for (const Row& row : rows_) {
      width = std::max(width, row.cells.size());
      if (row.cells.size() < 2 || is_named || !IsDigit(row.Label().text[0])) continue;
      Refuse(table_.file, row.line,
             "these numbers can be branches or buses; add a header, such as name,branches or "
             "from_bus,to_bus");
    }
    branch_columns_.clear();
    for (size_t i = is_named ? 1 : 0; i < width; ++i) branch_columns_.push_back(i);
    if (is_named && !rows_.empty()) {
      warnings_.push_back(
          Located(table_.file, 0, "its first column is read as the outages' names"));
    }
  }

  void AddBranches(const Place& place, Names& branches) const {
    if (const auto branch = list_.FindBranch(place.cell().text)) {
      branches.push_back(*branch);
      return;
    }
    const char* marks =
        place.cell().text.find_first_of(",;+|\n") != std::string::npos ? ",;+|\n" : " ";
    const Names parts =
        absl::StrSplit(place.cell().text, absl::ByAnyChar(marks), absl::SkipWhitespace());
    for (const std::string& part : parts) {
      const auto branch = list_.FindBranch(std::string(Trim(part)));
      if (!branch) place.Refuse(absl::StrCat(Quoted(Trim(part)), " ", kNoBranch));
      branches.push_back(*branch);
    }
  }

  // Parallel branches are the circuits 1, 2 and so on, in the network's order.
  std::string BranchBetween(const Row& row) const {
    const Place place{table_, row, *from_};
    const std::string ends = "buses " + Quoted(row[*from_].text) + " and " + Quoted(row[*to_].text);
    const auto found = between_.find(std::minmax(row[*from_].text, row[*to_].text));
    if (found == between_.end()) place.Refuse("no branch in service joins " + ends);
    const Names& parallel = found->second;
    const std::string circuit = circuit_ ? row[*circuit_].text : "";
    if (parallel.size() == 1 && circuit.empty()) return parallel[0];
    for (size_t i = 0; i < parallel.size(); ++i) {
      if (circuit == std::to_string(i + 1)) return parallel[i];
    }
    place.Refuse(absl::StrCat(ends, " have ", Counted(parallel.size(), "circuit"),
                              " in service; say which, from 1, in a column headed circuit"));
  }

  const Table& table_;
  OutageList list_;
  std::span<const Row> rows_;
  Warnings& warnings_;
  std::map<std::pair<std::string, std::string>, Names> between_;
  const Row* header_ = nullptr;
  std::optional<size_t> name_, from_, to_, circuit_;
  std::vector<size_t> branch_columns_, unknown_;
};

}  // namespace

Contingencies ContingenciesFromTable(const Table& table, const v1::Network& network,
                                     Warnings& warnings) {
  return TableReader(table, network, warnings).Read();
}

Contingencies ContingenciesFromJson(const std::string& file, const Json& root,
                                    const v1::Network& network, Warnings& warnings) {
  const Json* json = &root;
  for (const char* wrapper : {"network", "contingencies"}) {
    if (const Json* inner = json->Find(wrapper)) json = inner;
  }
  if (json->As<Json::Array>() == nullptr) {
    Refuse(file, json->line,
           R"(expected a list such as [{"name": "storm", "branches": ["branch1", "branch2"]}])");
  }
  OutageList list(file, network);
  std::set<std::string> names;
  for (const Json& entry : *json->As<Json::Array>()) {
    v1::Contingency outage;
    FillFromJson(file,
                 entry.As<Json::Object>() != nullptr
                     ? entry
                     : Json{entry.line, Json::Object{{"branches", entry.line, entry}}},
                 outage, warnings);
    if (!outage.name().empty() && !names.insert(outage.name()).second) {
      Refuse(file, entry.line, "an earlier outage has the name " + Quoted(outage.name()));
    }
    Names branches;
    for (const std::string& text : outage.branches()) {
      const auto branch = list.FindBranch(text);
      if (!branch) Refuse(file, entry.line, absl::StrCat(Quoted(text), " ", kNoBranch));
      branches.push_back(*branch);
    }
    if (branches.empty()) Refuse(file, entry.line, "this outage names no branch");
    list.Add(outage.name(), branches);
  }
  return list.Finish();
}

Contingencies ContingenciesFromChanges(const std::string& file, const matlab::Workspace& workspace,
                                       const v1::Network& network, Warnings& warnings) {
  constexpr matpower::Column kLabel{1, "label"}, kTable{3, "table"}, kRow{4, "row"},
      kColumn{5, "col"}, kChange{6, "chgtype"}, kValue{7, "newval"};
  constexpr double kBranchTable = 3, kStatusColumn = 11, kReplace = 1;
  auto found = workspace.variables.find(workspace.result);
  if (found == workspace.variables.end()) found = workspace.variables.find("chgtab");
  if (found == workspace.variables.end() || found->second.columns < kValue.number) {
    Refuse(file, 0, "it holds no table of changes (chgtab) with seven columns");
  }
  OutageList list(file, network);
  std::map<double, Names> outages;
  std::set<double> others;
  for (size_t i = 0; i < found->second.rows; ++i) {
    const matpower::Row row{file, "chgtab", found->second, i};
    if (row[kTable] != kBranchTable || row[kColumn] != kStatusColumn || row[kChange] != kReplace ||
        row.Limit(kValue) != 0) {
      others.insert(row[kLabel]);
    } else if (const auto branch = list.FindBranch("branch" + ExactNumber(row[kRow]))) {
      outages[row[kLabel]].push_back(*branch);
    } else {
      warnings.push_back(Located(
          file, found->second.LineOf(i),
          "branch " + ExactNumber(row[kRow]) + " is not in service, so its outage is left out"));
    }
  }
  for (const auto& [label, branches] : outages) {
    if (!others.contains(label)) list.Add("contingency" + ExactNumber(label), branches);
  }
  if (!others.empty()) {
    warnings.push_back(
        Located(file, 0,
                absl::StrCat("only outages of branches are modelled, which leaves out ",
                             Counted(others.size(), "label"), ", the first being ",
                             ExactNumber(*others.begin()))));
  }
  return list.Finish();
}

}  // namespace merit::files
