#include "client/files/tables/unit_headings.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "client/files/tables/column_choice.h"
#include "client/files/tables/number.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

using enum UnitField;

constexpr size_t kMaxColumns = 1000;

constexpr std::string_view kBothRamps =
    "ramp ramps ramprate ramprates ramplimit ramplimits ramping rampingrate rampinglimit maxramp "
    "maxramprate";

constexpr Meaning kMeanings[] = {
    {kName, "name unitname generatorname genname plantname bezeichnung nom nombre"},
    {kName,
     "unit units generator generators gen plant station block id unitid genid generatorid unitno "
     "genno generatorno unitnumber generatingunit label no nr i "
     "resource genuid"},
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
     "noloadcost noload standbycost c0 a0 cost0 cp0"},
    {kLinear,
     "linear lin linearcost costlinear linearterm linearcoefficient marginalcost "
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
     "maxrampup rampupmax ramplimitup"},
    {kRampDown,
     "dr dri rd rdown rampdown rampdn downramp rampdownrate rampdownlimit downramprate "
     "downramplimit rampratedown downrate maxrampdown rampdownmax ramplimitdown"},
    {kRampUp, kBothRamps},
    {kRampDown, kBothRamps},
    {kReserve, "maxreserve reserve reservecap reservemax reservelimit spinningreserve rmax srmax"},
    {kMaxShare, "pmaxpu maxpu"},
    {kVariableCost,
     "variablecost varcost vom varom variableom variableoandm vomcost varomcost variableomcost "
     "nonfuelcost"},
    {kHeatRate, "heatrate incrementalheatrate averageheatrate avgheatrate heatlinear"},
    {kHeatConstant, "heatconstant noloadheat noloadheatinput"},
    {kHeatQuadratic, "heatquadratic"},
    {kHeatCubic, "heatcubic"},
    {kFuelPrice, "fuelprice fuelcost fuelcosts"},
    {kMustRun, "mustrun"},
    {kCommittable, "committable"},
    {kInitiallyOnline, "initiallyonline initiallyon unitont0"},
    {kStartupLimit,
     "startuplimit startlimit startupramp startupramplimit startupramprate rampstartuplimit "
     "ramplimitstartup"},
    {kShutdownLimit,
     "shutdownlimit stoplimit shutdownramp shutdownramplimit shutdownramprate rampshutdownlimit "
     "ramplimitshutdown"},
    {kStartCost,
     "startcost startcosts startupcost startupcosts hotstartcost hotstartupcost startcosthot "
     "startupcosthot hotcost hsc suc"},
    {kWarmCost, "warmstartcost warmstartupcost startcostwarm startupcostwarm warmcost"},
    {kColdCost, "coldstartcost coldstartupcost startcostcold startupcostcold coldcost csc"},
    {kStopCost, "stopcost shutdowncost shutdowncosts sdc"},
    {kMinUp,
     "minup minuptime minimumuptime minimumup mut minrun minruntime minimumruntime minontime "
     "minimumontime timeupminimum"},
    {kMinDown,
     "mindown mindowntime minimumdowntime minimumdown mindn mdt minofftime minimumofftime "
     "timedownminimum"},
    {kWarmAfter, "warmafter warmstartafter"},
    {kColdAfter, "coldafter coldstartafter"},
    {kHotHoursPastMinDown, "hothourspastmindown"},
    {kHoursInState, "hoursininitialstate"},
    {kSignedHours, "initialhours"},
    {kHoursOn, "uptimebefore timeupt0 hourson"},
    {kHoursOff, "downtimebefore timedownt0 hoursoff"},
    {kZones,
     "zones prohibitedzones prohibitedzone prohibitedoperatingzones prohibitedoperatingzone "
     "forbiddenzones poz pozs zone# poz# prohibitedzone#"},
    {kZoneFrom,
     "zone#from zone#min zone#low zone#lower poz#from poz#min poz#low poz#lower zonefrom pozfrom"},
    {kZoneTo,
     "zone#to zone#max zone#high zone#upper poz#to poz#max poz#high poz#upper zoneto pozto"},
};

