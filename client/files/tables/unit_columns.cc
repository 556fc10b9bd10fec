#include "client/files/tables/unit_columns.h"

#include <algorithm>
#include <array>
#include <optional>
#include <set>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/number.h"
#include "client/files/text.h"
#include "client/files/write.h"

namespace merit::files {
namespace {

using enum UnitField;

// Tried only where no other column gives the linear cost.
constexpr Meaning kPrice = {kLinear, "cost price offer bid offerprice bidprice fuelcost unitcost"};

// Tried only where every cell says yes or no.
constexpr Meaning kStatus = {kOnline, "status online inservice active available committed onoff"};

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
  ColumnFinder(const Table& table, double period_minutes, Warnings& warnings)
      : table_(table), period_minutes_(period_minutes), warnings_(warnings) {
    columns_.header_row = FindHeaderRow(table);
    columns_.first_row = columns_.header_row + 1;
    const Row* units = nullptr;
    if (columns_.first_row < table.rows.size() && IsRowOfUnits(table.rows[columns_.first_row])) {
      units = &table.rows[columns_.first_row++];
    }
    headings_ = HeadingsOf(table.rows[columns_.header_row], units);
    used_.resize(headings_.size());
  }

  UnitColumns Find(std::optional<CostTerm> a_is) {
    UseNames();
    for (const Meaning& meaning : PlainMeanings()) {
      if (meaning.field != kName) UseAll(meaning);
    }
    if (!Has(kMax)) UseAll(kCapacity);
    UseCostLetters(a_is);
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

  bool HasCost() const { return Has(kConstant) || Has(kLinear) || Has(kQuadratic) || Has(kCubic); }
  std::span<const Row> body() const { return std::span(table_.rows).subspan(columns_.first_row); }

  bool HasRepeats(size_t index) const {
    std::set<std::string_view> seen;
    return std::any_of(body().begin(), body().end(), [&](const Row& row) {
      return !row[index].text.empty() && !seen.insert(row[index].text).second;
    });
  }

  // Of columns such as Plant and Unit, the first that tells the units apart.
  void UseNames() {
    std::vector<size_t> candidates;
    for (const Meaning& meaning : PlainMeanings()) {
      for (size_t i = 0; meaning.field == kName && i < headings_.size(); ++i) {
        if (UnitIn(headings_[i], meaning)) candidates.push_back(i);
      }
    }
    if (candidates.empty()) return;
    const auto distinct = std::find_if(candidates.begin(), candidates.end(),
                                       [&](size_t index) { return !HasRepeats(index); });
    Use(distinct != candidates.end() ? *distinct : candidates[0], kName, "");
  }

  void UsePrice() {
    if (Has(kLinear)) return;
    const bool is_only_cost = !HasCost();
    for (size_t i = 0; i < headings_.size(); ++i) {
      const std::optional<std::string> unit = UnitIn(headings_[i], kPrice);
      if (!unit) continue;
      if (ParseCostUnit(*unit).value_or(CostUnit()).power == 1) {
        Use(i, kLinear, *unit);
      } else if (unit->empty() && is_only_cost && headings_[i].key != "fuelcost") {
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
      if (UnitIn(headings_[i], kStatus) && std::all_of(body().begin(), body().end(), fits)) {
        Use(i, kOnline, "");
      }
    }
  }

  // Columns without a heading before the first that has one only number the rows.
  void WarnOfUnused() {
    for (size_t i = header().FirstFilled(); i < headings_.size(); ++i) {
      if (used_[i]) continue;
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
      if (const auto unit = UnitIn(headings_[i], meaning)) Use(i, meaning.field, *unit);
    }
  }

  void Use(size_t index, UnitField field, const std::string& unit) {
    if (const UnitColumn* other = field < kZones ? columns_.Find(field) : nullptr) {
      At(index).Refuse(absl::StrCat("column ", other->index + 1, " (", Quoted(other->heading),
                                    ") means the same; keep one"));
    }
    if (!unit.empty() && !IsUnitOf(field, unit)) {
      At(index).Refuse(
          "its unit is not known; use MW, kW or GW for power, MW/h, MW/min or %/min for ramps, and "
          "$/h, $/MWh or $/MW2h for costs");
    }
    UnitColumn column{.index = index, .heading = headings_[index].text};
    if (IsCostTerm(field) || field == kAmplitude) {
      const CostUnit cost = ParseCostUnit(unit).value_or(CostUnit());
      const int power =
          IsCostTerm(field) ? static_cast<int>(field) - static_cast<int>(kConstant) : 0;
      // Papers often print $/MW or plain $ over any coefficient, so only a higher power is wrong.
      if (cost.power > power || (cost.power != power && cost.scale != 1)) {
        At(index).Refuse(absl::StrCat("its unit does not fit the coefficient of P^", power));
      }
      column.scale = cost.scale;
    } else if (field == kRampUp || field == kRampDown) {
      SetRampScale(unit, column);
    } else if (IsShareUnit(unit)) {
      column.scale = 0.01;
      column.is_share_of_max = true;
    } else {
      column.scale = (field == kFrequency ? FrequencyScale(unit) : PowerScale(unit)).value_or(1);
    }
    if (field == kMax && unit.empty()) WarnOfUnitInTitle(table_, header(), warnings_);
    columns_.fields.emplace(field, std::move(column));
    used_[index] = true;
  }

  void SetRampScale(const std::string& unit, UnitColumn& column) {
    const RampUnit ramp = ParseRampUnit(unit).value_or(RampUnit());
    column.is_share_of_max = ramp.is_share;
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
      const std::optional<std::string> unit = UnitIn(headings_[i], {kind, names});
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
    const std::optional<CostUnit> cost = ParseCostUnit(letter->unit);
    return cost && cost->power % 2 == 0 ? std::optional(cost->power) : std::nullopt;
  }

  void UseCostLetters(std::optional<CostTerm> a_is) {
    if (Has(kLinear) && Has(kQuadratic) && Has(kConstant)) return;
    std::array<std::optional<Letter>, 3> abc;
    for (size_t i = 0; i < 3; ++i) abc[i] = FindLetter(kLatinLetters[i], kLinear);
    // Beside other costs, Greek letters are emission coefficients.
    if (!abc[1] && !Has(kLinear)) {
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
      Use(abc[i]->index, terms[i], is_remark ? "" : abc[i]->unit);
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
    if (!Has(kMax)) refuse("no column gives the maximum output; name one max_mw or Pmax");
    if (!HasCost()) {
      refuse("no column gives a cost; name them constant, linear, quadratic, or a, b, c");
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
    if (!Has(kMin)) warn("no column gives the minimum output (min_mw or Pmin), so it is 0");
    if (!Has(kLinear)) warn("no column gives the linear cost (linear or b), so it is 0");
  }

  const Table& table_;
  double period_minutes_;
  Warnings& warnings_;
  UnitColumns columns_;
  std::vector<Heading> headings_;
  std::vector<bool> used_;
};

}  // namespace

const UnitColumn* UnitColumns::Find(UnitField field) const {
  const auto found = fields.find(field);
  return found != fields.end() ? &found->second : nullptr;
}

std::vector<const UnitColumn*> UnitColumns::All(UnitField field) const {
  std::vector<const UnitColumn*> columns;
  for (auto [it, end] = fields.equal_range(field); it != end; ++it) columns.push_back(&it->second);
  return columns;
}

std::optional<bool> IsOnline(const Cell& cell) {
  const std::string key = HeadingKey(cell.text);
  if (cell.text == "1" || IsOneOf(key, "on online yes y true inservice wahr ja")) return true;
  if (cell.text == "0" || IsOneOf(key, "off offline no n false out outofservice falsch nein")) {
    return false;
  }
  return std::nullopt;
}

UnitColumns FindUnitColumns(const Table& table, double period_minutes, const ReadOptions& options,
                            Warnings& warnings) {
  return ColumnFinder(table, period_minutes, warnings).Find(options.a_is);
}

}  // namespace merit::files
