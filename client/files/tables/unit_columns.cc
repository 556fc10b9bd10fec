#include "client/files/tables/unit_columns.h"

#include <algorithm>
#include <array>
#include <optional>
#include <set>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/files/csv_text.h"
#include "client/files/tables/column_choice.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/number.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

using enum UnitField;

// Tried only where no other column gives the linear cost.
constexpr Meaning kPrice = {kLinear, "cost price offer bid offerprice bidprice unitcost"};

// Tried only where every cell says yes or no.
constexpr Meaning kStatus = {kOnline, "status online inservice active available committed onoff"};

// Yes or no, or hours on with hours off as negative numbers.
constexpr Meaning kInitialStatus = {kSignedHours,
                                    "initialstatus initialstate inistatus inistate "
                                    "initstatus initstate"};

// Columns whose meaning depends on their company.
constexpr std::array<std::string_view, 6> kLatinLetters = {
    "a ai costa acost coefa acoef coeffa acoeff coefficienta acoefficient",
    "b bi costb bcost coefb bcoef coeffb bcoeff coefficientb bcoefficient",
    "c ci costc ccost coefc ccoef coeffc ccoeff coefficientc ccoefficient",
    "d di",
    "e ei",
    "f fi"};
constexpr std::array<std::string_view, 3> kGreekLetters = {"alpha alphai", "beta betai",
                                                           "gamma gammai"};

class ColumnFinder {
 public:
  ColumnFinder(const Table& table, double period_minutes, const ReadOptions& options,
               Warnings& warnings)
      : table_(table), period_minutes_(period_minutes), options_(options), warnings_(warnings) {
    columns_.header_row = FindHeaderRow(table, options);
    columns_.first_row = columns_.header_row + 1;
    const Row* units = nullptr;
    if (columns_.first_row < table.rows.size() && IsRowOfUnits(table.rows[columns_.first_row])) {
      units = &table.rows[columns_.first_row++];
    }
    headings_ = HeadingsOf(table.rows[columns_.header_row], units);
    used_.resize(headings_.size());
    columns_.headings = ListOf(headings_);
    columns_.is_pypsa = HasHeading("p_nom");
  }

  UnitColumns Find() {
    UseChoices();
    UseNames();
    UseOffers();
    // Beside an existing capacity, these bound what may be built.
    const bool plans_capacity = HasHeading("Existing_Cap_MW");
    for (size_t i = 0; plans_capacity && i < headings_.size(); ++i) {
      if (!used_[i] && IsOneOf(headings_[i].key, "mincapmw maxcapmw")) LeaveOut(i);
    }
    for (const Meaning& meaning : PlainMeanings()) {
      if (meaning.field != kName) UseAll(meaning);
    }
    if (!Has(kMax)) UseAll(kCapacity);
    UseCostLetters(options_.a_is);
    UseEmissions();
    UseValveLetters();
    UsePrice();
    UseStatus();
    UseUnlabelledNames();
    WarnOfUnused();
    CheckComplete();
    return std::move(columns_);
  }

 private:
  struct Letter {
    size_t index;
    std::string unit;
  };

  const Row& header() const { return table_.rows[columns_.header_row]; }
  Place At(size_t index) const { return {table_, header(), index, headings_[index].text}; }
  bool Has(UnitField field) const { return columns_.fields.contains(field); }

  bool IsChosen(UnitField field) const { return Has(field) && columns_.Find(field)->is_chosen; }

  bool HasHeading(std::string_view text) const {
    return std::any_of(headings_.begin(), headings_.end(),
                       [&](const Heading& heading) { return heading.text == text; });
  }

  bool HasCost() const {
    return std::any_of(columns_.fields.begin(), columns_.fields.end(),
                       [](const auto& entry) { return IsRunningCost(entry.first); });
  }

  // The unit of a column with that meaning, unless the column is settled already.
  std::optional<std::string> FreeUnitIn(size_t index, const Meaning& meaning) const {
    return settled_[index] ? std::nullopt : UnitIn(headings_[index], meaning);
  }

