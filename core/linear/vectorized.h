// Compiles a function for several vector widths and lets the loader choose. The sanitizers' runtime
// starts after the loader has chosen, so their builds keep one version.

#ifndef MERIT_CORE_LINEAR_VECTORIZED_H_
#define MERIT_CORE_LINEAR_VECTORIZED_H_

#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__) && \
    !defined(__SANITIZE_ADDRESS__)
#define MERIT_VECTORIZED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define MERIT_VECTORIZED
#endif

#endif  // MERIT_CORE_LINEAR_VECTORIZED_H_
