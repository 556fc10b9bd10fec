#include "client/files/tables/heading.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "absl/strings/str_replace.h"
#include "client/files/tables/number.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

constexpr size_t kMaxHeadingBytes = 120;

std::optional<double> TakePower(std::string_view& unit) {
  for (const auto& [name, mw] : {std::pair{"mw", 1.0}, {"kw", 1e-3}, {"gw", 1e3}}) {
    if (Take(unit, name)) return mw;
  }
  return std::nullopt;
}

std::optional<double> TakeShare(std::string_view& unit) {
  const bool is_percentage = Take(unit, "percent") || Take(unit, "pct");
  if (is_percentage) {
    Take(unit, "age");
  } else if (!Take(unit, "pu") && !Take(unit, "perunit") && !Take(unit, "share") &&
             !Take(unit, "fraction")) {
    return std::nullopt;
  }
  Take(unit, "of");
  if (!Take(unit, "pmax") && !Take(unit, "max")) Take(unit, "capacity");
  return is_percentage ? 0.01 : 1;
}

constexpr double kMmbtuInGj = 0.9478171203;

// Costs are never converted, so any currency will do.
void TakeCurrency(std::string_view& unit) {
  std::string_view names =
      "ususd ausd cusd rusd ntusd nzusd usd dollars dollar euros euro eur gbp yen yuan cny rmb "
      "jpy inr rs chf aud cad nzd brl mxn nok sek dkk pln czk zar krw idr pkr bdt ngn";
  while (!names.empty()) {
    if (Take(unit, TakeUntil(names, ' '))) return;
  }
}

}  // namespace

std::string HeadingKey(std::string_view text) {
  text = text.substr(0, kMaxHeadingBytes);
  if (std::all_of(text.begin(), text.end(), IsDigit)) {
    return std::string(text);
  }
  std::string key = absl::StrReplaceAll(
      Lower(text), {{"/", "per"}, {"%", "percent"}, {"$", "usd"},  {"€", "eur"},   {"£", "gbp"},
                    {"¥", "yen"}, {"₹", "inr"},     {"²", "2"},    {"³", "3"},     {"₀", "0"},
                    {"₂", "2"},   {"α", "alpha"},   {"β", "beta"}, {"γ", "gamma"}, {"（", ""},
                    {"）", ""},   {"·", ""},        {"⋅", ""},     {"\u2013", ""}, {"\u00A0", ""}});
  for (size_t i = 1; i + 1 < key.size(); ++i) {  // Lest MW/0.5h pass for MW/5h.
    if ((key[i] == '.' || key[i] == ',') && IsDigit(key[i - 1]) && IsDigit(key[i + 1]))
      key[i] = 'p';
  }
  std::erase_if(key, [](char c) { return (c & 0x80) == 0 && !IsLetter(c) && !IsDigit(c); });
  return key;
}

Heading::Heading(std::string_view heading_text)
    : text(heading_text),
      key(HeadingKey(heading_text)),
      name(HeadingKey(heading_text.substr(0, heading_text.find_first_of("([")))) {}

std::optional<std::string> Heading::Match(
    std::string_view names, const std::function<bool(std::string_view)>& is_unit) const {
  while (!names.empty()) {
    std::string_view rest = key;
    if (!Take(rest, TakeUntil(names, ' '))) continue;
    if (rest.empty() || is_unit(rest) || (Take(rest, "in") && !rest.empty() && is_unit(rest))) {
      return std::string(rest);
    }
  }
  return std::nullopt;
}

std::vector<Heading> HeadingsOf(const Row& header, const Row* units) {
  std::vector<Heading> headings;
  for (size_t column = 0; column < header.cells.size(); ++column) {
    const std::string& text = header[column].text;
    const std::string unit = units != nullptr ? (*units)[column].text : "";
    const std::string unit_key = HeadingKey(unit);
    const std::string key = HeadingKey(text);
    const bool adds_nothing = key.ends_with(unit_key) ||
                              (IsOneOf(unit_key, "usd eur gbp") && key.find(unit_key) != key.npos);
    headings.emplace_back(adds_nothing ? text : text + " (" + unit + ")");
  }
  return headings;
}

bool IsRowOfUnits(const Row& row) {
  const auto is_unit = [](const Cell& cell) {
    const std::string key = HeadingKey(cell.text);
    return !key.empty() && (ParseRampUnit(key) || ParseCostUnit(key) || ParseHeatUnit(key) ||
                            IsOneOf(key, "mwh kwh gwh pu unit units"));
  };
  const auto is_dash = [](const Cell& cell) { return HeadingKey(cell.text).empty(); };
  if (row.cells.size() > 1 && std::all_of(row.cells.begin(), row.cells.end(), is_dash)) return true;
  return !HasNumber(row) && std::any_of(row.cells.begin(), row.cells.end(), is_unit);
}

std::string PowerWordIn(std::string_view text) {
  for (const std::string& word : Words(text)) {
    if (IsOneOf(word, "mw kw gw mwh kwh gwh")) return word;
  }
  return "";
}

bool HasPowerOfTen(std::string_view text) {
  const std::string lower = Lower(text);
  const auto factors = {"10^", "10**", "1e-", "0e-", "(e-", "10⁻", "x10", "×10", "x 10", "× 10"};
  return std::any_of(factors.begin(), factors.end(),
                     [&](const char* factor) { return lower.find(factor) != std::string::npos; });
}