  void LeaveOut(size_t index) {
    warnings_.push_back(At(index).Located("unknown column, left out"));
    used_[index] = settled_[index] = true;
  }

  void UseChoices() {
    settled_ = Ignored(options_, headings_, /*with_patterns=*/false);
    for (const ColumnChoice& choice : options_.columns) {
      if (!IsForUnits(choice)) continue;
      const Heading name(choice.field);
      for (const size_t i : RequireColumns(choice, headings_, table_, header().line)) {
        for (const auto& [field, unit] : FieldsNamed(name)) {
          // The "mw" in a field's name yields to a heading's own "(kW)".
          const bool is_default = unit.empty() || (name.key == name.name && unit.starts_with("mw"));
          const std::string own = is_default ? TrailingUnit(headings_[i], field) : "";
          UnitColumn& column = Use(i, field, own.empty() ? unit : own);
          column.is_chosen = true;
          column.is_width = name.name == "offerwidth";
          if (field == kEmission) column.pollutant = PollutantIn(name);
        }
        settled_[i] = true;
      }
    }
    used_ = settled_;
  }

  // In the order of the numbers in their headings.
  std::vector<size_t> OfferColumns(const Meaning& meaning) const {
    std::vector<size_t> found;
    for (size_t i = 0; i < headings_.size() && !IsChosen(meaning.field); ++i) {
      if (FreeUnitIn(i, meaning)) found.push_back(i);
    }
    const auto number = [&](size_t i) {
      std::string_view key = headings_[i].key;
      TakeWhile(key, IsLetter);
      const std::string_view digits = TakeWhile(key, IsDigit);
      return std::pair(digits.size(), digits);
    };
    std::stable_sort(found.begin(), found.end(),
                     [&](size_t a, size_t b) { return number(a) < number(b); });
    return found;
  }

  void UseOffers() {
    if (!Has(kOfferMw) && OfferColumns(OfferMeanings()[0]).empty()) return;
    for (const Meaning& meaning : OfferMeanings()) {
      for (const size_t i : OfferColumns(meaning)) {
        std::string unit = *FreeUnitIn(i, meaning);
        if (headings_[i].key.starts_with("outputpct")) unit = "pu";  // As RTS-GMLC means it.
        const bool is_price = meaning.field == kOfferCost && IsCostOfOneMwh(unit);
        Use(i, is_price ? kOfferPrice : meaning.field, unit);
        settled_[i] = true;
      }
    }
  }

  void UseEmissions() {
    for (size_t i = 0; i < headings_.size(); ++i) {
      const std::string pollutant = PollutantIn(headings_[i]);
      if (used_[i] || pollutant.empty()) continue;
      const std::string unit = TrailingUnit(headings_[i], kEmission);
      if (!unit.empty()) Use(i, kEmission, unit).pollutant = pollutant;
    }
  }

  std::span<const Row> body() const { return std::span(table_.rows).subspan(columns_.first_row); }

  bool HasRepeats(size_t index) const {
    std::set<std::string_view> seen;
    return std::any_of(body().begin(), body().end(), [&](const Row& row) {
      return !row[index].text.empty() && !seen.insert(row[index].text).second;
    });
  }

  // Of columns such as Plant and Unit, the first that tells the units apart.
  void UseNames() {
    if (Has(kName)) return;
    std::vector<size_t> candidates;
    for (const Meaning& meaning : PlainMeanings()) {
      for (size_t i = 0; meaning.field == kName && i < headings_.size(); ++i) {
        if (FreeUnitIn(i, meaning)) candidates.push_back(i);
      }
    }
    if (candidates.empty()) return;
    const auto distinct = std::find_if(candidates.begin(), candidates.end(),
                                       [&](size_t index) { return !HasRepeats(index); });
    Use(distinct != candidates.end() ? *distinct : candidates[0], kName, "");
  }

