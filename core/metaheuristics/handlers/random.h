#ifndef MERIT_CORE_METAHEURISTICS_HANDLERS_RANDOM_H_
#define MERIT_CORE_METAHEURISTICS_HANDLERS_RANDOM_H_

#include <cstddef>
#include <cstdint>

#include "core/metaheuristics/handlers/rows.h"

namespace merit::repair {

// Uniform numbers in [0, 1) with 32 random bits each, drawn ahead in vectors.
class Random {
 public:
  // Each stream of a seed is independent. `Take` is never asked for more than `longest_row`.
  Random(uint64_t seed, uint64_t stream, size_t longest_row);

  // A whole number of blocks, valid until the next `Take`.
  ConstRow Take(size_t count) {
    if (count > unused_rows_.size()) unused_rows_ = Fill(rows_[0]);
    const ConstRow taken = unused_rows_.first(count);
    unused_rows_ = unused_rows_.subspan(count);
    return taken;
  }

  double Uniform() {
    if (next_single_ == kSingles) {
      Fill(singles_);
      next_single_ = 0;
    }
    return singles_[next_single_++];
  }
  int Below(int count) { return static_cast<int>(Uniform() * count); }
  bool Coin() { return Uniform() < 0.5; }

 private:
  static constexpr size_t kSingles = 256;

  ConstRow Fill(Row row);

  alignas(kBlockBytes) uint64_t state_[4 * kBlock];
  alignas(kBlockBytes) double singles_[kSingles];
  size_t next_single_ = kSingles;
  Rows rows_;
  ConstRow unused_rows_;
};

}  // namespace merit::repair

#endif  // MERIT_CORE_METAHEURISTICS_HANDLERS_RANDOM_H_
