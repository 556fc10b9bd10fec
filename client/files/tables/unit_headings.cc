#include "client/files/tables/unit_headings.h"

#include <algorithm>
#include <array>
#include <vector>

#include "client/files/tables/number.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

using enum UnitField;

constexpr size_t kMaxColumns = 1000;

constexpr std::string_view kBothRamps =
    "ramp ramps ramprate ramprates ramplimit ramplimits ramping rampingrate rampinglimit maxramp "
    "maxramprate";

constexpr std::array<Meaning, 19> kMeanings = {{
    {kName, "name unitname generatorname genname plantname bezeichnung nom nombre"},
    {kName,
     "unit units generator generators gen plant station block id unitid genid generatorid unitno "
     "genno generatorno unitnumber generatingunit label no nr i"},
    {kMin,
     "min pmin pimin pmini pgmin pgimin minp minimum minoutput minimumoutput minpower minimumpower "
     "mingen mingeneration minimumgeneration minload minimumload mincapacity minimumcapacity "
     "mincap lowerlimit minlimit minimumlimit ecomin mwmin powermin outputmin minstablelevel "
     "minstablegeneration minimumstablegeneration minstableload lsl"},
    {kMax,
     "max pmax pimax pmaxi pgmax pgimax maxp maximum maxoutput maximumoutput maxpower maximumpower "
     "maxgen maxgeneration maximumgeneration maxload maximumload maxcapacity maximumcapacity "
     "maxcap upperlimit maxlimit maximumlimit ecomax mwmax powermax outputmax hsl"},
    {kConstant,
     "constant const constantcost costconstant constantterm constantcoefficient fixedcost fixed "
     "noloadcost noload c0 a0 cost0 cp0"},
    {kLinear,
     "linear lin linearcost costlinear linearterm linearcoefficient marginalcost variablecost "
     "incrementalcost srmc c1 a1 cost1 cp1"},
    {kQuadratic,
     "quadratic quad quadraticcost costquadratic quadraticterm quadraticcoefficient quadcost "
     "marginalcostquadratic c2 a2 cost2 cp2"},
    {kCubic, "cubic cubiccost costcubic cubicterm cubiccoefficient c3 a3 cost3"},
    {kAmplitude, "amplitude valveamplitude valvepointamplitude valvee"},
    {kFrequency, "frequency valvefrequency valvepointfrequency valvef"},
    {kInitial,
     "initial p0 pi0 p0i pg0 po pini pinit pinitial init initialoutput initialpower "
     "initialgeneration previousoutput currentoutput pprev"},
    {kRampUp,
     "ur uri ru rup rampup upramp rampuprate rampuplimit upramprate upramplimit ramprateup uprate "
     "maxrampup rampupmax"},
    {kRampDown,
     "dr dri rd rdown rampdown rampdn downramp rampdownrate rampdownlimit downramprate "
     "downramplimit rampratedown downrate maxrampdown rampdownmax"},
    {kRampUp, kBothRamps},
    {kRampDown, kBothRamps},
    {kReserve, "maxreserve reserve reservecap reservemax reservelimit spinningreserve rmax srmax"},
    {kZones,
     "zones prohibitedzones prohibitedzone prohibitedoperatingzones prohibitedoperatingzone "
     "forbiddenzones poz pozs zone# poz# prohibitedzone#"},
    {kZoneFrom,
     "zone#from zone#min zone#low zone#lower poz#from poz#min poz#low poz#lower zonefrom pozfrom"},
    {kZoneTo,
     "zone#to zone#max zone#high zone#upper poz#to poz#max poz#high poz#upper zoneto pozto"},
}};

// "Zone 2 from" as "zone#from".
Heading WithoutZoneNumber(Heading heading) {
  for (std::string* key : {&heading.key, &heading.name}) {
    const size_t begin = key->find_first_of("0123456789");
    if (begin == std::string::npos) continue;
    key->replace(begin, key->find_first_not_of("0123456789", begin) - begin, 1, '#');
  }
  return heading;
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

}  // namespace

std::span<const Meaning> PlainMeanings() { return kMeanings; }

std::optional<double> FrequencyScale(std::string_view unit) {
  if (!Take(unit, "rad")) Take(unit, "1");
  if (unit == "mw1") return 1;
  Take(unit, "per");
  const std::optional<double> mw = PowerScale(unit);
  return mw ? std::optional(1 / *mw) : std::nullopt;
}

bool IsUnitOf(UnitField field, std::string_view unit) {
  if (field == kName || field == kOnline) return false;
  if (field == kMin && IsShareUnit(unit)) return true;
  if (IsCostTerm(field) || field == kAmplitude) return ParseCostUnit(unit).has_value();
  if (field == kFrequency) return FrequencyScale(unit).has_value();
  if (field == kRampUp || field == kRampDown) return ParseRampUnit(unit).has_value();
  return PowerScale(unit).has_value();
}

std::optional<std::string> UnitIn(const Heading& heading, const Meaning& meaning) {
  if (heading.key.empty() || IsDigit(heading.key[0])) return std::nullopt;
  const Heading plain = meaning.field >= kZones ? WithoutZoneNumber(heading) : heading;
  const auto is_unit = [&](std::string_view unit) { return IsUnitOf(meaning.field, unit); };
  if (auto unit = plain.Match(meaning.names, is_unit)) return unit;
  if (plain.name.empty() || !IsOneOf(plain.name, meaning.names)) return std::nullopt;
  const std::string bracket = plain.key.substr(std::min(plain.name.size(), plain.key.size()));
  const bool is_remark = meaning.field == kName || meaning.field == kOnline ||
                         IsOneOf(bracket, "a b c d e f pmin pmax p0 ur dr valve optional");
  return is_remark ? "" : bracket;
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

bool HasUnitsInColumns(const Table& table) {
  const Row& best = table.rows[FindHeaderRow(table)];
  if (!HasNumber(best)) return false;
  Row labels;
  for (size_t r = 0; r < std::min(table.rows.size(), kMaxTitleRows); ++r) {
    if (HasNumber(table.rows[r])) labels.cells.push_back(table.rows[r].Label());
  }
  return HeaderScore(labels) >= HeaderScore(best);
}

}  // namespace merit::files
