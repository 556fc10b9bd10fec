#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/files/csv_text.h"
#include "client/files/system/book.h"
#include "client/files/system/cell_text.h"
#include "client/files/system/field_reader.h"
#include "client/files/system/layout.h"
#include "client/files/system/profiles.h"
#include "client/files/system/read_tables.h"
#include "client/files/tables/heading.h"
#include "client/files/text.h"
#include "client/files/write.h"

namespace merit::files {
namespace {

using google::protobuf::Message;

// One cell can stand for a whole profile, so a small file could ask for any amount of memory.
constexpr size_t kMaxValuesByPeriod = 50'000'000;

const std::vector<std::string>& SettingHeadings() {
  static const std::vector<std::string> kHeadings = {"setting", "value"};
  return kHeadings;
}

bool HasTable(const Book& book, std::string_view name) {
  return std::any_of(book.tables.begin(), book.tables.end(),
                     [&](const NamedTable& named) { return named.Is(name); });
}

// A workbook may instead hold a table of units in any form, beside a table for --demand.
bool IsSystem(const Book& book, const ReadOptions& options) {
  const bool has_settings =
      std::any_of(book.tables.begin(), book.tables.end(), [](const NamedTable& named) {
        return named.Is(kSystemTable) && CountHeadings(named.table, SettingHeadings()) == 2;
      });
  return has_settings || (!options.demand && HasTable(book, "units") &&
                          (HasTable(book, kProfilesTable) || HasTable(book, "buses")));
}

// Refuses what looks like one of the system's tables under another name.
void CheckOtherTables(const Book& book, Warnings& warnings) {
  std::vector<std::string> names = {std::string(kSystemTable), std::string(kProfilesTable),
                                    std::string(kLossesTable)};
  for (const ListTable& layout : ListTables()) names.emplace_back(layout.name);
  const auto is_ours = [&](const NamedTable& named) {
    return IsProfilesTable(named) ||
           std::any_of(names.begin(), names.end(), [&](const auto& one) { return named.Is(one); });
  };
  for (const NamedTable& other : book.other_files) {
    if (!is_ours(other) || HasTable(book, other.name)) continue;
    Refuse(other.table.file, 0, "a folder's tables must be CSV; save this one so, or move it away");
  }
  for (const NamedTable& named : book.tables) {
    if (IsNote(named.name) || is_ours(named) || named.table.rows.empty()) continue;
    bool has_our_headings = CountHeadings(named.table, SettingHeadings()) == 2 ||
                            CountHeadings(named.table, {"demand_mw", "reserve_mw"}) > 0;
    for (const ListTable& layout : ListTables()) {
      has_our_headings = has_our_headings || CountHeadings(named.table, HeadingsOf(layout)) >= 2;
    }
    if (has_our_headings) {
      Refuse(named.table.file, 0,
             "it has the headings of a system's table, but not the name of one; put \"#\" before "
             "its name to leave it out, or call it one of " +
                 absl::StrJoin(names, ", "));
    }
    warnings.push_back(Located(named.table.file, 0,
                               "this is none of a system's tables, and is left out; \"#\" before "
                               "its name says so"));
  }
}

class SystemReader {
 public:
  SystemReader(const Book& book, const ReadOptions& options, Warnings& warnings)
      : book_(book), options_(options), warnings_(warnings), profiles_(book, options, warnings) {}

  v1::Problem Read() {
    if (const Table* table = book_.Find(kSystemTable)) ReadSettings(*table);
    for (const FieldColumn& column : DemandColumns()) {
      if (const Profiles::Profile* profile = profiles_.Demand(column.heading)) {
        const Place heading = profile->table->At(profile->table->header(), profile->column);
        ReadProfile(*profile, ReachField(problem_, column.path, heading));
      }
    }
    for (const ListTable& layout : ListTables()) {
      if (const Table* table = book_.Find(layout.name)) ReadList(layout, *table);
    }
    if (const Table* table = book_.Find(kLossesTable)) ReadLosses(*table);
    profiles_.RefuseUnused();
    SettlePeriodLength();
    SettleCommitment();
    WarnOfShares();
    return std::move(problem_);
  }

