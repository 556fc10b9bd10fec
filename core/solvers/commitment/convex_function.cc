#include "core/solvers/commitment/convex_function.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace merit::commitment {
namespace {

using Piece = ConvexFunction::Piece;

// Ranges that miss each other by no more than this touch. It forgives the rounding of summed ramps,
// and can only lower a bound.
constexpr double kTouchingMw = 1e-8;

double Rise(const Piece& piece, double width) {
  return width * (piece.slope + 0.5 * piece.curvature * width);
}

// Walks over a function's pieces from some output on.
struct Cursor {
  const Piece* piece;
  double start;

  void SkipTo(double mw) {
    for (; piece->end <= mw; ++piece) start = piece->end;
  }
  double SlopeAt(double mw) const { return piece->slope + piece->curvature * (mw - start); }
};

}  // namespace

double ConvexFunction::At(double mw) const {
  double start = low_;
  double value = value_;
  for (const Piece& piece : pieces_) {
    if (mw <= start) break;
    value += Rise(piece, std::min(mw, piece.end) - start);
    start = piece.end;
  }
  return value;
}

ConvexFunction::Point ConvexFunction::Minimum() const { return MinimumUpTo(kInfinity); }

ConvexFunction::Point ConvexFunction::MinimumUpTo(double most_mw) const {
  if (most_mw < low_ - kTouchingMw) return {};
  Point least{low_, value_};
  for (const Piece& piece : pieces_) {
    if (piece.slope >= 0 || least.mw >= most_mw) break;
    double end = std::min(piece.end, most_mw);
    if (piece.curvature > 0) end = std::min(end, least.mw - piece.slope / piece.curvature);
    least = {end, least.value + Rise(piece, end - least.mw)};
    if (end < piece.end) break;
  }
  return least;
}

void ConvexFunction::Move(double mw, double value) {
  low_ += mw;
  value_ += value;
  for (Piece& piece : pieces_) piece.end += mw;
}

void ConvexFunction::AddLine(double constant, double slope) {
  value_ += constant + slope * low_;
  for (Piece& piece : pieces_) piece.slope += slope;
}

void ConvexFunction::AddHinge(double knee, double slope) {
  value_ += std::max(0.0, slope * (low_ - knee));
  double start = low_;
  for (size_t k = 0; k < pieces_.size(); ++k) {
    if (start < knee && knee < pieces_[k].end) {
      Piece rest = pieces_[k];
      rest.slope += rest.curvature * (knee - start);
      pieces_[k].end = knee;
      pieces_.insert(pieces_.begin() + static_cast<ptrdiff_t>(k) + 1, rest);
    }
    if ((start >= knee) == (slope > 0)) pieces_[k].slope += slope;
    start = pieces_[k].end;
  }
}

bool ConvexFunction::SetToSum(const ConvexFunction& left, const ConvexFunction& right) {
  const double from = std::max(left.low(), right.low());
  const double to = std::min(left.high(), right.high());
  if (from > to + kTouchingMw) return false;
  Reset(std::min(from, right.high()), left.At(from) + right.At(from));
  Cursor a{left.pieces_.data(), left.low_};
  Cursor b{right.pieces_.data(), right.low_};
  for (double mw = from; mw < to;) {
    a.SkipTo(mw);
    b.SkipTo(mw);
    const double end = std::min(a.piece->end, b.piece->end);
    pieces_.push_back(
        {end, a.SlopeAt(mw) + b.SlopeAt(mw), a.piece->curvature + b.piece->curvature});
    mw = end;
  }
  return true;
}

double ConvexFunction::SetToReach(const ConvexFunction& before, double rise, double fall,
                                  Interval window) {
  // The falling part moves down by `fall`, the rising part up by `rise`, and the minimum is spread
  // between them.
  const double best = before.Minimum().mw;
  rise = std::min(rise, std::max(0.0, window.high - best) + 1);
  fall = std::min(fall, std::max(0.0, best - window.low) + 1);
  Reset(before.low_ - fall, before.value_);
  double start = before.low_;
  for (const Piece& piece : before.pieces_) {
    if (start >= best) break;
    Append({std::min(piece.end, best) - fall, piece.slope, piece.curvature});
    start = piece.end;
  }
  Append({best + rise, 0, 0});
  start = before.low_;
  for (const Piece& piece : before.pieces_) {
    if (high() >= window.high) break;
    if (piece.end > best) {
      const double slope = piece.slope + piece.curvature * std::max(0.0, best - start);
      Append({piece.end + rise, std::max(0.0, slope), piece.curvature});
    }
    start = piece.end;
  }
  return best;
}

bool ConvexFunction::CutAt(double most_mw) {
  if (most_mw < low_ - kTouchingMw) return false;
  while (!pieces_.empty()) {
    const double start = pieces_.size() > 1 ? pieces_[pieces_.size() - 2].end : low_;
    if (start < most_mw) {
      pieces_.back().end = std::min(pieces_.back().end, most_mw);
      break;
    }
    pieces_.pop_back();
  }
  return true;
}

}  // namespace merit::commitment