  void UsePrice() {
    if (Has(kLinear) || Has(kVariableCost) || Has(kOfferMw)) return;
    const bool is_only_cost = !HasCost();
    for (size_t i = 0; i < headings_.size(); ++i) {
      const std::optional<std::string> unit = FreeUnitIn(i, kPrice);
      if (!unit) continue;
      if (IsCostOfOneMwh(*unit)) {
        Use(i, kLinear, *unit);
      } else if (unit->empty() && is_only_cost) {
        Use(i, kLinear, "");
        warnings_.push_back(At(i).Located("it is read as the cost of one MWh"));
      }
    }
  }

  void UseStatus() {
    for (size_t i = 0; i < headings_.size(); ++i) {
      const auto fits = [i](const Row& row) {
        return row[i].text.empty() || !HasNumber(row) || IsOnline(row[i]).has_value() ||
               IsTotalLabel(row.Label().text);
      };
      const auto says_yes_or_no = [&] { return std::all_of(body().begin(), body().end(), fits); };
      if (!IsChosen(kOnline) && FreeUnitIn(i, kStatus) && says_yes_or_no()) Use(i, kOnline, "");
      if (const auto unit = FreeUnitIn(i, kInitialStatus)) {
        Use(i, unit->empty() && says_yes_or_no() ? kInitiallyOnline : kSignedHours, *unit);
      }
    }
  }

  // Columns without a heading before the first that has one only number the rows.
  void WarnOfUnused() {
    const std::vector<bool> ignored = Ignored(options_, headings_, /*with_patterns=*/true);
    for (size_t i = header().FirstFilled(); i < headings_.size(); ++i) {
      if (used_[i] || ignored[i]) continue;
      columns_.unread.push_back({.index = i, .heading = headings_[i].text});
      const std::vector<std::string> words = Words(headings_[i].text);
      if (HasPowerOfTen(headings_[i].text) && !words.empty() && IsOneOf(words[0], "a b c e f")) {
        At(i).Refuse("a factor in a heading is not applied; write each value in full");
      }
      if (!headings_[i].text.empty()) {
        warnings_.push_back(At(i).Located("unknown column, left out"));
      } else if (std::any_of(body().begin(), body().end(),
                             [i](const Row& row) { return !row[i].text.empty(); })) {
        warnings_.push_back(At(i).Located("column without a heading, left out"));
      }
    }
  }

  void UseAll(const Meaning& meaning) {
    for (size_t i = 0; i < headings_.size(); ++i) {
      std::optional<std::string> unit = FreeUnitIn(i, meaning);
      if (!unit) continue;
      if (IsChosen(meaning.field) && meaning.field != kVariableCost) {
        if (!used_[i]) warnings_.push_back(At(i).Located("--column names another; left out"));
        used_[i] = true;
        continue;
      }
      if (columns_.is_pypsa && unit->empty()) unit = PypsaUnit(headings_[i], meaning.field);
      Use(i, meaning.field, *unit);
    }
  }

  // PyPSA's ramps are shares by the period, and its times are counts of periods.
  static std::string PypsaUnit(const Heading& heading, UnitField field) {
    if (IsAmong(field, kMinUp, kHoursOff)) return "periods";
    if (!heading.text.starts_with("ramp_limit_")) return "";
    return field == kRampUp || field == kRampDown ? "puperperiod" : "pu";
  }

