#include "client/files/tables/unit_columns.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/files/tables/heading.h"
#include "client/files/tables/number.h"
#include "client/files/text.h"
#include "client/files/write.h"

namespace merit::files {
namespace {

using enum UnitField;

constexpr size_t kMaxTitleRows = 200;
constexpr size_t kMaxColumns = 1000;

struct Meaning {
  UnitField field;
  std::string_view names;  // As heading keys, with "#" for any number.
};

// "Ramp" is both ways, and so is listed twice.
constexpr std::array<Meaning, 19> kMeanings = {{
    {kName, "name unitname generatorname genname plantname bezeichnung nom nombre"},
    {kName,
     "unit units generator gen plant station block id unitid genid generatorid unitno genno "
     "generatorno unitnumber generatingunit label no nr i"},
    {kMin,
     "min pmin pimin pmini pgmin pgimin minp minimum minoutput minimumoutput minpower minimumpower "
     "mingen mingeneration minimumgeneration minload minimumload mincapacity minimumcapacity "
     "lowerlimit minlimit ecomin mwmin"},
    {kMax,
     "max pmax pimax pmaxi pgmax pgimax maxp maximum maxoutput maximumoutput maxpower maximumpower "
     "maxgen maxgeneration maximumgeneration maxload maximumload maxcapacity maximumcapacity "
     "upperlimit maxlimit ecomax mwmax"},
    {kConstant,
     "constant const constantcost costconstant constantterm constantcoefficient fixedcost "
     "noloadcost noload c0 a0 cost0"},
    {kLinear,
     "linear lin linearcost costlinear linearterm linearcoefficient marginalcost variablecost c1 "
     "a1 "
     "cost1"},
    {kQuadratic,
     "quadratic quad quadraticcost costquadratic quadraticterm quadraticcoefficient c2 a2 cost2"},
    {kCubic, "cubic cubiccost costcubic cubicterm cubiccoefficient c3 a3 cost3"},
    {kAmplitude, "amplitude valveamplitude valvepointamplitude valvee"},
    {kFrequency, "frequency valvefrequency valvepointfrequency valvef"},
    {kInitial,
     "initial p0 pi0 p0i pg0 po pinit pinitial init initialoutput initialpower initialgeneration "
     "previousoutput pprev"},
    {kRampUp,
     "ur uri ru rup rampup upramp rampuprate rampuplimit upramprate upramplimit ramprateup"},
    {kRampDown,
     "dr dri rd rdown rampdown rampdn downramp rampdownrate rampdownlimit downramprate "
     "downramplimit rampratedown"},
    {kRampUp, "ramp ramprate ramplimit"},
    {kRampDown, "ramp ramprate ramplimit"},
    {kReserve, "maxreserve reserve reservecap reservemax reservelimit spinningreserve rmax srmax"},
    {kZones,
     "zones prohibitedzones prohibitedzone prohibitedoperatingzones prohibitedoperatingzone "
     "forbiddenzones poz pozs zone# poz# prohibitedzone#"},
    {kZoneFrom,
     "zone#from zone#min zone#low zone#lower poz#from poz#min poz#low poz#lower zonefrom pozfrom"},
    {kZoneTo,
     "zone#to zone#max zone#high zone#upper poz#to poz#max poz#high poz#upper zoneto pozto"},
}};

// Tried only where no column above has given the field.
constexpr Meaning kCapacity = {kMax, "capacity installedcapacity ratedpower pnom"};

// Columns whose meaning depends on their company.
constexpr std::array<std::string_view, 6> kLatinLetters = {"a ai", "b bi", "c ci",
                                                           "d di", "e ei", "f fi"};
constexpr std::array<std::string_view, 3> kGreekLetters = {"alpha alphai", "beta betai",
                                                           "gamma gammai"};

bool IsCostTerm(UnitField field) { return field >= kConstant && field <= kCubic; }

std::optional<double> FrequencyScale(std::string_view unit) {
  if (!Take(unit, "rad")) Take(unit, "1");
  if (unit == "mw1") return 1;
  Take(unit, "per");
  const std::optional<double> mw = PowerScale(unit);
  return mw ? std::optional(1 / *mw) : std::nullopt;
}

bool IsUnitOf(UnitField field, std::string_view unit) {
  if (field == kName) return false;
  if (IsCostTerm(field) || field == kAmplitude) return ParseCostUnit(unit).has_value();
  if (field == kFrequency) return FrequencyScale(unit).has_value();
  if (field == kRampUp || field == kRampDown) return ParseRampUnit(unit).has_value();
  return PowerScale(unit).has_value();
}

// "Zone 2 from" as "zone#from".
Heading WithoutZoneNumber(Heading heading) {
  for (std::string* key : {&heading.key, &heading.name}) {
    const size_t begin = key->find_first_of("0123456789");
    if (begin == std::string::npos) continue;
    key->replace(begin, key->find_first_not_of("0123456789", begin) - begin, 1, '#');
  }
  return heading;
}

// The heading's unit if it has that meaning. The unit is not checked where it stands in brackets.
std::optional<std::string> UnitIn(const Heading& given, const Meaning& meaning) {
  const Heading heading = meaning.field >= kZones ? WithoutZoneNumber(given) : given;
  const auto is_unit = [&](std::string_view unit) { return IsUnitOf(meaning.field, unit); };
  if (auto unit = heading.Match(meaning.names, is_unit)) return unit;
  if (heading.name.empty() || !IsOneOf(heading.name, meaning.names)) return std::nullopt;
  const std::string bracket = heading.key.substr(std::min(heading.name.size(), heading.key.size()));
  const bool is_remark =
      meaning.field == kName || IsOneOf(bracket, "a b c d e f pmin pmax p0 ur dr valve optional");
  return is_remark ? "" : bracket;
}

bool AnyHeadingMeans(const std::vector<Heading>& headings, const Meaning& meaning) {
  return std::any_of(headings.begin(), headings.end(),
                     [&](const Heading& heading) { return UnitIn(heading, meaning).has_value(); });
}

// How many of the fields the row names.
int HeaderScore(const Row& row) {
  if (row.cells.size() > kMaxColumns || row.Filled() < 2) return 0;
  const std::vector<Heading> headings = HeadingsOf(row, nullptr);
  int score = AnyHeadingMeans(headings, kCapacity) ? 1 : 0;
  for (const Meaning& meaning : kMeanings) {
    score += meaning.field != kName && AnyHeadingMeans(headings, meaning) ? 1 : 0;
  }
  return score;
}

size_t FindHeaderRow(const Table& table) {
  size_t best = 0;
  int best_score = 0;
  for (size_t r = 0; r < std::min(table.rows.size(), kMaxTitleRows); ++r) {
    const Row& row = table.rows[r];
    if (best_score >= 2 && HasNumber(row)) break;
    const int score = HeaderScore(row);
    if (score <= best_score) continue;
    best = r;
    best_score = score;
  }
  if (best_score > 0) return best;
  throw WrongKindOfTable(
      table, table.rows.empty() ? 0 : table.rows[0].line,
      "this is not JSON, text-proto or a MATPOWER case, and no row is the header of a unit table, "
      "such as: name, min_mw, max_mw, constant, linear, quadratic");
}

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
    for (const Meaning& meaning : kMeanings) UseAll(meaning);
    if (!Has(kMax)) UseAll(kCapacity);
    UseCostLetters(a_is);
    UseValveLetters();
    UseUnlabelledNames();
    for (size_t i = 0; i < headings_.size(); ++i) {
      if (used_[i] || headings_[i].text.empty()) continue;
      warnings_.push_back(At(i).Located("unknown column, left out"));
    }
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

  void UseAll(const Meaning& meaning) {
    for (size_t i = 0; i < headings_.size(); ++i) {
      if (meaning.field == kName && Has(kName)) return;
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
    } else {
      column.scale = (field == kFrequency ? FrequencyScale(unit) : PowerScale(unit)).value_or(1);
    }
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
    if (!Has(kConstant) && !Has(kLinear) && !Has(kQuadratic) && !Has(kCubic)) {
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

UnitColumns FindUnitColumns(const Table& table, double period_minutes, const ReadOptions& options,
                            Warnings& warnings) {
  return ColumnFinder(table, period_minutes, warnings).Find(options.a_is);
}

}  // namespace merit::files