constexpr Meaning kOfferMeanings[] = {
    {kOfferMw,
     "mw# quantity# qty# output# breakpoint# offermw# bidmw# offer#mw bid#mw block#mw segment#mw "
     "point#mw band#mw outputpct#"},
    {kOfferPrice,
     "price# offerprice# bidprice# offer#price bid#price block#price segment#price band#price "
     "point#price"},
    {kOfferCost, "cost# totalcost# offercost# point#cost offer#cost"},
    {kOfferHeat, "hravg# hrincr# heatrate# incrementalheatrate#"},
};

// Names that mean a field only in --column.
constexpr Meaning kFlagMeanings[] = {
    {kOnline, "online"},         {kEfficiency, "efficiency"}, {kOfferMw, "offermw offerwidth"},
    {kOfferPrice, "offerprice"}, {kOfferCost, "offercost"},   {kOfferHeat, "offerheatrate"},
};

constexpr std::pair<std::string_view, std::string_view> kPollutants[] = {
    {"co2", "CO2"}, {"carbon", "CO2"}, {"nox", "NOx"}, {"so2", "SO2"},
    {"sox", "SOx"}, {"ch4", "CH4"},    {"n2o", "N2O"}};

// "Zone 2 from" as "zone#from".
Heading WithoutNumber(Heading heading) {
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
int HeaderScore(const Row& row, const ReadOptions& options) {
  if (row.cells.size() > kMaxColumns || row.Filled() < 2) return 0;
  const std::vector<Heading> headings = HeadingsOf(row, nullptr);
  int score = AnyHeadingMeans(headings, kCapacity) ? 1 : 0;
  for (const Meaning& meaning : kMeanings) {
    score += meaning.field != kName && AnyHeadingMeans(headings, meaning) ? 1 : 0;
  }
  for (const ColumnChoice& choice : options.columns) {
    const auto is_named = [&](const Heading& heading) { return Names(choice, heading); };
    if (IsForUnits(choice) && std::any_of(headings.begin(), headings.end(), is_named)) ++score;
  }
  const bool has_offers = AnyHeadingMeans(headings, kOfferMeanings[0]) &&
                          (AnyHeadingMeans(headings, kOfferMeanings[1]) ||
                           AnyHeadingMeans(headings, kOfferMeanings[2]));
  return score + (has_offers ? 1 : 0);
}

// The first row of several words above a row with numbers.
const Row* LikelyHeader(const Table& table) {
  for (size_t r = 1; r < std::min(table.rows.size(), kMaxTitleRows); ++r) {
    const Row& above = table.rows[r - 1];
    if (above.Filled() > 1 && !HasNumber(above) && HasNumber(table.rows[r])) return &above;
  }
  return nullptr;
}

}  // namespace

std::span<const Meaning> PlainMeanings() { return kMeanings; }

std::span<const Meaning> OfferMeanings() { return kOfferMeanings; }

std::vector<NamedField> FieldsNamed(const Heading& name) {
  std::vector<NamedField> fields;
  for (const std::span<const Meaning> meanings :
       {std::span<const Meaning>(kFlagMeanings), PlainMeanings(), std::span(&kCapacity, 1)}) {
    for (const Meaning& meaning : meanings) {
      if (const auto unit = UnitIn(name, meaning)) fields.push_back({meaning.field, *unit});
    }
    if (!fields.empty()) return fields;
  }
  if (!PollutantIn(name).empty()) fields.push_back({kEmission, TrailingUnit(name, kEmission)});
  return fields;
}

std::string TrailingUnit(const Heading& heading, UnitField field) {
  const std::string_view text = std::string_view{heading.text}.substr(0, 120);
  for (size_t at = 0; at != std::string_view::npos; at = text.find_first_of(" _([\n", at + 1)) {
    std::string unit = HeadingKey(text.substr(at));
    if (!unit.empty() && IsUnitOf(field, unit)) return unit;
  }
  return "";
}

std::string PollutantIn(const Heading& heading) {
  for (const auto& [key, name] : kPollutants) {
    if (heading.key.find(key) != std::string::npos) return std::string(name);
  }
  return heading.key.starts_with("emission") ? "emissions" : "";
}

std::optional<double> FrequencyScale(std::string_view unit) {
  if (!Take(unit, "rad")) Take(unit, "1");
  if (unit == "mw1") return 1;
  Take(unit, "per");
  const std::optional<double> mw = PowerScale(unit);
  return mw ? std::optional(1 / *mw) : std::nullopt;
}

