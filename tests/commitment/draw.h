#ifndef MERIT_TESTS_COMMITMENT_DRAW_H_
#define MERIT_TESTS_COMMITMENT_DRAW_H_

#include <random>

namespace merit::commitment {

// Random numbers that are the same with every standard library.
class Draw {
 public:
  explicit Draw(int seed) : random_(seed) {}

  int Whole(int low, int high) { return low + static_cast<int>(random_() % (high - low + 1)); }
  double Real(double low, double high) { return low + (high - low) * Whole(0, 9'999) / 9'999; }
  bool Chance(double share) { return Real(0, 1) < share; }

 private:
  std::mt19937 random_;
};

}  // namespace merit::commitment

#endif  // MERIT_TESTS_COMMITMENT_DRAW_H_
