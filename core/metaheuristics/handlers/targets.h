// Include before any Highway header. Leaves AVX-512, AVX2, NEON and a portable fallback: each
// further target costs compile time, and vectors of unknown size cannot be members of `Sum`.

#ifndef MERIT_CORE_METAHEURISTICS_HANDLERS_TARGETS_H_
#define MERIT_CORE_METAHEURISTICS_HANDLERS_TARGETS_H_

#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_SSE4 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

#endif  // MERIT_CORE_METAHEURISTICS_HANDLERS_TARGETS_H_