bool NamesOtherUnitThanMw(std::string_view text) {
  const std::string word = PowerWordIn(text);
  return !word.empty() && word[0] != 'm';
}

void WarnOfUnitInTitle(const Table& table, const Row& header, Warnings& warnings) {
  for (const Row* row = table.rows.data(); row != &header; ++row) {
    for (size_t i = 0; i < row->cells.size(); ++i) {
      if (!NamesOtherUnitThanMw((*row)[i].text)) continue;
      warnings.push_back(Place{table, *row, i}.Located(
          Quoted((*row)[i].text) +
          " names a unit, but only one in a column's heading counts, so "
          "the values are read as MW"));
      return;
    }
  }
}

std::optional<double> PowerScale(std::string_view unit) {
  if (unit.empty()) return 1;
  const std::optional<double> mw = TakePower(unit);
  return unit.empty() || IsOneOf(unit, "e el") ? mw : std::nullopt;
}

std::optional<double> MinutesIn(std::string_view unit) {
  std::string digits(TakeWhile(unit, IsDigit));
  if (!digits.empty() && Take(unit, "p")) digits += '.' + std::string(TakeWhile(unit, IsDigit));
  const double count = digits.empty() ? 1 : ParseNumber(digits, DecimalMark::kPoint).value_or(0);
  if (count == 0) return std::nullopt;
  if (IsOneOf(unit, "h hr hrs hour hours")) return count * 60;
  if (IsOneOf(unit, "min mins minute minutes")) return count;
  if (IsOneOf(unit, "s sec second seconds")) return count / 60;
  return std::nullopt;
}

std::optional<double> ShareScale(std::string_view unit) {
  const std::optional<double> scale = TakeShare(unit);
  return unit.empty() ? scale : std::nullopt;
}

std::optional<RampUnit> ParseRampUnit(std::string_view unit) {
  // A time alone is no rate: "Ramps" is not by the second, nor "Ramp (min)" by the minute.
  if (MinutesIn(unit) && !IsDigit(unit[0])) return std::nullopt;
  RampUnit ramp;
  if (const std::optional<double> share = TakeShare(unit)) {
    ramp = {.scale = *share, .is_share = true};
  } else {
    ramp.scale = TakePower(unit).value_or(1);
    if (unit.starts_with("eper")) Take(unit, "e");
  }
  if (unit.empty()) return ramp;
  Take(unit, "per");
  ramp.is_per_period = IsOneOf(unit, "period timeperiod interval step timestep");
  ramp.minutes = MinutesIn(unit);
  if (!ramp.is_per_period && !ramp.minutes) return std::nullopt;
  return ramp;
}

std::optional<CostUnit> ParseCostUnit(std::string_view unit) {
  const std::string bare = absl::StrReplaceAll(std::string(unit), {{"per", ""}});
  unit = bare;
  TakeCurrency(unit);
  if (!Take(unit, "hour") && !Take(unit, "hr")) Take(unit, "h");  // As in $/h/MW.
  CostUnit cost;
  if (const std::optional<double> mw = TakePower(unit)) {
    if (!Take(unit, "hr")) Take(unit, "h");
    cost.power = Take(unit, "2") ? 2 : Take(unit, "3") ? 3 : 1;
    cost.scale = std::pow(1 / *mw, cost.power);
  }
  if (!unit.empty() && !IsOneOf(unit, "h hr hour")) return std::nullopt;
  return cost;
}

std::optional<HeatUnit> ParseHeatUnit(std::string_view unit) {
  // MBtu is a million Btu in the field's textbooks.
  for (const auto& [name, mmbtu, scale] : {std::tuple{"mmbtu", 1.0, 1.0},
                                           {"mbtu", 1.0, 1.0},
                                           {"btu", 1.0, 1e-6},
                                           {"gj", kMmbtuInGj, 1.0},
                                           {"mj", kMmbtuInGj, 1e-3},
                                           {"kj", kMmbtuInGj, 1e-6},
                                           {"kcal", kMmbtuInGj, 4.1868e-6}}) {
    if (!Take(unit, name)) continue;
    std::optional<CostUnit> per = ParseCostUnit(unit);
    if (!per) return std::nullopt;
    per->scale *= scale;
    return HeatUnit{mmbtu, *per};
  }
  return std::nullopt;
}

std::optional<double> FuelMeasure(std::string_view unit) {
  TakeCurrency(unit);
  Take(unit, "per");
  if (IsOneOf(unit, "mmbtu mbtu")) return 1;
  return unit == "gj" ? std::optional(kMmbtuInGj) : std::nullopt;
}

std::optional<double> EmissionScale(std::string_view unit) {
  // A "ton" is left out, as it may be short or metric.
  for (const auto& [name, tonnes] : {std::pair{"tonnes", 1.0},
                                     {"tonne", 1.0},
                                     {"t", 1.0},
                                     {"kg", 1e-3},
                                     {"g", 1e-6},
                                     {"lbs", 0.45359237e-3},
                                     {"lb", 0.45359237e-3}}) {
    if (!Take(unit, name)) continue;
    if (Take(unit, "co2")) Take(unit, "e");
    Take(unit, "per");
    if (!IsOneOf(unit, "mwh kwh")) return std::nullopt;
    return unit == "mwh" ? tonnes : tonnes * 1000;
  }
  return std::nullopt;
}

}  // namespace merit::files
