#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_CELL_COSTS_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_CELL_COSTS_H_

#include <cstddef>
#include <span>
#include <vector>

#include "core/model/curve.h"

namespace merit {

// A range of output and a continuous convex cost for each cell, which is one unit in one period.
// Cells are added period by period in the units' order; an offline one is `AddCell(0, 0)`.
class CellCosts {
 public:
  // At d MW above the piece's start, the cost has risen by slope·d + quadratic·d² + cubic·d³ $/h.
  struct Piece {
    double high_mw = 0;
    double slope = 0;
    double quadratic = 0;
    double cubic = 0;

    double Rise(double mw) const { return mw * (slope + mw * (quadratic + mw * cubic)); }
    double SlopeAt(double mw) const { return slope + mw * (2 * quadratic + 3 * cubic * mw); }
  };

  // Keeps the memory.
  void Clear() {
    cells_.clear();
    pieces_.clear();
  }
  void Reserve(size_t cells, size_t pieces) {
    cells_.reserve(cells);
    pieces_.reserve(pieces);
  }
  // Starts the next cell at its least output, which costs `cost` $/h.
  void AddCell(double low_mw, double cost) { cells_.push_back({low_mw, cost, pieces_.size()}); }
  // Extends the last cell up to `high_mw`. Each piece must be convex. A slope that falls from one
  // piece to the next only weakens the bound.
  void AddPiece(double high_mw, double slope, double quadratic = 0, double cubic = 0) {
    pieces_.push_back({high_mw, slope, quadratic, cubic});
  }

  size_t piece_count() const { return pieces_.size(); }
  // `cell` is period · unit count + unit.
  std::span<const Piece> pieces(size_t cell) const {
    const size_t end = cell + 1 < cells_.size() ? cells_[cell + 1].first_piece : pieces_.size();
    return {pieces_.data() + cells_[cell].first_piece, end - cells_[cell].first_piece};
  }
  Interval range(size_t cell) const {
    const std::span<const Piece> own = pieces(cell);
    return {cells_[cell].low_mw, own.empty() ? cells_[cell].low_mw : own.back().high_mw};
  }
  // In $/h, for an output within the range.
  double Cost(size_t cell, double mw) const {
    double cost = cells_[cell].cost;
    double start = cells_[cell].low_mw;
    for (const Piece& piece : pieces(cell)) {
      if (mw <= start) break;
      cost += piece.Rise(std::min(mw, piece.high_mw) - start);
      start = piece.high_mw;
    }
    return cost;
  }

 private:
  struct Cell {
    double low_mw;
    double cost;
    size_t first_piece;
  };

  std::vector<Cell> cells_;
  std::vector<Piece> pieces_;
};

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_CELL_COSTS_H_