 private:
  Columns Open(const Table& table, const std::vector<std::string>& headings) {
    Columns columns(table, headings, options_, warnings_);
    columns.CheckOtherColumns([&](const std::string& cell) { return profiles_.Has(cell); });
    return columns;
  }

  void ReadSettings(const Table& table) {
    Columns columns = Open(table, SettingHeadings());
    const size_t names = columns.Require("setting");
    const size_t values = columns.Require("value");
    columns.ObserveNumbers(values);
    std::set<std::string_view> seen;
    for (const Row* row : columns.rows()) {
      const Place name = columns.At(*row, names);
      const Place value{table, *row, values, name.cell().text};
      if (value.cell().text.empty()) continue;
      const auto setting = std::find_if(Settings().begin(), Settings().end(), [&](const auto& one) {
        return HeadingKey(one.heading) == HeadingKey(name.cell().text);
      });
      if (setting == Settings().end()) {
        std::vector<std::string> known;
        for (const FieldColumn& one : Settings()) known.emplace_back(one.heading);
        name.RefuseValue("is not a setting; the settings are " + absl::StrJoin(known, ", "));
      }
      if (!seen.insert(setting->heading).second) name.RefuseValue("is set twice");
      ReadField(columns, value, *setting, profiles_, problem_);
    }
    has_period_length_ = seen.contains("period_minutes");
  }

  NameLookup& NamesIn(std::string_view path) {
    return names_.try_emplace(path, "row of the table " + std::string(path)).first->second;
  }

  Message& AddElement(Message& owner, std::string_view path, const Place& place) {
    const auto [message, field] = ReachField(owner, path, place);
    return *message->GetReflection()->AddMessage(message, field);
  }

  // A bare "#3" as the third name is what an element without a name is called.
  Message& AddNamed(std::string_view path, const Place& name) {
    const std::string& cell = name.cell().text;
    if (IsSumRowLabel(cell)) {
      name.RefuseValue("looks like a row of sums; remove it, or put the name in quotes");
    }
    Message& element = AddElement(problem_, path, name);
    NameLookup& names = NamesIn(path);
    if (cell != NameOrPosition("", names.size())) {
      element.GetReflection()->SetString(&element, FindField(element, "name").descriptor,
                                         TextOf(cell));
    }
    names.Add(NameOrPosition(element, names.size()));
    return element;
  }

  Message& OwnerOf(const ListTable& layout, Columns& columns, const Place& name,
                   const Place& period) {
    NameLookup& names = NamesIn(layout.owners_path);
    if (layout.creates_owners && !names.Has(name)) {
      if (name.cell().text.empty()) name.RefuseValue("needs a name");
      return AddNamed(layout.owners_path, name);
    }
    const int index = names.Find(name);
    if (layout.period != PeriodColumn::kRequired && period.cell().text.empty()) {
      const auto [message, field] = ReachField(problem_, layout.owners_path, name);
      return *message->GetReflection()->MutableRepeatedMessage(message, field, index);
    }
    const int number = columns.Period(period, std::max(profiles_.periods(), 1));
    auto& costs = *problem_.mutable_units(index)->mutable_period_costs();
    if (costs.empty()) Spend(period, kValuesPerCost);
    while (costs.size() < number) costs.Add();
    if (layout.path.empty() && costs[number - 1].has_polynomial()) {
      period.RefuseValue("is given twice for this unit");
    }
    return costs[number - 1];
  }

  void Spend(const Place& place, size_t lists) {
    values_by_period_ += lists * profiles_.periods();
    if (values_by_period_ > kMaxValuesByPeriod) {
      place.Refuse("the system has more than " + Counted(kMaxValuesByPeriod, "value") +
                   " by period");
    }
  }