  UnitColumn& Use(size_t index, UnitField field, const std::string& unit) {
    if (const UnitColumn* other = field < kVariableCost ? columns_.Find(field) : nullptr) {
      At(index).Refuse(absl::StrCat("column ", other->index + 1, " (", Quoted(other->heading),
                                    ") means the same; leave one out with ", other->Flag("ignore"),
                                    " or ", ColumnFlag("ignore", headings_[index].text, index)));
    }
    if (unit.empty() ? field == kEmission : !IsUnitOf(field, unit)) {
      At(index).Refuse(absl::StrCat(
          "its unit is not known; use MW, kW or GW for power, MW/h, MW/min or %/min for ramps, "
          "$/h, $/MWh or $/MW2h for costs, MMBtu or GJ for fuel, and t/MWh for emissions. If it "
          "is one of these, give ",
          ColumnFlag("FIELD (UNIT)", headings_[index].text, index), ", or else ",
          ColumnFlag("ignore", headings_[index].text, index)));
    }
    UnitColumn column{.index = index, .heading = headings_[index].text, .unit = unit};
    SetScale(field, column);
    if (field == kMax && unit.empty()) WarnOfUnitInTitle(table_, header(), warnings_);
    used_[index] = true;
    return columns_.fields.emplace(field, std::move(column))->second;
  }

  void SetCoefficientScale(const CostUnit& unit, int power, UnitColumn& column) const {
    // Papers often print $/MW or plain $ over any coefficient, so only a higher power is wrong.
    if (unit.power > power || (unit.power != power && unit.scale != 1)) {
      At(column.index).Refuse(absl::StrCat("its unit does not fit the coefficient of P^", power));
    }
    column.scale = unit.scale;
  }

  void SetScale(UnitField field, UnitColumn& column) {
    const std::string& unit = column.unit;
    const auto power_from = [field](UnitField first) {
      return static_cast<int>(field) - static_cast<int>(first);
    };
    const CostUnit cost = ParseCostUnit(unit).value_or(CostUnit());
    if (IsCostTerm(field)) {
      SetCoefficientScale(cost, power_from(kConstant), column);
    } else if (field == kAmplitude || field == kOfferCost) {
      SetCoefficientScale(cost, 0, column);
    } else if (field == kVariableCost || field == kOfferPrice || field == kFuelPrice) {
      SetCoefficientScale(cost, 1, column);
      column.mmbtu = FuelMeasure(unit).value_or(0);
    } else if (const std::optional<HeatUnit> heat = ParseHeatUnit(unit)) {
      SetCoefficientScale(heat->per, field == kOfferHeat ? 1 : power_from(kHeatConstant), column);
      column.mmbtu = heat->mmbtu;
    } else if (field == kRampUp || field == kRampDown) {
      SetRampScale(unit, column);
    } else if (IsAmong(field, kMinUp, kHoursOff)) {
      column.scale = (unit == "periods" ? period_minutes_ : MinutesIn(unit).value_or(60)) / 60;
    } else if (ShareScale(unit) || field == kMaxShare || field == kEfficiency) {
      column.scale = ShareScale(unit).value_or(1);
      column.is_share = true;
    } else {
      column.scale = (field == kFrequency  ? FrequencyScale(unit)
                      : field == kEmission ? EmissionScale(unit)
                                           : PowerScale(unit))
                         .value_or(1);
    }
  }

  void SetRampScale(const std::string& unit, UnitColumn& column) {
    const RampUnit ramp = ParseRampUnit(unit).value_or(RampUnit());
    column.is_share = ramp.is_share;
    column.scale =
        ramp.scale * 60 / (ramp.is_per_period ? period_minutes_ : ramp.minutes.value_or(60));
    if (ramp.is_per_period || ramp.minutes || period_minutes_ == 60 || used_[column.index]) return;
    warnings_.push_back(
        At(column.index)
            .Located(absl::StrCat(
                "it is read as a ramp per hour, though a period has ", ExactNumber(period_minutes_),
                " minutes; write (MW/h), (MW/min) or (MW/period) in the heading")));
  }

  std::optional<Letter> FindLetter(std::string_view names, UnitField kind) const {
    std::optional<Letter> letter;
    for (size_t i = 0; i < headings_.size(); ++i) {
      const std::optional<std::string> unit = FreeUnitIn(i, {kind, names});
      if (!unit) continue;
      if (letter) {
        At(i).Refuse(absl::StrCat("column ", letter->index + 1, " has the same name; keep one"));
      }
      letter = Letter{i, *unit};
    }
    return letter;
  }

