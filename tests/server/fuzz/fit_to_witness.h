#ifndef MERIT_TESTS_SERVER_FUZZ_FIT_TO_WITNESS_H_
#define MERIT_TESTS_SERVER_FUZZ_FIT_TO_WITNESS_H_

#include "merit/v1/problem.pb.h"

namespace merit {

// Moves each limit that the witness breaks just far enough, so that the problem is mostly feasible
// and many limits bind. Buses must be named by their index, and all else by a character and its
// position, counted from 1.
void FitToWitness(v1::Problem& problem, v1::Schedule& witness);

}  // namespace merit

#endif  // MERIT_TESTS_SERVER_FUZZ_FIT_TO_WITNESS_H_
