// The answers of `solve` and `check`, for people. The verdict comes last, where it stays on screen.

#ifndef MERIT_CLIENT_CLI_VIEWS_RESULT_VIEW_H_
#define MERIT_CLIENT_CLI_VIEWS_RESULT_VIEW_H_

#include <string>

#include "client/cli/views/schedule_view.h"

namespace merit::cli {

// The focus must have passed `CheckFocus`.
std::string ResultView(const Scene& scene);

// The status in a few words, with what stopped the solve short of a proof.
std::string Verdict(const v1::Result& result);

// `exact` is the exact solver's answer to the same problem, or is empty.
std::string EvaluationView(const v1::Problem& problem, const v1::Evaluation& evaluation,
                           const v1::Result& exact, bool all, const Screen& screen);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_VIEWS_RESULT_VIEW_H_