  void ReadList(const ListTable& layout, const Table& table) {
    Columns columns = Open(table, HeadingsOf(layout));
    const bool has_owners = !layout.owner_heading.empty();
    const size_t names = has_owners ? columns.Require(layout.owner_heading) : columns.Find("name");
    const size_t periods = layout.period == PeriodColumn::kRequired   ? columns.Require("period")
                           : layout.period == PeriodColumn::kOptional ? columns.Find("period")
                                                                      : Columns::kAbsent;
    std::vector<size_t> positions;
    for (const FieldColumn& column : layout.columns) {
      positions.push_back(column.rule == Rule::kRequired ? columns.Require(column.heading)
                                                         : columns.Find(column.heading));
      if (!IsOneOf(column.heading, kNameHeadings)) columns.ObserveNumbers(positions.back());
    }
    const size_t linear = std::ranges::count(HeadingsOf(layout), "cost_linear") > 0
                              ? columns.Find("cost_linear")
                              : Columns::kAbsent;
    const bool has_names = !columns.IsEmpty(names);
    const size_t commitment =
        layout.name == "units" ? columns.Find("commitment") : Columns::kAbsent;
    for (const Row* row : columns.rows()) {
      const Place name = columns.At(*row, names);
      if (has_names && name.cell().text.empty()) name.RefuseValue("needs a name");
      Message* element = has_owners ? &OwnerOf(layout, columns, name, columns.At(*row, periods))
                                    : &AddNamed(layout.path, name);
      if (layout.columns[0].path.empty()) {
        const Place place = columns.At(*row, positions[0]);
        if (place.cell().text.empty()) place.RefuseValue("needs a name");
        const auto [message, field] = ReachField(*element, layout.path, place);
        message->GetReflection()->AddString(message, field, TextOf(place.cell().text));
        continue;
      }
      if (has_owners && !layout.path.empty()) element = &AddElement(*element, layout.path, name);
      for (size_t i = has_owners ? 0 : 1; i < positions.size(); ++i) {
        const Place place = columns.At(*row, positions[i]);
        const FieldColumn& column = layout.columns[i];
        if (!place.cell().text.empty() &&
            (column.rule == Rule::kEveryPeriod || profiles_.Has(place.cell().text))) {
          Spend(place, 1);
        }
        ReadField(columns, place, column, profiles_, *element);
      }
      // A cost that went missing must not make energy free.
      if (linear != Columns::kAbsent && (*row)[linear].text.empty() &&
          FindField(*element, "polynomial.linear").message != nullptr) {
        columns.At(*row, linear).RefuseValue("needs a number, or 0 if energy is free");
      }
      if (layout.name == "units") commitment_cells_.push_back(columns.At(*row, commitment));
    }
  }

  // The first column names the units, then comes b0, and then a column of B for each unit.
  void ReadLosses(const Table& table) {
    Columns columns(table, {"unit", "b0"}, options_, warnings_);
    if (columns.rows().empty()) return;
    const Row& header = columns.header();
    const size_t names = header.FirstFilled();
    const NameLookup& units = NamesIn("units");
    const size_t b0 = HeadingKey(header[names + 1].text) == "b0" ? names + 1 : Columns::kAbsent;
    std::map<int, size_t> column_of_unit;
    for (size_t column = names + 1; column < header.cells.size(); ++column) {
      columns.ObserveNumbers(column);
      const Place heading{table, header, column};
      if (column == b0 || (IsNote(heading.cell().text) && !units.Has(heading))) continue;
      if (!column_of_unit.emplace(units.Find(heading), column).second) {
        heading.RefuseValue("is the heading of two columns; keep one");
      }
    }
    std::map<int, const Row*> row_of_unit;
    for (const Row* row : columns.rows()) {
      const Place name = columns.At(*row, names);
      if (!row_of_unit.emplace(units.Find(name), row).second) name.RefuseValue("has two rows");
    }
    for (int i = 0; i < units.size(); ++i) {
      if (row_of_unit.contains(i) && (column_of_unit.empty() || column_of_unit.contains(i)))
        continue;
      Refuse(table.file, 0,
             "it needs a row and a column for the unit " +
                 Quoted(NameOrPosition(problem_.units(i).name(), i)));
    }
    v1::Losses& losses = *problem_.mutable_losses();
    const bool has_b0 = !columns.IsEmpty(b0);
    for (const auto& [unit, row] : row_of_unit) {
      if (has_b0) losses.add_b0(columns.Number(columns.At(*row, b0)));
      if (column_of_unit.empty()) continue;
      v1::LossRow& b = *losses.add_b();
      for (const auto& [other, column] : column_of_unit) {
        b.add_row(columns.Number(columns.At(*row, column)));
      }
    }
  }