bool IsUnitOf(UnitField field, std::string_view unit) {
  if (field <= kInitiallyOnline) return false;
  if (field == kMaxShare || field == kEfficiency) return ShareScale(unit).has_value();
  if (field == kRampUp || field == kRampDown) return ParseRampUnit(unit).has_value();
  if (field == kFrequency) return FrequencyScale(unit).has_value();
  if (field == kFuelPrice) return FuelMeasure(unit) || IsCostOfOneMwh(unit);
  if (field == kEmission) return EmissionScale(unit).has_value();
  if (IsAmong(field, kHeatConstant, kHeatCubic) || field == kOfferHeat) {
    return ParseHeatUnit(unit).has_value();
  }
  if (IsAmong(field, kStartCost, kStopCost)) {
    const auto cost = ParseCostUnit(WithoutSuffix(WithoutSuffix(unit, "start"), "stop"));
    return cost && cost->power == 0;
  }
  if (IsAmong(field, kMinUp, kHoursOff)) return MinutesIn(unit) || unit == "periods";
  if (IsCostTerm(field) || field == kAmplitude || field == kVariableCost || field >= kOfferPrice) {
    return ParseCostUnit(unit).has_value();
  }
  const bool may_be_share =
      field == kMin || IsAmong(field, kReserve, kShutdownLimit) || field == kOfferMw;
  return PowerScale(unit) || (may_be_share && ShareScale(unit));
}

std::optional<std::string> UnitIn(const Heading& heading, const Meaning& meaning) {
  if (heading.key.empty() || IsDigit(heading.key[0])) return std::nullopt;
  const Heading plain = meaning.field >= kZones ? WithoutNumber(heading) : heading;
  // "Pmax (pu)" is on a base of MVA, unlike p_max_pu.
  if (meaning.field == kMaxShare && !heading.name.ends_with("pu")) return std::nullopt;
  const auto is_unit = [&](std::string_view unit) { return IsUnitOf(meaning.field, unit); };
  if (auto unit = plain.Match(meaning.names, is_unit)) return unit;
  if (plain.name.empty() || !IsOneOf(plain.name, meaning.names)) return std::nullopt;
  const std::string bracket = plain.key.substr(std::min(plain.name.size(), plain.key.size()));
  const bool is_remark = meaning.field <= kInitiallyOnline ||
                         IsOneOf(bracket, "a b c d e f pmin pmax p0 ur dr valve optional");
  return is_remark ? "" : bracket;
}

size_t FindHeaderRow(const Table& table, const ReadOptions& options) {
  size_t best = 0;
  int best_score = 0;
  for (size_t r = 0; r < std::min(table.rows.size(), kMaxTitleRows); ++r) {
    const Row& row = table.rows[r];
    if (best_score >= 2 && HasNumber(row)) break;
    const int score = HeaderScore(row, options);
    if (score <= best_score) continue;
    best = r;
    best_score = score;
  }
  if (best_score > 0) return best;
  if (const Row* header = LikelyHeader(table)) {
    if (std::any_of(options.columns.begin(), options.columns.end(), IsForUnits)) {
      return header - table.rows.data();
    }
    throw WrongKindOfTable(table, header->line,
                           "no row is the header of a unit table, since none names a limit or a "
                           "cost; name their columns with --column max_mw=HEADING and --column "
                           "linear=HEADING. The headings are " +
                               ListOf(HeadingsOf(*header, nullptr)));
  }
  throw WrongKindOfTable(
      table, table.rows.empty() ? 0 : table.rows[0].line,
      "this is not JSON, text-proto or a MATPOWER case, and no row is the header of a unit table, "
      "such as: name, min_mw, max_mw, constant, linear, quadratic");
}

bool HasUnitsInColumns(const Table& table, const ReadOptions& options) {
  const Row& best = table.rows[FindHeaderRow(table, options)];
  if (!HasNumber(best)) return false;
  Row labels;
  for (size_t r = 0; r < std::min(table.rows.size(), kMaxTitleRows); ++r) {
    if (HasNumber(table.rows[r])) labels.cells.push_back(table.rows[r].Label());
  }
  return HeaderScore(labels, options) >= HeaderScore(best, options);
}

}  // namespace merit::files