  // The power of P that a letter's unit or remark gives away, if it is 0 or 2.
  static std::optional<int> PowerShown(const std::optional<Letter>& letter) {
    if (!letter || letter->unit.empty()) return std::nullopt;
    if (letter->unit == "constant") return 0;
    if (letter->unit == "quadratic") return 2;
    const std::optional<HeatUnit> heat = ParseHeatUnit(letter->unit);
    const std::optional<CostUnit> cost = heat ? heat->per : ParseCostUnit(letter->unit);
    return cost && cost->power % 2 == 0 ? std::optional(cost->power) : std::nullopt;
  }

  void UseCostLetters(std::optional<CostTerm> a_is) {
    if (Has(kLinear) && Has(kQuadratic) && Has(kConstant)) return;
    std::array<std::optional<Letter>, 3> abc;
    for (size_t i = 0; i < 3; ++i) abc[i] = FindLetter(kLatinLetters[i], kLinear);
    // Beside other costs, Greek letters are emission coefficients.
    if (!abc[1] && !Has(kLinear) && !Has(kHeatRate) && !Has(kVariableCost)) {
      for (size_t i = 0; i < 3; ++i) abc[i] = FindLetter(kGreekLetters[i], kLinear);
    }
    const std::optional<int> a_power = PowerShown(abc[0]);
    const std::optional<int> c_power = PowerShown(abc[2]);
    if (!a_is && a_power != c_power) {
      a_is = a_power == 2 || c_power == 0 ? CostTerm::kQuadratic : CostTerm::kConstant;
    }
    if (!a_is && (abc[0] || abc[2])) {
      Refuse(table_.file, header().line,
             "columns a, b, c can mean a + b*P + c*P^2 or a*P^2 + b*P + c; say which with "
             "--a-is constant or --a-is quadratic, or name them constant, linear, quadratic");
    }
    std::array<UnitField, 3> terms = {kConstant, kLinear, kQuadratic};
    if (a_is == CostTerm::kQuadratic) std::swap(terms[0], terms[2]);
    for (size_t i = 0; i < 3; ++i) {
      if (!abc[i]) continue;
      const bool is_remark = abc[i]->unit == (terms[i] == kLinear     ? "linear"
                                              : terms[i] == kConstant ? "constant"
                                                                      : "quadratic");
      // One letter's unit of heat holds for all three.
      const bool is_heat = std::any_of(abc.begin(), abc.end(), [](const auto& letter) {
        return letter && ParseHeatUnit(letter->unit);
      });
      const int to_heat =
          is_heat ? static_cast<int>(kHeatConstant) - static_cast<int>(kConstant) : 0;
      Use(abc[i]->index, static_cast<UnitField>(static_cast<int>(terms[i]) + to_heat),
          is_remark ? "" : abc[i]->unit);
    }
  }

  // The valve term is e, f in most papers, and d, e in those that have no f.
  void UseValveLetters() {
    const std::optional<Letter> d = FindLetter(kLatinLetters[3], kAmplitude);
    const std::optional<Letter> f = FindLetter(kLatinLetters[5], kFrequency);
    const std::optional<Letter> e = FindLetter(kLatinLetters[4], d && !f ? kFrequency : kAmplitude);
    if (d && e && !f) {
      Use(d->index, kAmplitude, d->unit);
      Use(e->index, kFrequency, e->unit);
      warnings_.push_back(
          At(d->index).Located("d and e are read as the valve term's amplitude and frequency"));
      return;
    }
    if (d && !Has(kCubic)) {
      At(d->index).Refuse("it may be the cubic term or something else; name it cubic or remove it");
    }
    if (e) Use(e->index, kAmplitude, e->unit);
    if (f) Use(f->index, kFrequency, f->unit);
  }

