#ifndef MERIT_CLIENT_CLI_VIEWS_COMPARISON_VIEW_H_
#define MERIT_CLIENT_CLI_VIEWS_COMPARISON_VIEW_H_

#include <string>

#include "client/cli/compare/comparison.h"
#include "client/cli/terminal/screen.h"

namespace merit::cli {

std::string ComparisonView(const Comparison& comparison, const Screen& screen);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_VIEWS_COMPARISON_VIEW_H_
