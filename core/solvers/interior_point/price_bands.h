// Shrinks a large fleet's problem to the outputs near the margin, without giving up the proof.
//
// Each period's merit order gives a band that its prices will probably lie in. A cell's range is
// cut to the outputs that answer those prices, and then widened until the low ends obey the ramps,
// and the high ends too. Clamping any schedule to such ranges keeps it within its ramps. So at any
// prices, the full problem's dual value is at least the small problem's, less what each cell could
// gain outside its range. Where the prices stay in their bands, that gain is 0.

#ifndef MERIT_CORE_SOLVERS_INTERIOR_POINT_PRICE_BANDS_H_
#define MERIT_CORE_SOLVERS_INTERIOR_POINT_PRICE_BANDS_H_

#include <cstddef>
#include <vector>

#include "core/model/control.h"
#include "core/model/model.h"
#include "core/solvers/interior_point/relaxation.h"

namespace merit::convex {

class PriceBands {
 public:
  // Whether one merit order a period describes the model, and it is large enough to gain.
  static bool Suit(const Model& model);

  // The model must be convex, and outlive this.
  explicit PriceBands(const Model& model);

  // Sets `ranges` from the bands. False if they are not much narrower than the windows, or if told
  // to stop.
  bool Narrow(const Control& control);
  const Table<Interval>& ranges() const { return ranges_; }

  // What the cells could gain outside their ranges at the answer's prices, in $. Widens the bands
  // around the periods where they could.
  double GainOutside(const Relaxed& relaxed);
  void WidenAll();

 private:
  // A stretch of an offer with one price, given by its place in `prices_`.
  struct Step {
    Interval mw;
    size_t level;
  };
  // The price of output that leaves the reserve whole, and of output that uses it up.
  struct Band {
    Interval lower;
    Interval upper;
  };

  void ListSteps();
  Band EstimateBand(int period);
  double ReserveFrom(int period, int unit) const;
  Interval Answer(int period, int unit, const Band& band) const;
  double Gain(int period, int unit, Interval outside, double price, double reserve_price) const;

  const Model& model_;
  std::vector<double> prices_;    // Rising.
  std::vector<Interval> slopes_;  // For each unit, bounds on its slope.
  std::vector<Step> steps_;
  std::vector<size_t> first_step_;  // For each unit, and one past the last.
  std::vector<double> caution_;     // For each period, a factor on its band's margin.
  std::vector<double> lower_mw_;    // One period's supply up to each price.
  std::vector<double> upper_mw_;
  Table<Interval> ranges_;
};

}  // namespace merit::convex

#endif  // MERIT_CORE_SOLVERS_INTERIOR_POINT_PRICE_BANDS_H_
