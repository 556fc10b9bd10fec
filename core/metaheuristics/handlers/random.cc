// Blackman and Vigna's xoshiro256+, one generator for each place in a block, so that the
// sequence is the same at every vector width.

#include "core/metaheuristics/handlers/random.h"

#include <algorithm>

#include "core/metaheuristics/handlers/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/metaheuristics/handlers/random.cc"
#include "hwy/foreach_target.h"
// Only after foreach_target.h.
#include "core/metaheuristics/handlers/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace merit::repair::HWY_NAMESPACE {

using BitsTag = hn::RebindToUnsigned<Tag>;

// Reads the top 32 bits as the fraction of a number in [1, 2).
HWY_INLINE Vector TopHalfAsFraction(hn::Vec<BitsTag> bits) {
  const auto fraction = hn::And(hn::ShiftRight<12>(bits), hn::Set(BitsTag(), 0xFFFFFFFFULL << 20));
  return hn::Or(hn::BitCast(Tag(), fraction), All(1)) - All(1);
}

// Each step fills two blocks.
void FillUniform(uint64_t* state, Row row) {
  const BitsTag tag;
  for (size_t lane = 0; lane < kBlock; lane += kLanes) {
    uint64_t* words = state + lane;
    auto s0 = hn::Load(tag, words);
    auto s1 = hn::Load(tag, words + kBlock);
    auto s2 = hn::Load(tag, words + 2 * kBlock);
    auto s3 = hn::Load(tag, words + 3 * kBlock);
    for (size_t i = lane; i < row.size(); i += 2 * kBlock) {
      const auto bits = s0 + s3;
      Put(row.data(), i, TopHalfAsFraction(bits));
      Put(row.data(), i + kBlock, TopHalfAsFraction(hn::ShiftLeft<32>(bits)));
      const auto shifted = hn::ShiftLeft<17>(s1);
      s2 = hn::Xor(s2, s0);
      s3 = hn::Xor(s3, s1);
      s1 = hn::Xor(s1, s2);
      s0 = hn::Xor(s0, s3);
      s2 = hn::Xor(s2, shifted);
      s3 = hn::Or(hn::ShiftLeft<45>(s3), hn::ShiftRight<19>(s3));
    }
    hn::Store(s0, tag, words);
    hn::Store(s1, tag, words + kBlock);
    hn::Store(s2, tag, words + 2 * kBlock);
    hn::Store(s3, tag, words + 3 * kBlock);
  }
}

}  // namespace merit::repair::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace merit::repair {
namespace {

uint64_t SplitMix(uint64_t& counter) {
  uint64_t bits = counter += 0x9E3779B97F4A7C15;
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
  return bits ^ (bits >> 31);
}

// Holds whole rows, about 8 KiB of them, so that none is wasted and all stay in the cache.
size_t BufferSize(size_t longest_row) {
  const size_t pair = 2 * longest_row;
  return pair * std::max<size_t>(1, 1024 / pair);
}

}  // namespace

HWY_EXPORT(FillUniform);

Random::Random(uint64_t seed, uint64_t stream, size_t longest_row)
    : rows_(1, BufferSize(longest_row)) {
  uint64_t counter = SplitMix(seed) + stream;
  counter = SplitMix(counter);
  for (uint64_t& word : state_) word = SplitMix(counter);
}

ConstRow Random::Fill(Row row) {
  HWY_DYNAMIC_DISPATCH(FillUniform)(state_, row);
  return row;
}

}  // namespace merit::repair
#endif  // HWY_ONCE
