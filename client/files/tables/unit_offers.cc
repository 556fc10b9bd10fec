#include "client/files/tables/unit_offers.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/str_cat.h"
#include "client/files/offer_curve.h"
#include "client/files/tables/column_choice.h"

namespace merit::files {
namespace {

using enum UnitField;

bool IsNear(double a, double b) { return std::abs(a - b) <= 1e-3 * std::abs(b); }

std::string Flags(const char* field, const std::vector<const UnitColumn*>& columns) {
  std::string flags;
  for (const UnitColumn* column : columns) {
    if (flags.size() > 500) return flags + " and so on";
    absl::StrAppend(&flags, flags.empty() ? "" : " ", column->Flag(field));
  }
  return flags;
}

}  // namespace

OfferReader::OfferReader(const UnitCells& cells, const std::vector<const Row*>& rows,
                         const v1::Problem& problem)
    : cells_(cells), mw_(cells.columns.All(kOfferMw)) {
  for (const UnitField field : {kOfferPrice, kOfferCost, kOfferHeat}) {
    if (!cells.Has(field)) continue;
    if (!values_.empty()) {
      cells.HeadingOf(*cells.columns.Find(field))
          .Refuse("the offers have their figures in " + Quoted(values_[0]->heading) +
                  " already; leave one kind out with --column ignore=HEADING");
    }
    kind_ = field;
    values_ = cells.columns.All(field);
  }
  if (mw_.size() != values_.size()) {
    cells.HeadingOf(*(mw_.empty() ? values_ : mw_)[0])
        .Refuse(absl::StrCat("the offers have ", Counted(mw_.size(), "column"), " of MW and ",
                             values_.size(),
                             " of prices or costs; name them with --column offer_mw=HEADING and "
                             "--column offer_price=HEADING. The headings are ",
                             cells.columns.headings));
  }
  if (mw_.empty()) return;
  has_widths_ = mw_[0]->is_width;
  if (kind_ == kOfferCost) {
    CheckTotals(rows);
  } else if (!mw_[0]->is_chosen) {
    SettleWidths(rows, problem);
  }
}

bool OfferReader::HasOffers(const Row& row) const { return !Blocks(row).empty(); }

std::vector<OfferReader::Block> OfferReader::Blocks(const Row& row) const {
  std::vector<Block> blocks;
  for (size_t i = 0; i < mw_.size(); ++i) {
    if (SaysNothing(row[mw_[i]->index]) && SaysNothing(row[values_[i]->index])) continue;
    const double mw = cells_.Number(row, *mw_[i]);
    if (mw == 0 && (kind_ != kOfferCost || !blocks.empty())) continue;  // Padding.
    blocks.push_back({mw_[i]->is_share ? mw * cells_.Required(row, kMax) : mw,
                      cells_.Number(row, *values_[i]), mw_[i]});
  }
  return blocks;
}

void OfferReader::SettleWidths(const std::vector<const Row*>& rows, const v1::Problem& problem) {
  bool tops_fit = true;
  bool widths_fit = true;
  bool matters = false;
  for (int i = 0; i < problem.units_size(); ++i) {
    const std::vector<Block> blocks = Blocks(*rows[i]);
    if (blocks.size() < 2) continue;
    matters = true;
    double sum_mw = 0;
    for (size_t k = 0; k < blocks.size(); ++k) {
      sum_mw += blocks[k].mw;
      tops_fit = tops_fit && (k == 0 || blocks[k].mw >= blocks[k - 1].mw);
    }
    if (!cells_.Has(kMax)) continue;
    const double max_mw = cells_.Required(*rows[i], kMax);
    tops_fit = tops_fit && blocks.back().mw >= 0.999 * max_mw;
    widths_fit = widths_fit &&
                 (IsNear(sum_mw, max_mw) || IsNear(sum_mw, max_mw - problem.units(i).min_mw()));
  }
  if (matters && tops_fit == widths_fit) {
    cells_.HeadingOf(*mw_[0]).Refuse(absl::StrCat(
        "the offers' MW can be where each block ends or how wide it is; say which with ",
        Flags("offer_mw", mw_), ", or with offer_width in place of offer_mw"));
  }
  has_widths_ = matters && widths_fit;
}

void OfferReader::CheckTotals(const std::vector<const Row*>& rows) const {
  constexpr double kLeastAverageCost = 5;  // In $/MWh.
  if (values_[0]->is_chosen || !values_[0]->unit.empty()) return;
  for (const Row* row : rows) {
    const std::vector<Block> blocks = Blocks(*row);
    if (blocks.empty() || blocks.back().value == 0 ||
        blocks.back().value >= kLeastAverageCost * blocks.back().mw) {
      continue;
    }
    cells_.HeadingOf(*values_[0])
        .Refuse(absl::StrCat("these can be prices in $/MWh or total costs in $/h; say which with ",
                             Flags("offer_price", values_),
                             ", or with offer_cost in place of offer_price"));
  }
  cells_.warnings.push_back(
      cells_.HeadingOf(*values_[0]).Located("the offers' figures are read as total costs in $/h"));
}

void OfferReader::Read(const Row& row, const v1::Polynomial& other, double heat_price,
                       v1::Unit& unit) const {
  std::vector<Block> blocks = Blocks(row);
  const Place place = cells_.At(row, *blocks[0].column);
  if (other.quadratic() != 0 || other.cubic() != 0 || other.has_valve_point() ||
      cells_.Optional(row, kLinear).value_or(0) != 0 ||
      (kind_ == kOfferCost && other.constant() != 0)) {
    place.Refuse(
        "this unit has both offers and a cost curve; leave one out with --column ignore=HEADING");
  }
  if (has_widths_) {
    for (size_t k = 1; k < blocks.size(); ++k) blocks[k].mw += blocks[k - 1].mw;
    // Widths that add up to the range stand on the minimum.
    if (IsNear(blocks.back().mw + unit.min_mw(), cells_.Required(row, kMax))) {
      for (Block& block : blocks) block.mw += unit.min_mw();
    }
  }
  if (!cells_.Has(kMax)) unit.set_max_mw(blocks.back().mw);
  if (blocks.back().mw < 0.999 * unit.max_mw()) {
    cells_.warnings.push_back(place.Located("the last offer is extended to the unit's maximum"));
  }
  if (!cells_.Has(kMin) && kind_ == kOfferCost) unit.set_min_mw(blocks[0].mw);

  OfferCurve curve(*unit.mutable_piecewise_linear());
  double mw = 0;
  double cost = 0;
  // The first price holds from 0 MW, so that a unit at its minimum pays for that energy too.
  if (kind_ != kOfferCost) blocks.insert(blocks.begin(), {0, 0, blocks[0].column});
  for (const Block& block : blocks) {
    const double price = kind_ == kOfferHeat ? block.value * heat_price : block.value;
    cost = kind_ == kOfferCost ? block.value : cost + price * (block.mw - mw);
    mw = block.mw;
    if (!curve.Add(mw, cost + other.constant() + other.linear() * mw)) {
      cells_.At(row, *block.column).RefuseValue("must lie above the offer before");
    }
  }
}

}  // namespace merit::files