  void SettlePeriodLength() {
    const TimeStep step = StepOfTimes(problem_.demand());
    if (!step.is_from_labels) return;
    if (step.runs_backward && !profiles_.are_numbered()) {
      Refuse(book_.file, 0, "the profiles' times run backward; sort them with the oldest first");
    }
    if (options_.period_minutes) return;
    const double given = problem_.demand().period_minutes();
    if (!has_period_length_) {
      if (!step.minutes) {
        Refuse(book_.file, 0,
               "the profiles' times are not evenly spaced timestamps; mend them, or set "
               "period_minutes in the table system");
      }
      if (*step.minutes != 60) problem_.mutable_demand()->set_period_minutes(*step.minutes);
    } else if (step.minutes && *step.minutes != (given == 0 ? 60 : given)) {
      warnings_.push_back(
          Located(book_.file, 0,
                  absl::StrCat("the profiles' times are ", ExactNumber(*step.minutes),
                               " minutes apart, but period_minutes makes each period ",
                               ExactNumber(given == 0 ? 60 : given))));
    }
  }

  // A start cost alone does not say whether the solver may switch the unit off.
  void SettleCommitment() {
    for (int i = 0; i < problem_.units_size(); ++i) {
      v1::Unit& unit = *problem_.mutable_units(i);
      const Place& place = commitment_cells_[i];
      const std::optional<bool> chosen = ParseTruth(place.cell().text);
      if (!unit.has_commitment() || chosen == true) continue;
      if (unit.commitment().ByteSizeLong() > 0) {
        const std::string what = "the unit " + Quoted(NameOrPosition(unit.name(), i)) +
                                 " has rules or costs for starting and stopping";
        if (!chosen) {
          Refuse(place.table.file, place.row.line,
                 what +
                     "; say TRUE under \"commitment\" if the solver chooses when it runs, or "
                     "else FALSE");
        }
        warnings_.push_back(Located(place.table.file, place.row.line,
                                    what + ", which are left out as its commitment is FALSE"));
      }
      unit.clear_commitment();
    }
  }

  void WarnOfShares() {
    constexpr double kFarAboveOneMw = 5;
    for (int i = 0; i < problem_.units_size(); ++i) {
      const v1::Unit& unit = problem_.units(i);
      const auto& available = unit.availability().max_mw();
      if (available.empty() || unit.max_mw() < kFarAboveOneMw) continue;
      const double most = *std::max_element(available.begin(), available.end());
      if (most <= 0 || most > 1) continue;
      warnings_.push_back(
          Located(commitment_cells_[i].table.file, commitment_cells_[i].row.line,
                  "available_mw never passes 1 MW; if it is a share of max_mw, multiply it out"));
    }
  }

  static constexpr std::string_view kNameHeadings =
      "name bus from_bus to_bus fuel pollutant resource also_met_by unit storage branch link";
  // The memory of a `PeriodCost`, counted in numbers.
  static constexpr size_t kValuesPerCost = 5;

  const Book& book_;
  const ReadOptions& options_;
  Warnings& warnings_;
  Profiles profiles_;
  v1::Problem problem_;
  std::map<std::string_view, NameLookup> names_;  // By the path of their list.
  std::vector<Place> commitment_cells_;           // One for each unit.
  bool has_period_length_ = false;
  size_t values_by_period_ = 0;
};

}  // namespace

std::optional<v1::Problem> ReadSystem(const Source& source, Format format,
                                      const ReadOptions& options, Warnings& warnings) {
  if (!MayBeBook(source, format)) return std::nullopt;
  if (HoldsResult(source, options)) {
    Refuse(source.name, 0, "these are the tables of a result, not a problem");
  }
  const Book book = OpenBook(source, options);
  if (source.files.empty() && !IsSystem(book, options)) return std::nullopt;
  if (!source.files.empty() && !HasTable(book, "units") && !HasTable(book, kSystemTable)) {
    Refuse(source.name, 0,
           HasTable(book, "generators") && HasTable(book, "snapshots")
               ? "this is a PyPSA network; convert it in Python, with merit_dispatch.from_pypsa"
               : "a folder needs a units.csv; `merit convert island -o example/` writes one");
  }
  CheckOtherTables(book, warnings);
  return SystemReader(book, options, warnings).Read();
}

}  // namespace merit::files
