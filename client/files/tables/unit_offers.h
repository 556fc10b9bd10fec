// A unit table's offers: pairs of columns such as "MW 1" and "Price 1".

#ifndef MERIT_CLIENT_FILES_TABLES_UNIT_OFFERS_H_
#define MERIT_CLIENT_FILES_TABLES_UNIT_OFFERS_H_

#include <vector>

#include "client/files/tables/unit_cells.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

class OfferReader {
 public:
  // Tells from the units' limits whether the MW are each block's top or its width, and refuses a
  // table that leaves this open, or whether the figures beside them are prices or total costs.
  OfferReader(const UnitCells& cells, const std::vector<const Row*>& rows,
              const v1::Problem& problem);

  bool HasOffers(const Row& row) const;

  // Adds the constant and linear terms of `other` to the curve.
  void Read(const Row& row, const v1::Polynomial& other, double heat_price, v1::Unit& unit) const;

 private:
  struct Block {
    double mw;
    double value;
    const UnitColumn* column;  // Of the MW.
  };

  std::vector<Block> Blocks(const Row& row) const;
  void SettleWidths(const std::vector<const Row*>& rows, const v1::Problem& problem);
  void CheckTotals(const std::vector<const Row*>& rows) const;

  const UnitCells& cells_;
  UnitField kind_ = UnitField::kOfferPrice;
  std::vector<const UnitColumn*> mw_;
  std::vector<const UnitColumn*> values_;
  bool has_widths_ = false;
};

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_UNIT_OFFERS_H_