  // A first column with text but no known heading.
  void UseUnlabelledNames() {
    if (Has(kName) || columns_.first_row >= table_.rows.size()) return;
    const Row& row = table_.rows[columns_.first_row];
    const size_t first = row.FirstFilled();
    if (first >= headings_.size() || used_[first] || IsNumber(row[first])) return;
    Use(first, kName, "");
    if (headings_[first].text.empty()) return;
    warnings_.push_back(At(first).Located("unknown column, taken for the units' names"));
  }

  void CheckComplete() {
    const auto refuse = [&](const char* what) { Refuse(table_.file, header().line, what); };
    const auto warn = [&](const char* what) {
      warnings_.push_back(Located(table_.file, header().line, what));
    };
    const auto lacks = [&](const char* what) {
      Refuse(table_.file, header().line,
             absl::StrCat(what, ". The headings are ", columns_.headings));
    };
    const bool has_shares = std::any_of(columns_.fields.begin(), columns_.fields.end(),
                                        [](const auto& entry) { return entry.second.is_share; });
    if (!Has(kMax) && (!Has(kOfferMw) || has_shares)) {
      lacks("no column gives the maximum output; name one with --column max_mw=HEADING");
    }
    if (!HasCost()) {
      lacks(
          "no column gives a cost; name the cost of a MWh with --column linear=HEADING, and any "
          "others with constant, quadratic, heat_rate or fuel_price");
    }
    if (Has(kCubic) && !Has(kConstant) &&
        IsOneOf(headings_[columns_.Find(kCubic)->index].name, "c3 a3")) {
      refuse(
          "coefficients numbered from 1 to 3 can mean several things; name them constant, linear, "
          "quadratic and cubic");
    }
    if (Has(kAmplitude) != Has(kFrequency)) {
      refuse("the valve term needs both columns: valve_amplitude (e) and valve_frequency (f)");
    }
    if (columns_.fields.count(kZoneFrom) != columns_.fields.count(kZoneTo)) {
      refuse("each prohibited zone needs a column for its lower edge and one for its upper edge");
    }
    if (!Has(kMin) && !Has(kOfferCost)) {
      warn("no column gives the minimum output (min_mw or Pmin), so it is 0");
    }
    if (!Has(kLinear) && !Has(kVariableCost) && !Has(kFuelPrice) && !Has(kOfferMw)) {
      warn("no column gives the linear cost (linear or b), so it is 0");
    }
  }

  const Table& table_;
  double period_minutes_;
  const ReadOptions& options_;
  Warnings& warnings_;
  UnitColumns columns_;
  std::vector<Heading> headings_;
  std::vector<bool> used_;
  std::vector<bool> settled_;  // Those that no heading's meaning may claim any more.
};

}  // namespace

std::string UnitColumn::Flag(std::string_view field) const {
  return ColumnFlag(field, heading, index);
}

const UnitColumn* UnitColumns::Find(UnitField field) const {
  const auto found = fields.lower_bound(field);
  return found != fields.end() && found->first == field ? &found->second : nullptr;
}

std::vector<const UnitColumn*> UnitColumns::All(UnitField field) const {
  std::vector<const UnitColumn*> columns;
  for (auto [it, end] = fields.equal_range(field); it != end; ++it) columns.push_back(&it->second);
  return columns;
}

std::optional<bool> IsOnline(const Cell& cell) {
  const std::string key = HeadingKey(cell.text);
  if (IsOneOf(cell.text, "1 1.0") || IsOneOf(key, "on online yes y true inservice wahr ja"))
    return true;
  if (IsOneOf(cell.text, "0 0.0") ||
      IsOneOf(key, "off offline no n false out outofservice falsch nein")) {
    return false;
  }
  return std::nullopt;
}

UnitColumns FindUnitColumns(const Table& table, double period_minutes, const ReadOptions& options,
                            Warnings& warnings) {
  return ColumnFinder(table, period_minutes, options, warnings).Find();
}

}  // namespace merit::files
