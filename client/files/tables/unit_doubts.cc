#include "client/files/tables/unit_doubts.h"

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

using enum UnitField;

bool HasAny(std::string_view key, std::string_view parts) {
  while (!parts.empty()) {
    if (key.find(TakeUntil(parts, ' ')) != std::string_view::npos) return true;
  }
  return false;
}

struct Doubt {
  const char* what = nullptr;
  const char* fields = nullptr;  // Those that it could be.
};

// Investment, reactive power, dates and places have no part in a dispatch.
bool IsBesideThePoint(const std::string& key) {
  return HasAny(key,
                "capital capex invest annual year peryr mwyr kwyr fixedom mvar reactive volt date "
                "latitude longitude lifetime nommin nommax") ||
         IsOneOf(key, "qmin qmax vmin vmax qgmin qgmax fom bus busid lat lon");
}

Doubt DoubtOnStarts(const std::string& key) {
  if (key.find("cold") != std::string::npos && HasAny(key, "hour hr time csh")) {
    return {"the time until a start is cold", "cold_after_hours or hot_hours_past_min_down"};
  }
  if (HasAny(key, "start shut stop uptime downtime minup mindown minrun mustrun")) {
    return {"a cost or limit of starting and stopping",
            "start_cost, stop_cost, min_up_hours, min_down_hours, startup_limit_mw, "
            "shutdown_limit_mw or must_run"};
  }
  return {};
}

Doubt DoubtAbout(const UnitCells& cells, const UnitColumn& column) {
  const std::string key = HeadingKey(column.heading);
  if (IsBesideThePoint(key)) return {};
  if (const Doubt doubt = DoubtOnStarts(key); doubt.what != nullptr) return doubt;
  const bool is_cost = HasAny(key, "cost price usd eur gbp vom heat tariff kosten preis");
  if (HasAny(key, "ramp gradient") && !is_cost) {
    if (cells.Has(kRampUp) && cells.Has(kRampDown)) return {};
    return {"a ramp", "ramp_up_mw_per_hour, ramp_down_mw_per_hour, ramp_up_pu or ramp_down_pu"};
  }
  if (!cells.Has(kMaxShare) && HasAny(key, "avail derate capacityfactor maxpu")) {
    return {"the available share of the maximum", "max_pu, or in MW max_mw"};
  }
  const bool is_min = key.starts_with("min") || key.starts_with("pmin") ||
                      (!key.ends_with("permin") && key.ends_with("min")) ||
                      HasAny(key, "minimum minmw lower stable");
  if (!cells.Has(kMin) && !is_cost && (is_min || PowerWordIn(column.heading) == "mw")) {
    return {"the minimum output", "min_mw, or as a share min_pu"};
  }
  if (cells.Has(kFuelPrice) && !cells.Has(kHeatRate) && !cells.Has(kLinear) &&
      !cells.Has(kEfficiency) && HasAny(key, "efficien")) {
    return {"the share of the fuel that becomes output", "efficiency"};
  }
  const bool has_whole_cost = cells.Has(kLinear) || cells.Has(kOfferMw);
  const bool has_some_cost = has_whole_cost || cells.Has(kVariableCost) || cells.Has(kFuelPrice);
  if (!has_some_cost || (is_cost && !has_whole_cost) ||
      (!cells.Has(kConstant) && HasAny(key, "noload standby")) ||
      (!cells.Has(kQuadratic) && HasAny(key, "quad"))) {
    return {"a cost", "linear, variable_cost, constant, quadratic, heat_rate or fuel_price"};
  }
  return {};
}

bool HoldsFigures(const UnitColumn& column, const std::vector<const Row*>& rows) {
  return std::any_of(rows.begin(), rows.end(), [&](const Row* row) {
    const std::string& text = (*row)[column.index].text;
    return text.starts_with('=') || (!text.empty() && !IsLetter(text[0]) &&
                                     text.find_first_of("123456789") != std::string::npos);
  });
}

}  // namespace

void RefuseUnreadCostsAndLimits(const UnitCells& cells, const std::vector<const Row*>& rows) {
  const UnitColumn* likeliest = nullptr;
  Doubt doubt;
  for (const UnitColumn& column : cells.columns.unread) {
    const Doubt own = DoubtAbout(cells, column);
    if (own.what == nullptr || !HoldsFigures(column, rows)) continue;
    const bool names_a_cost = HasAny(HeadingKey(column.heading), "cost price");
    if (likeliest == nullptr || names_a_cost) {
      likeliest = &column;
      doubt = own;
    }
    if (names_a_cost) break;
  }
  if (likeliest == nullptr) return;
  cells.HeadingOf(*likeliest)
      .Refuse(absl::StrCat("this column is not known, and could hold ", doubt.what, "; give ",
                           likeliest->Flag("FIELD"), " with a FIELD such as ", doubt.fields,
                           ", or leave it out with ", likeliest->Flag("ignore"),
                           ". The headings are ", cells.columns.headings));
}

void RefuseSharesAsMw(const UnitCells& cells, const std::vector<const Row*>& rows) {
  struct Spelling {
    UnitField field;
    const char* as_share;
    const char* as_mw;
  };
  const UnitColumn* up = cells.columns.Find(kRampUp);
  const UnitColumn* down = cells.columns.Find(kRampDown);
  const bool is_one_ramp = up != nullptr && down != nullptr && up->index == down->index;
  std::string shares;
  std::string megawatts;
  const UnitColumn* first = nullptr;
  for (const auto& [field, as_share, as_mw] :
       {Spelling{kMin, "min_pu", "min_mw"},
        {kRampUp, is_one_ramp ? "ramp_pu" : "ramp_up_pu",
         is_one_ramp ? "ramp_mw_per_hour" : "ramp_up_mw_per_hour"},
        {kRampDown, "ramp_down_pu", "ramp_down_mw_per_hour"},
        {kReserve, "max_reserve_pu", "max_reserve_mw"},
        {kStartupLimit, "startup_limit_pu", "startup_limit_mw"},
        {kShutdownLimit, "shutdown_limit_pu", "shutdown_limit_mw"}}) {
    const UnitColumn* column = cells.columns.Find(field);
    if (column == nullptr || !column->unit.empty() || column->is_chosen ||
        (field == kRampDown && is_one_ramp)) {
      continue;
    }
    bool could_be_shares = true;
    bool is_odd_as_mw = false;
    for (const Row* row : rows) {
      const Cell& cell = (*row)[column->index];
      if (cell.text.ends_with("MW")) could_be_shares = false;
      if (!IsNumber(cell) || !could_be_shares) continue;
      const double value = cells.numbers.Read(cells.At(*row, *column));
      const double max_mw = cells.Required(*row, kMax);
      could_be_shares = value >= 0 && value <= 1;
      is_odd_as_mw = is_odd_as_mw || (value > 0 && value < 1 && max_mw >= 10) ||
                     (value == 1 && field != kMin && max_mw >= 200);
    }
    if (!could_be_shares || !is_odd_as_mw) continue;
    if (first == nullptr) first = column;
    absl::StrAppend(&shares, " ", column->Flag(as_share));
    absl::StrAppend(&megawatts, " ", column->Flag(as_mw));
  }
  if (first == nullptr) return;
  cells.HeadingOf(*first).Refuse(
      absl::StrCat("these values look like shares of the maximum; if they are, give", shares,
                   ", and if they are MW, give", megawatts));
}

}  // namespace merit::files
